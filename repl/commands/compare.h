/* The settings that `compare` and `plot compare` set against each other. */
#ifndef REPL_COMMANDS_COMPARE_H
#define REPL_COMMANDS_COMPARE_H

#include "repl/commands/plot.h"

enum { MOST_CONTENDERS = 12 };

typedef struct {
    char label[64];
    Settings settings;
} Contender;

/* Reads "METHOD [OPTION=VALUE]..., ..." for as long as that goes on; there may be none. NULL on an
   error. */
GArray *parse_contenders(Session *session, Parser *parser);
/* Every method, with the session's other options. */
GArray *usual_contenders(Session *session, const Instance *instance);

bool draw_comparison(Scene *scene, Session *session, const PlotRequest *request);

#endif
