#include "repl/session/allowed.h"

#include "repl/session/options.h"
#include "repl/session/player.h"

#include <math.h>

bool box_has_bounds(Box box) {
    for (int i = 0; i < box.n; i++)
        if (isfinite(box.lower[i]) || isfinite(box.upper[i]))
            return true;
    return false;
}

static bool allows_constraints(const Settings *settings, const char *what, Fault *fault) {
    if (settings->method != METHOD_TUNED && settings->method != METHOD_PRACTICAL)
        return refuse(fault, (Span){0}, "method %s takes no %s; set method tuned or practical",
                      method_names[settings->method], what);
    if (settings->hessian != HESSIAN_AUTO && settings->hessian != HESSIAN_EXACT)
        return refuse(fault, (Span){0}, "hessian %s takes no %s; set hessian auto",
                      hessian_names[settings->hessian], what);
    return settings->subproblem < SUBPROBLEM_CAUCHY ||
           refuse(fault, (Span){0}, "subproblem %s takes no %s; set subproblem auto",
                  subproblem_names[settings->subproblem], what);
}

bool settings_take_constraints(const Settings *settings) {
    Fault fault = {0};
    bool taken = allows_constraints(settings, "", &fault);
    fault_clear(&fault);
    return taken;
}

static bool allows_bounds(const Instance *in, Method method, Fault *fault) {
    for (int i = 0; (method == METHOD_CLASSIC || method == METHOD_TEXTBOOK) && i < in->n; i++)
        if (isfinite(in->box.lower[i]) || isfinite(in->box.upper[i])) {
            g_autofree char *name = instance_name(in, i);
            return refuse(fault, (Span){0},
                          "method %s takes no bounds: it has no scaling to keep its steps inside "
                          "them, and %s has one; remove the bounds, or set method practical",
                          method_names[method], name);
        }
    return true;
}

bool run_allows(const Instance *in, const Settings *settings, Fault *fault) {
    if (!allows_bounds(in, settings->method, fault))
        return false;
    if (settings->method == METHOD_TUNED && settings->subproblem >= SUBPROBLEM_CAUCHY)
        return refuse(fault, (Span){0},
                      "method tuned takes no subproblem %s: it chooses its own steps; set method "
                      "textbook or practical, or set subproblem auto",
                      subproblem_names[settings->subproblem]);
    if (settings->hessian == HESSIAN_GAUSS_NEWTON && !has_gauss_newton(&in->objective))
        return refuse(fault, (Span){0},
                      "hessian gauss-newton needs a fit, or a sum of squares such as (x - 1)^2 + "
                      "10*(y - x^2)^2; set hessian exact");
    if (method_searches_line(settings->method) && settings->line_search == SEARCH_WOLFE &&
        settings->c1 >= settings->c2)
        return refuse(fault, (Span){0},
                      "the Wolfe conditions need c1 < c2, and these are %g and %g", settings->c1,
                      settings->c2);
    bool approximate = settings_approximate(settings);
    if (in->n > MAX_DENSE && (approximate || settings->subproblem == SUBPROBLEM_DENSE))
        return refuse(
            fault, (Span){0},
            "%s %s keeps a dense matrix, and %d variables pass its limit of %d; set it to auto",
            approximate ? "hessian" : "subproblem",
            approximate ? hessian_names[settings->hessian] : "dense", in->n, MAX_DENSE);
    return budget_allows(in, settings, fault);
}

bool player_allows(const Player *player, const Settings *settings, Fault *fault) {
    return run_allows(player->instance, settings, fault) &&
           (!player->constrained || !instance_has_hidden(player->instance) || player->k == 0 ||
            allows_constraints(settings, "constraints, and this run has turned kinks into some",
                               fault));
}
