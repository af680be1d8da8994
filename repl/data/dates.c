/* Dates and times of ISO 8601. GLib reads the full form, so the shorter ones are completed. */
#include "repl/data/cells.h"

#include <math.h>
#include <string.h>

/* In the pattern, 0 stands for any digit and - for either mark within a date. */
static bool begins_like(const char *text, const char *pattern) {
    for (; *pattern; text++, pattern++)
        if (*pattern == '0' ? !g_ascii_isdigit(*text)
                            : *text != *pattern && (*pattern != '-' || *text != '/'))
            return false;
    return true;
}

/* Hours, minutes and seconds, with any number of hours, as in 0:10:00 or 32:10:00.5. The seconds
   are needed, since 1:10 may be a ratio, and 45:30 minutes. */
static bool read_elapsed(const char *text, gint64 *microseconds) {
    enum { MOST_DIGITS = 6, SECONDS_AT = 4 };
    size_t digits = strspn(text, G_CSET_DIGITS);
    const char *rest = text + digits;
    if (digits > MOST_DIGITS || !begins_like(rest, ":00:00"))
        return false;
    const char *end = rest + strlen(":00:00");
    end += *end == '.' ? 1 + strspn(end + 1, G_CSET_DIGITS) : 0;
    double hours = g_ascii_strtod(text, NULL), minutes = g_ascii_strtod(rest + 1, NULL);
    double seconds = g_ascii_strtod(rest + SECONDS_AT, NULL);
    if (*end || minutes >= 60 || seconds >= 60)
        return false;
    *microseconds = llround((3600 * hours + 60 * minutes + seconds) * G_USEC_PER_SEC);
    return true;
}

CellKind cell_read_date(Cell cell, gint64 *microseconds) {
    enum { DATE = 10, CLOCK = 5, LONGEST = 40 };
    static GTimeZone *utc;
    char text[LONGEST + 1] = "", day[DATE + 1] = "1970-01-01", full[2 * LONGEST];
    if (cell.length > LONGEST || cell.length == 0 || !g_ascii_isdigit(*cell.text))
        return CELL_TEXT;
    memcpy(text, cell.text, (size_t)cell.length);
    if (read_elapsed(text, microseconds))
        return CELL_TIME;
    bool dated = begins_like(text, "0000-00-00");
    const char *time = text;
    if (dated) {
        g_strdelimit(memcpy(day, text, DATE), "/", '-');
        time = text[DATE] ? text + DATE + (text[DATE] == 'T' || text[DATE] == ' ') : "00:00";
    }
    if (!begins_like(time, "00:00") || (!dated && time[CLOCK] == '-')) /* 10:00-11:00 is a span */
        return CELL_TEXT;
    char *c = g_stpcpy(g_stpcpy(full, day), "T");
    memcpy(c, time, CLOCK);
    g_stpcpy(g_stpcpy(c + CLOCK, time[CLOCK] == ':' ? "" : ":00"), time + CLOCK);
    utc = utc ? utc : g_time_zone_new_utc();
    g_autoptr(GDateTime) moment = g_date_time_new_from_iso8601(full, utc);
    if (!moment)
        return CELL_TEXT;
    *microseconds =
        g_date_time_to_unix(moment) * G_USEC_PER_SEC + g_date_time_get_microsecond(moment);
    return dated ? CELL_DATE : CELL_TIME;
}
