/* What Tab offers at the prompt. */
#ifndef REPL_COMPLETION_H
#define REPL_COMPLETION_H

#include "repl/session/session.h"

void completion_install(const Session *session);

#endif
