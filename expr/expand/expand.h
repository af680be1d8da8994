/* From syntax trees to a program: blocks of instances of a few shapes. */
#ifndef EXPR_EXPAND_EXPAND_H
#define EXPR_EXPAND_EXPAND_H

#include "expr/expand/compile.h"
#include "expr/expand/diagnosis.h"
#include "expr/program/program.h"

#endif
