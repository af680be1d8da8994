/* The table of `compare`. */
#include "repl/text/text.h"

#include <string.h>

/* Those of ‖ĝ‖, the steps, the rejections and the evaluations; each has its space. */
enum { NUMBERS_WIDTH = 9 + 6 + 9 + 6 + 6, NARROWEST_F = 12, WIDEST_F = 17 };

GString *view_standings(const Style *style, const char *measure, int count, const Standing *rows) {
    int label = (int)strlen("method"), status = (int)strlen("status");
    for (int k = 0; k < count; k++) {
        label = MAX(label, (int)strlen(rows[k].label));
        status = MAX(status, (int)strlen(status_names[rows[k].status]));
    }
    int room = TEXT_WIDTH - 1 - NUMBERS_WIDTH - 2 - status;
    label = MIN(label, room - NARROWEST_F);
    int f = MIN(room - label, WIDEST_F);
    GString *out = g_string_new(NULL);
    if (count > 0)
        append_coloured(style, out, BOLD, "%-*s  %-*s%*s %s steps rejected    #f    #g\n", label,
                        "method", status, "status", f, measure,
                        style->unicode ? "     ‖ĝ‖" : "    |g^|");
    for (const Standing *row = rows; row < rows + count; row++) {
        bool fits = (int)strlen(row->label) <= label;
        if (!fits)
            g_string_append_printf(out, "%s\n", row->label);
        g_string_append_printf(out, "%-*s  %-*s%*s %8s %5d %8d %5d %5d\n", label,
                               fits ? row->label : "", status, status_names[row->status], f,
                               number_within(row->value, f - 2).text,
                               number_rounded(row->gradient_norm, 2).text, row->iterations,
                               row->rejections, row->counts.f, row->counts.g);
    }
    return out;
}
