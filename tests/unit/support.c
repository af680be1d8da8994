#include "tests/unit/support.h"

#include "repl/script.h"

Session *session_with(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    Session *session = session_new((FrontEnd){0});
    if (!script_run_text(session, "test", text) || !session_instance(session))
        fail_msg("%s: %s", text, session->fault.message);
    return session;
}

Derivatives derivatives_at(const Session *session, const double *x) {
    const Objective *objective = &session->instance->objective;
    Derivatives d = {0};
    x = x ? x : session->instance->free_start;
    d.g = arena_doubles(&d.arena, objective->n);
    d.dense = arena_doubles(&d.arena, (size_t)objective->n * objective->n);
    d.h = hessian_like(&d.arena, &objective->pattern);
    d.f = objective->value(objective->context, x);
    objective->derivatives(objective->context, x, d.g, &d.h, false);
    hessian_to_dense(&d.h, d.dense);
    return d;
}

double uniform(uint64_t *seed, double low, double high) {
    return low + (high - low) * random_uniform(seed);
}

int pick(uint64_t *seed, int count) {
    return (int)uniform(seed, 0, count);
}

void check_near(double got, double wanted, double tolerance, const char *file, int line) {
    if (fabs(got - wanted) <= tolerance)
        return;
    print_error("%.17g is not within %g of %.17g\n", got, tolerance, wanted);
    _fail(file, line);
}
