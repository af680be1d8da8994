/* What the program needs of the operating system: files, signals, memory and the terminal. */
#ifndef REPL_SYSTEM_SYSTEM_H
#define REPL_SYSTEM_SYSTEM_H

#include "repl/system/files.h"
#include "repl/system/interrupt.h"
#include "repl/system/machine.h"
#include "repl/system/memory.h"
#include "repl/system/style.h"

#endif
