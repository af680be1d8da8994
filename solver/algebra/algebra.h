/* Vectors, Hessians, factors, and the memory that they live in. */
#ifndef SOLVER_ALGEBRA_ALGEBRA_H
#define SOLVER_ALGEBRA_ALGEBRA_H

#include "solver/algebra/arena.h"
#include "solver/algebra/cholesky.h"
#include "solver/algebra/eigen.h"
#include "solver/algebra/hessian.h"
#include "solver/algebra/pseudo_inverse.h"
#include "solver/algebra/vector.h"

#endif
