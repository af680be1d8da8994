/* From text to syntax trees, with the names that they use and what can be said of them at once. */
#ifndef EXPR_SYNTAX_SYNTAX_H
#define EXPR_SYNTAX_SYNTAX_H

#include "expr/syntax/advice.h"
#include "expr/syntax/check.h"
#include "expr/syntax/definitions.h"
#include "expr/syntax/functions.h"
#include "expr/syntax/lexer.h"
#include "expr/syntax/limits.h"
#include "expr/syntax/misreads.h"
#include "expr/syntax/number.h"
#include "expr/syntax/operations.h"
#include "expr/syntax/parser.h"
#include "expr/syntax/source.h"
#include "expr/syntax/spelling.h"
#include "expr/syntax/tree.h"

#endif
