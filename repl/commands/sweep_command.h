/* plot sweep. */
#ifndef REPL_COMMANDS_SWEEP_COMMAND_H
#define REPL_COMMANDS_SWEEP_COMMAND_H

#include "repl/commands/plot.h"

bool draw_sweep(Scene *scene, Session *session, const PlotRequest *request);

#endif
