/* Recognising the totals and means that spreadsheets put below a table. */
#include "repl/data/cells.h"

#include <math.h>
#include <string.h>

/* In lower case, and without spaces, points or colons. */
static const char sure_labels[] =
    "|total|totals|subtotal|grandtotal|sum|mean|average|avg|median|stdev|stddev|stderr|variance|"
    "standarddeviation|standarderror|summe|gesamt|gesamtergebnis|mittelwert|durchschnitt|"
    "standardabweichung|somme|moyenne|médiane|suma|promedio|mediana|totale|somma|soma|totaal|"
    "gemiddelde|summa|Итого|合计|合計|平均|Σ|∑|";
/* These may as well name a person, a place or a sample. */
static const char likely_labels[] = "|min|max|minimum|maximum|range|count|n|sd|std|se|sem|var|cv|"
                                    "media|média|anzahl|ergebnis|";

Summary label_summary(Cell label) {
    enum { LONGEST = 24 };
    char key[LONGEST + 3] = "|";
    int length = 1;
    if (label.length > LONGEST)
        return SUMMARY_NO;
    for (int k = 0; k < label.length; k++) {
        char c = label.text[k];
        if (g_ascii_isdigit(c) || c == '|')
            return SUMMARY_NO;
        if (c != ' ' && c != '.' && c != ':')
            key[length++] = g_ascii_tolower(c);
    }
    key[length] = '|';
    if (strstr(sure_labels, key))
        return SUMMARY_YES;
    return strstr(likely_labels, key) ? SUMMARY_MAYBE : SUMMARY_NO;
}

bool ends_in_statistic(const double *values, int count, bool mean) {
    double sum = 0;
    int terms = 0;
    for (int k = 0; k < count - 1; k++)
        if (!isnan(values[k])) {
            sum += values[k];
            terms++;
        }
    double statistic = mean ? sum / terms : sum;
    /* 1, 2, 3 ends in its sum by chance; a spreadsheet saves the statistic rounded. */
    return terms >= 3 && fabs(values[count - 1] - statistic) < 1e-4 * fabs(statistic);
}
