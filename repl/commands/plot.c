#include "repl/commands/commands.h"
#include "repl/pictures/report.h"
const char *const plot_words[] = {0};
bool command_plot(Session *s, Parser *p) { return s && p; }
bool draw_watch(Session *s) { return s; }
GString *report_page(Run *run, const Options *options) { (void)run; (void)options; return 0; }
