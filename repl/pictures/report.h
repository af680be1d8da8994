/* A run as one web page. */
#ifndef REPL_PICTURES_REPORT_H
#define REPL_PICTURES_REPORT_H

#include "repl/session/session.h"

GString *report_page(Run *run, const Options *options);

#endif
