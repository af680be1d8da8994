/* Fitting: starts, standard errors and confidence intervals. */
#ifndef SOLVER_FIT_FIT_H
#define SOLVER_FIT_FIT_H

#include "solver/fit/covariance.h"
#include "solver/fit/distributions.h"
#include "solver/fit/goodness.h"
#include "solver/fit/loss.h"
#include "solver/fit/profile.h"
#include "solver/fit/search.h"

#endif
