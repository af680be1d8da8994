/* A program as the callbacks that the solver needs. */
#ifndef EXPR_EVALUATE_EVALUATE_H
#define EXPR_EVALUATE_EVALUATE_H

#include "expr/derive/derive.h"
#include "expr/evaluate/evaluator.h"
#include "expr/evaluate/kernels.h"
#include "expr/evaluate/tape.h"

#endif
