/* Which separator cuts the lines of numbers most regularly? */
#include "repl/data/format.h"

#include <string.h>

const char separators[SEPARATORS] = {'\t', ';', '|', ',', WIDE_SPACE, ANY_SPACE};

/* Is the cell several numbers with spaces between them? */
static bool is_packed(Cell cell) {
    double value;
    if (!memchr(cell.text, ' ', (size_t)cell.length) || cell_read(cell, &value) != CELL_TEXT)
        return false;
    for (const char *c = cell.text, *end = c + cell.length; c < end;) {
        const char *gap = memchr(c, ' ', (size_t)(end - c));
        gap = gap ? gap : end;
        if (cell_read((Cell){c, (int)(gap - c)}, &value) == CELL_TEXT)
            return false;
        c = gap + 1;
    }
    return true;
}

static bool has_packed_cell(const Record *record) {
    for (int k = 0; k < record->count; k++)
        if (is_packed(record_cell(record, k)))
            return true;
    return false;
}

FormatSurvey survey(Passage passage, Dialect dialect) {
    FormatSurvey s = {.separator = dialect.separator};
    enum { ESTABLISHED = 3 }; /* after so many rows that begin otherwise, a word begins a remark */
    int widths[SAMPLE];       /* of the lines so far */
    int unlettered = 0;
    double numbers = 0, cells = 0;
    Record record = record_open(passage);
    while (s.lines < SAMPLE && record.line - passage.line < MOST_PREAMBLE &&
           record_next(&record, dialect)) {
        int found = record.comment ? 0 : record_numbers(&record);
        int width = (int)record.cells->len;
        bool lettered = g_ascii_isalpha(*record.start);
        if (found == 0 || (lettered && unlettered >= ESTABLISHED))
            continue;
        unlettered = lettered ? 0 : unlettered + 1;
        widths[s.lines++] = width;
        numbers += found;
        cells += record.count;
        s.packed += found < record.count && has_packed_cell(&record);
        int alike = 0;
        for (int k = 0; k < s.lines; k++)
            alike += widths[k] == width;
        if (alike >= s.regular) {
            s.regular = alike;
            s.width = width;
        }
    }
    record_clear(&record);
    s.numeric = s.lines ? numbers / cells : 0;
    return s;
}

/* Tabs or wide gaps that stand beside single spaces, as separators of the same rank. */
static bool is_mixed_with_spaces(FormatSurvey s, FormatSurvey spaces) {
    return s.separator < ' ' && 2 * s.packed > s.lines && spaces.regular >= s.regular;
}

char choose_separator(Passage passage, Labels labels) {
    static const double nearly_as_regular = 0.8, clearly_more_numeric = 0.2;
    FormatSurvey surveys[SEPARATORS];
    int most = 0;
    for (int k = 0; k < SEPARATORS; k++) {
        surveys[k] = survey(passage, (Dialect){separators[k], labels});
        most = MAX(most, surveys[k].width > 1 ? surveys[k].regular : 0);
    }
    FormatSurvey best = {.separator = ';'}; /* for a single column, in which a comma is decimal */
    for (int k = 0; k < SEPARATORS; k++) {
        FormatSurvey s = surveys[k];
        bool decisive = best.lines > 0 && best.separator != ',' && best.separator != WIDE_SPACE;
        if (s.width < 2 || s.regular < nearly_as_regular * most ||
            (decisive && s.regular <= best.regular) ||
            is_mixed_with_spaces(s, surveys[SEPARATORS - 1]))
            continue;
        if (s.numeric > best.numeric + clearly_more_numeric ||
            (s.numeric >= best.numeric && s.regular > best.regular && s.separator == ANY_SPACE) ||
            best.lines == 0)
            best = s;
    }
    return best.separator;
}
