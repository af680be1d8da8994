#include "expr/syntax/spelling.h"

#include <glib.h>
#include <string.h>

/* The fewest insertions, deletions, changes and swaps that turn a into b, ignoring case. */
static int edit_distance(const char *a, int m, const char *b, int n) {
    int d[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (int i = 0; i <= m; i++)
        for (int j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            int change = g_ascii_tolower(a[i - 1]) != g_ascii_tolower(b[j - 1]);
            d[i][j] = MIN(MIN(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + change);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                d[i][j] = MIN(d[i][j], d[i - 2][j - 2] + 1);
        }
    return d[m][n];
}

void guess_consider(Guess *guess, const char *candidate) {
    int typed = (int)strlen(guess->typed);
    int length = (int)strlen(candidate);
    if (typed > LONGEST_WORD || length > LONGEST_WORD)
        return;
    int distance = edit_distance(guess->typed, typed, candidate, length);
    if (typed >= 3 && g_str_has_prefix(candidate, guess->typed))
        distance = MIN(distance, 1);
    int allowed = MIN(typed / 3, 2); /* one wrong letter in three letters, and two at most */
    if (distance <= allowed && (!*guess->best || distance < guess->distance)) {
        g_strlcpy(guess->best, candidate, sizeof guess->best);
        guess->distance = distance;
    }
}

char *guess_hint(const Guess *guess, const char *otherwise) {
    return *guess->best ? g_strdup_printf("; did you mean '%s'?", guess->best)
                        : g_strdup(otherwise);
}
