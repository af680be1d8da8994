/* Why a formula is undefined at a point. */
#ifndef EXPR_EXPAND_DIAGNOSIS_H
#define EXPR_EXPAND_DIAGNOSIS_H

#include "expr/expand/compile.h"

/* Finds the part of the formula that is not finite, or has no finite derivatives, at the point.
   The finding is provisional if another point could correct it. */
void compile_diagnosis(Expansion *x, const Node *objective, Fault *finding);
void compile_looped_diagnosis(Expansion *x, Looped formula, Fault *finding);

#endif
