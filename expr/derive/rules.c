#include "expr/derive/rules.h"

static const Rule rules[OP_COUNT] = {
    /* libmatheval lacks these. */
    [OP_LOG10] = {CHAIN_RELATIVE, {"1/log(10)", "-1/log(10)"}},
    [OP_LOG2] = {CHAIN_RELATIVE, {"1/log(2)", "-1/log(2)"}},
    [OP_EXPM1] = {CHAIN_PLAIN, {"exp(v0)", "exp(v0)"}},
    [OP_LOG1P] = {CHAIN_PLAIN, {"1/(1 + v0)", "-(1/(1 + v0))^2"}},
    [OP_EXPREL] = {CHAIN_PLAIN, {"exprel1(v0)", "exprel2(v0)"}},
    [OP_SOFTPLUS] = {CHAIN_PLAIN, {"logistic(v0)", "logistic(v0)*logistic(-v0)"}},
    [OP_LOGISTIC] = {CHAIN_PLAIN,
                     {"logistic(v0)*logistic(-v0)",
                      "logistic(v0)*logistic(-v0)*(logistic(-v0) - logistic(v0))"}},
    [OP_ATAN2] = {CHAIN_PLAIN,
                  {"v1/(v0^2 + v1^2)", "-v0/(v0^2 + v1^2)",
                   "-2*(v0/(v0^2 + v1^2))*(v1/(v0^2 + v1^2))",
                   "(v0/(v0^2 + v1^2))^2 - (v1/(v0^2 + v1^2))^2",
                   "2*(v0/(v0^2 + v1^2))*(v1/(v0^2 + v1^2))"}},
    [OP_HYPOT] = {CHAIN_GUARDED,
                  {"v0/hypot(v0, v1)", "v1/hypot(v0, v1)", "(v1/hypot(v0, v1))^2/hypot(v0, v1)",
                   "-(v0/hypot(v0, v1))*(v1/hypot(v0, v1))/hypot(v0, v1)",
                   "(v0/hypot(v0, v1))^2/hypot(v0, v1)"}},
    [OP_MIN] = {CHAIN_GUARDED, {"step(v1 - v0)", "1 - step(v1 - v0)", "0", "0", "0"}},
    [OP_MAX] = {CHAIN_GUARDED, {"step(v0 - v1)", "1 - step(v0 - v1)", "0", "0", "0"}},
    [OP_TIMES] = {CHAIN_GUARDED, {"v1", "v0", "0", "1", "0"}},
    [OP_SIGNUM] = {CHAIN_PLAIN, {"0", "0"}},
    [OP_GAMMA] = {CHAIN_PLAIN,
                  {"gamma(v0)*digamma(v0)", "gamma(v0)*(digamma(v0)^2 + trigamma(v0))"}},
    [OP_LGAMMA] = {CHAIN_PLAIN, {"digamma(v0)", "trigamma(v0)"}},
    [OP_DIGAMMA] = {CHAIN_PLAIN, {"trigamma(v0)", "polygamma(2, v0)"}},
    [OP_TRIGAMMA] = {CHAIN_PLAIN, {"polygamma(2, v0)", "polygamma(3, v0)"}},
    [OP_POLYGAMMA] = {CHAIN_PLAIN,
                      {"0", "polygamma(v0 + 1, v1)", "0", "0", "polygamma(v0 + 2, v1)"}},
    [OP_ERFC] = {CHAIN_PLAIN,
                 {"-1.1283791670955126*exp(-v0^2)", "2*v0*(1.1283791670955126*exp(-v0^2))"}},
    [OP_NORMCDF] = {CHAIN_PLAIN,
                    {"0.3989422804014327*exp(-v0^2/2)", "-v0*(0.3989422804014327*exp(-v0^2/2))"}},
    [OP_BESSELJ] = {CHAIN_PLAIN,
                    {"0", "(besselj(v0 - 1, v1) - besselj(v0 + 1, v1))/2", "0", "0",
                     "(besselj(v0 - 2, v1) + besselj(v0 + 2, v1))/4 - besselj(v0, v1)/2"}},
    [OP_LAMBERTW] = {CHAIN_GUARDED,
                     {"exp(-lambertw(v0))/(1 + lambertw(v0))",
                      "-exp(-lambertw(v0))^2*(2 + lambertw(v0))/(1 + lambertw(v0))^3"}},
    [OP_CBRT] = {CHAIN_GUARDED, {"1/(3*cbrt(v0)^2)", "-2/(9*cbrt(v0)^5)"}},
    /* It gets these wrong. */
    [OP_ASINH] = {CHAIN_PLAIN, {"1/hypot(1, v0)", "-v0/hypot(1, v0)^3"}},
    [OP_ACOTH] = {CHAIN_PLAIN, {"1/(1 - v0^2)", "2*v0/(1 - v0^2)^2"}},
    /* Its answers for these hold delta functions or names that are not numbers. */
    [OP_ABS] = {CHAIN_PLAIN, {"sign(v0)", "0"}},
    [OP_STEP] = {CHAIN_PLAIN, {"0", "0"}},
    [OP_ERF] = {CHAIN_PLAIN,
                {"1.1283791670955126*exp(-v0^2)", "-2*v0*(1.1283791670955126*exp(-v0^2))"}},
    /* Its answers for these are 0/0 or ∞/∞ at points where the derivative is finite. */
    [OP_DIVIDE] = {CHAIN_RELATIVE, {"1/v1", "-(v0/v1)", "0", "-(1/v1)", "2*(v0/v1)"}},
    [OP_LOG] = {CHAIN_RELATIVE, {"1", "-1"}},
    [OP_SQRT] = {CHAIN_GUARDED, {"0.5/sqrt(v0)", "-2*(0.5/sqrt(v0))^3"}},
    [OP_POW] = {CHAIN_GUARDED,
                {"times(v1, v0^(v1 - 1))", "times(v0^v1, log(v0))",
                 "times(v1*(v1 - 1), v0^(v1 - 2))", "times(v0^(v1 - 1), 1 + v1*log(v0))",
                 "times(v0^v1, log(v0)^2)"}},
    [OP_TANH] = {CHAIN_PLAIN, {"sech(v0)^2", "-2*tanh(v0)*sech(v0)^2"}},
    [OP_COTH] = {CHAIN_PLAIN, {"-csch(v0)^2", "2*coth(v0)*csch(v0)^2"}},
};

const Rule *rule_for(const Graph *graph) {
    if (graph->op == OP_POW && graph->b->op == OP_NUMBER && graph->b->number >= 2 &&
        is_short_exponent(graph->b->number))
        return NULL;
    if (graph->op == OP_DIVIDE && !graph->b->has_input)
        return NULL;
    return rules[graph->op].partials[0] ? &rules[graph->op] : NULL;
}
