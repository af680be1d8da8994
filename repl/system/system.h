/* What every part of the program may need: files, memory, requests to stop, and styled text. */
#ifndef REPL_SYSTEM_SYSTEM_H
#define REPL_SYSTEM_SYSTEM_H

#include "repl/system/files.h"
#include "repl/system/machine.h"
#include "repl/system/memory.h"
#include "repl/system/stop.h"
#include "repl/system/style.h"

#endif
