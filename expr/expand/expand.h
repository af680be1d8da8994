/* From syntax trees to a program: blocks of instances of a few shapes. */
#ifndef EXPR_EXPAND_EXPAND_H
#define EXPR_EXPAND_EXPAND_H

#include "expr/expand/columns.h"
#include "expr/expand/compile.h"
#include "expr/expand/graph.h"
#include "expr/expand/layout.h"
#include "expr/expand/program.h"

#endif
