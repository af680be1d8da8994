/* Seeded random formulas: no value lies outside its enclosure, and none below the search's bound.
 */
#include "repl/session/global_search.h"
#include "solver/global/sieve.h"
#include "tests/unit/support.h"

#include <string.h>

enum { FORMULAS = 200, VARIABLES = 3, SAMPLES = 300, MOST_BOXES = 1500, MOST_ROWS = 2 };

/* The solver's own values are rounded too, and a random formula may be badly conditioned. */
static const double slack = 1e-7;

static void append_formula(GString *out, uint64_t *seed, int depth) {
    static const char *const shapes[] = {
        "(@ + @)",         "(@ + @)",         "(@ + @)",
        "(@ - @)",         "(@ - @)",         "(@*@)",
        "(@*@)",           "(@*@)",           "(@)^2",
        "(@)^2",           "(@)^3",           "(@)^4",
        "sin(3*@)",        "cos(2*@)",        "exp(-(@)^2)",
        "(@/(1 + (@)^2))", "(@/@)",           "abs(@)",
        "sqrt(abs(@))",    "min(@, @)",       "max(@, @)",
        "abs(@)^@",        "(@)^-2",          "(@)^1.5",
        "hypot(@, @)",     "if(@ < @, @, @)", "if(@ > 0 or @ <= 1, @, @)",
        "atan2(@, @)",     "besselj(2, 3*@)", "(x*log(x))",
        "(y^y)",           "(sin(z)/z)",      "log(1 + exp(@))",
        "(1/(1 + exp(@)))"};
    if (depth == 0 || pick(seed, 8) == 0) {
        if (pick(seed, 4) == 0)
            g_string_append_printf(out, "(%g)", pick(seed, 13) / 4.0 - 1);
        else
            g_string_append_c(out, "xyz"[pick(seed, VARIABLES)]);
        return;
    }
    Op op = OP_POW + pick(seed, OP_MOD - OP_POW);
    g_autofree char *call = g_strdup_printf("%s(@)", op_name(op));
    bool any = op_arity(op) == 1 && pick(seed, 4) == 0;
    for (const char *c = any ? call : shapes[pick(seed, G_N_ELEMENTS(shapes))]; *c; c++)
        if (*c == '@')
            append_formula(out, seed, depth - 1);
        else
            g_string_append_c(out, *c);
}

/* Bounds are often round numbers, where formulas have their kinks; one side in `open` is infinite.
 */
static char *random_problem(uint64_t *seed, int open) {
    GString *out = g_string_new("minimize (x^2 + y^2 + z^2)/8");
    for (int terms = 1 + pick(seed, 3); terms > 0; terms--)
        append_formula(g_string_append(out, " + "), seed, 1 + pick(seed, 3));
    for (int i = 0; i < VARIABLES; i++) {
        double low = pick(seed, 8) / 2.0 - 3, high = low + 0.5 + pick(seed, 10) / 2.0;
        g_string_append_printf(out, "; bound %g <= %c <= %g", pick(seed, open) ? low : -INFINITY,
                               "xyz"[i], pick(seed, open) ? high : INFINITY);
    }
    return g_string_free(out, FALSE);
}

static char *with_constraints(uint64_t *seed, char *problem, int rows) {
    GString *out = g_string_new(problem);
    for (int row = 0; row < rows; row++) {
        g_string_append_printf(out, "; subject to %d*x - y + %d*z + ", pick(seed, 3),
                               pick(seed, 3) - 1);
        append_formula(out, seed, pick(seed, 3));
        g_string_append_printf(out, " %c= %d", "<>"[pick(seed, 2)], pick(seed, 3) - 1);
    }
    g_free(problem);
    return g_string_free(out, FALSE);
}

/* Its Hessians are enclosed exactly, so no overestimate hides a bound that is too high. */
static char *random_quadratic(uint64_t *seed) {
    GString *out = g_string_new("minimize x^2 + y^2 + z^2");
    static const char *const terms[] = {"x*y", "y*z", "x*z", "x", "y", "z"};
    for (size_t k = 0; k < G_N_ELEMENTS(terms); k++)
        g_string_append_printf(out, " + (%g)*%s", uniform(seed, -2, 2), terms[k]);
    g_string_append(out, "; bound x, y, z in [-2, 2]");
    if (pick(seed, 2))
        g_string_append_printf(out, "; subject to x^2 + 2*y^2 + z^2 - x*y %c= 1",
                               "<>"[pick(seed, 2)]);
    return g_string_free(out, FALSE);
}

static double sample(uint64_t *seed, Interval side) {
    double x = uniform(seed, greater(side.lo, -20), lesser(side.hi, 20));
    if (!interval_finite(side) && pick(seed, 2))
        x = (isinf(side.hi) ? 1 : -1) * pow(10, uniform(seed, 0, 4));
    if (pick(seed, 8) == 0)
        x = pick(seed, 2) ? side.lo : side.hi;
    return isfinite(x) && interval_holds(side, x) ? x : interval_middle(side);
}

static void check_within(double value, Interval range, const char *what, const char *problem) {
    double error = slack * (1 + fabs(value));
    if (isfinite(value) && (value < range.lo - error || value > range.hi + error))
        fail_msg("%s %.17g is outside [%.17g, %.17g]: %s", what, value, range.lo, range.hi,
                 problem);
}

typedef struct {
    Interval box[VARIABLES], gradient[VARIABLES], hessian[VARIABLES * VARIABLES];
    Enclosed value[1 + MOST_ROWS];
} Patch;

static void enclose_patch(const Enclosure *e, void *workspace, Patch *p, int order) {
    Region *region = &(Region){p->box, NULL, p->value, p->gradient, p->hessian, false};
    e->enclose(workspace, 1, &region, order);
}

static void check_patch(uint64_t *seed, const Session *session, const Patch *p,
                        const char *problem) {
    double x[VARIABLES];
    for (int i = 0; i < VARIABLES; i++)
        x[i] = uniform(seed, p->box[i].lo, p->box[i].hi);
    Derivatives d = derivatives_at(session, x);
    if (p->value->regularity >= DEFINED_THROUGHOUT)
        check_within(d.f, p->value->range, "f", problem);
    for (int i = 0; p->value->regularity >= CONTINUOUS && i < VARIABLES; i++)
        check_within(d.g[i], p->gradient[i], "a slope", problem);
    for (int k = 0; p->value->regularity >= SMOOTH && k < VARIABLES * VARIABLES; k++)
        check_within(d.dense[k], p->hessian[k], "a curvature", problem);
    arena_clear(&d.arena);
}

/* Its local runs stay at their starts. Else they would find the minimum, and so hide the loss of
   the box that holds it. */
static Global *search_of(Session *session) {
    GlobalSetup setup = {.settings = settings_default(), .seconds = INFINITY};
    setup.settings.max_iterations = 0;
    Global *global = global_new(session->instance, setup, &session->fault);
    assert_non_null(global);
    return global;
}

static void derivatives_lie_in_their_enclosures(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int k = 0; k < FORMULAS; k++) {
        g_autofree char *problem = random_problem(&seed, 1);
        Session *session = session_with("%s", problem);
        Global *global = search_of(session);
        const Enclosure *e = &global->enclosure;
        void *workspace = e->workspace_new(e->context);
        for (int trial = 0; trial < 20; trial++) {
            Patch p;
            for (int i = 0; i < VARIABLES; i++) {
                p.box[i].lo = uniform(&seed, -3, 3);
                p.box[i].hi = p.box[i].lo + pow(10, uniform(&seed, -6, 0.5));
            }
            enclose_patch(e, workspace, &p, 2);
            check_patch(&seed, session, &p, problem);
        }
        e->workspace_free(workspace);
        global_free(global);
        session_free(session);
    }
}

/* On parts of the user's box, infinite ones too, with the value at a sample as the ceiling. */
static void check_narrowing(uint64_t *seed, const Global *global, void *workspace,
                            const char *problem) {
    const Enclosure *e = &global->enclosure;
    Box box = global->instance->box;
    Patch point, part;
    for (int i = 0; i < VARIABLES; i++) {
        Interval side = {box.lower[i], box.upper[i]};
        double x = sample(seed, side), other = sample(seed, side);
        point.box[i] = interval_point(x);
        part.box[i] = interval_hull(point.box[i], interval_point(other));
        double nearer = pick(seed, 2) ? x
                                      : interval_middle(interval_meet(
                                            side, interval_hull(point.box[i], interval_point(0))));
        if (pick(seed, 2))
            part.box[i] = x < 0 ? (Interval){side.lo, nearer} : (Interval){nearer, side.hi};
    }
    enclose_patch(e, workspace, &point, 0);
    if (point.value->regularity < DEFINED_THROUGHOUT)
        return;
    Region *region = &(Region){.box = part.box, .values = part.value};
    e->narrow(workspace, 1, &region, point.value->range.hi);
    bool kept = !region->emptied && part.value->range.lo <= point.value->range.hi;
    for (int i = 0; i < VARIABLES; i++)
        kept &= interval_holds(part.box[i], point.box[i].lo);
    if (!kept)
        fail_msg("(%g, %g, %g) is lost: %s", point.box[0].lo, point.box[1].lo, point.box[2].lo,
                 problem);
}

static void narrowing_keeps_the_points_under_the_ceiling(void **state) {
    (void)state;
    uint64_t seed = 4;
    for (int k = 0; k < FORMULAS; k++) {
        g_autofree char *problem = random_problem(&seed, 3);
        Session *session = session_with("%s", problem);
        Global *global = search_of(session);
        void *workspace = global->enclosure.workspace_new(global->enclosure.context);
        for (int trial = 0; trial < 40; trial++)
            check_narrowing(&seed, global, workspace, problem);
        global->enclosure.workspace_free(workspace);
        global_free(global);
        session_free(session);
    }
}

/* At samples, and at the ends of local runs from some of them. Points are enclosed, so that this
   needs no slack. */
static void check_bound(uint64_t *seed, const Global *global, double bound, const char *problem) {
    const Enclosure *e = &global->enclosure;
    const Instance *in = global->instance;
    void *workspace = e->workspace_new(e->context);
    for (int k = 0; k < SAMPLES; k++) {
        double x[VARIABLES];
        for (int i = 0; i < VARIABLES; i++)
            x[i] = sample(seed, (Interval){in->box.lower[i], in->box.upper[i]});
        if (k % 50 == 0) {
            Settings settings = settings_default();
            settings.max_iterations = 40;
            g_autoptr(Run) run = run_new(in, x, settings);
            run_to_end(run);
            vector_copy(VARIABLES, run_result(run).x, x);
        }
        Patch p = {.box = {interval_point(x[0]), interval_point(x[1]), interval_point(x[2])}};
        enclose_patch(e, workspace, &p, 0);
        if (p.value->regularity >= DEFINED_THROUGHOUT && values_feasible(e, p.value) &&
            p.value->range.hi < bound)
            fail_msg("f(%.17g, %.17g, %.17g) = %.17g is below the bound %.17g: %s", x[0], x[1],
                     x[2], p.value->range.hi, bound, problem);
    }
    e->workspace_free(workspace);
}

static void no_value_lies_below_the_bound(void **state) {
    (void)state;
    uint64_t seed = 3;
    int proved = 0;
    for (int k = 0; k < FORMULAS; k++) {
        g_autofree char *problem =
            with_constraints(&seed, random_problem(&seed, k % 4 ? 1000 : 2), k % 3);
        Session *session = session_with("%s", problem);
        Global *global = search_of(session);
        while (global_step(global) && branching_findings(global->branching).boxes < MOST_BOXES)
            continue;
        Findings findings = branching_findings(global->branching);
        check_bound(&seed, global, findings.bound, problem);
        proved += findings.proved;
        global_free(global);
        session_free(session);
    }
    assert_true(proved > FORMULAS / 3);
}

/* Any wider range is as valid. These are widened on one side, so that the true derivatives lie at
   their very ends, where a test that ignores some of a range goes wrong. */
static struct {
    const Enclosure *exact;
    uint64_t seed;
} loosening;

static Interval loosened(Interval range, double most) {
    double extra = most * pow(10, uniform(&loosening.seed, -2, 0));
    return pick(&loosening.seed, 2) ? (Interval){range.lo - extra, range.hi}
                                    : (Interval){range.lo, range.hi + extra};
}

static void enclose_loosely(void *workspace, int count, Region *const *regions, int order) {
    loosening.exact->enclose(workspace, count, regions, order);
    for (int r = 0; r < count && order == 2; r++) {
        Region *region = regions[r];
        for (int i = 0; i < VARIABLES; i++) {
            region->gradients[i] = loosened(region->gradients[i], 10);
            for (int j = 0; j < i; j++)
                region->hessian[i * VARIABLES + j] = region->hessian[j * VARIABLES + i] =
                    loosened(region->hessian[i * VARIABLES + j], 1);
        }
    }
}

/* Of the minimisers that local runs find. */
static const double accuracy = 1e-6;

/* One box, on its way through all the tests. */
typedef struct {
    const Global *global;
    Sieve *sieve;
    Interval root[VARIABLES];
    Cell *cell;
    const char *problem;
} Bench;

static bool is_excluded(Bench *b, double ceiling, const double *best) {
    double centre[VARIABLES];
    BranchingSetup setup = {.enclosure = &b->global->enclosure, .box = b->global->instance->box};
    BoxOutcome outcome = {.cell = b->cell, .centre = centre};
    b->cell->bound = -INFINITY;
    sieve_boxes(b->sieve, &(Round){&setup, b->root, ceiling, best}, 1, &outcome);
    return outcome.excluded != BY_NONE;
}

/* Of any width from the accuracy of x up to the whole box, and seldom centred. */
static void choose_box_around(uint64_t *seed, Bench *b, const double *x) {
    double scale = pow(10, uniform(seed, -4, 1));
    for (int i = 0; i < VARIABLES; i++)
        b->cell->box[i] =
            interval_meet(b->root[i], (Interval){x[i] - scale * pow(10, uniform(seed, -1.5, 0)),
                                                 x[i] + scale * pow(10, uniform(seed, -1.5, 0))});
}

/* It meets every necessary condition, and no point beside it is as low. So no test may remove it.
 */
static void check_minimiser_stays(uint64_t *seed, Bench *b, const double *x, double f) {
    double error = slack * (1 + fabs(f));
    choose_box_around(seed, b, x);
    bool stays = !is_excluded(b, f + error * (pick(seed, 2) ? 1 : 1e7), pick(seed, 2) ? x : NULL);
    for (int i = 0; i < VARIABLES; i++)
        stays &= b->cell->box[i].lo <= x[i] + accuracy && x[i] - accuracy <= b->cell->box[i].hi;
    if (!stays || b->cell->bound > f + error)
        fail_msg("(%.9g, %.9g, %.9g) is lost, or %.12g is below the bound %.12g: %s", x[0], x[1],
                 x[2], f, b->cell->bound, b->problem);
}

/* With the box as the user's own, nothing is as low as its lowest point, wherever that is. */
static void check_bound_of_box(uint64_t *seed, Bench b) {
    const Enclosure *e = &b.global->enclosure;
    double x[VARIABLES];
    for (int i = 0; i < VARIABLES; i++)
        x[i] = sample(seed, b.root[i]);
    choose_box_around(seed, &b, x);
    memcpy(b.root, b.cell->box, sizeof b.root);
    double bound = is_excluded(&b, INFINITY, NULL) ? INFINITY : b.cell->bound;
    for (int k = 0; k < 24; k++) { /* the corners first */
        for (int i = 0; i < VARIABLES; i++)
            x[i] = k >= 8 ? sample(seed, b.root[i])
                          : (double[]){b.root[i].lo, b.root[i].hi}[k >> i & 1];
        const Enclosed *values = sieve_point(b.sieve, x);
        if (values->regularity >= DEFINED_THROUGHOUT && values_feasible(e, values) &&
            values->range.hi < bound)
            fail_msg("f(%.17g, %.17g, %.17g) is below its box's bound %.17g: %s", x[0], x[1], x[2],
                     bound, b.problem);
    }
}

/* Near a kink, a point that is off by that accuracy need be no minimiser. */
static bool is_smooth_around(const Bench *b, const double *x) {
    Interval around[VARIABLES];
    for (int i = 0; i < VARIABLES; i++)
        around[i] = (Interval){x[i] - accuracy, x[i] + accuracy};
    const Enclosed *values = sieve_values(b->sieve, around);
    bool smooth = true;
    for (int j = 0; j <= b->global->enclosure.m; j++)
        smooth &= values[j].regularity >= SMOOTH;
    return smooth;
}

/* True if the run ends at a strict local minimum. */
static bool check_run_from(uint64_t *seed, Bench *b) {
    double x[VARIABLES];
    for (int i = 0; i < VARIABLES; i++)
        x[i] = sample(seed, b->root[i]);
    Settings settings = settings_default();
    settings.max_iterations = 40;
    g_autoptr(Run) run = run_new(b->global->instance, x, settings);
    run_to_end(run);
    Result result = run_result(run);
    bool strict = result.status == STATUS_CONVERGED && result.second_order == ORDER_STRICT &&
                  is_smooth_around(b, result.x);
    for (int trial = 0; strict && trial < 30; trial++)
        check_minimiser_stays(seed, b, result.x, result.f);
    return strict;
}

/* A whole search hides most faults, since some other box soon gives a lower bound. */
static void no_test_loses_a_minimiser_or_overstates_a_bound(void **state) {
    (void)state;
    uint64_t seed = 5;
    int minimisers = 0;
    for (int k = 0; k < FORMULAS; k++) {
        g_autofree char *problem = k % 5 == 0 ? random_quadratic(&seed)
                                              : with_constraints(&seed, random_problem(&seed, 1000),
                                                                 k % 4 / 2 * (1 + k % 2));
        Session *session = session_with("%s", problem);
        Global *global = search_of(session);
        Arena arena = {0};
        Queue queue = {.n = VARIABLES};
        Enclosure enclosure = global->enclosure;
        loosening.exact = &global->enclosure;
        enclosure.enclose = k % 3 == 0 ? enclosure.enclose : enclose_loosely;
        Bench b = {global, sieve_new(&arena, &enclosure), .cell = queue_new_cell(&queue, NULL),
                   .problem = problem};
        for (int i = 0; i < VARIABLES; i++)
            b.root[i] = (Interval){global->instance->box.lower[i], global->instance->box.upper[i]};
        for (int trial = 0; trial < 2; trial++)
            minimisers += check_run_from(&seed, &b);
        for (int trial = 0; trial < 30; trial++)
            check_bound_of_box(&seed, b);
        sieve_close(b.sieve);
        queue_clear(&queue);
        arena_clear(&arena);
        global_free(global);
        session_free(session);
    }
    assert_true(minimisers > FORMULAS / 2);
}

/* Terms of mixed degrees and signs, on boxes with an infinite side, where the highest power
 * decides. */
static void no_value_far_out_lies_below_the_range(void **state) {
    (void)state;
    static const char *const powers[] = {"%c",          "%c^2",          "%c^3",           "%c^4",
                                         "abs(%c)^1.5", "sqrt(abs(%c))", "(1/(1 + %c^2))", "1"};
    uint64_t seed = 6;
    for (int k = 0; k < FORMULAS; k++) {
        g_autoptr(GString) problem = g_string_new("minimize x^2 + y^2 + z^4");
        for (int factors = 2 + 2 * pick(&seed, 3); factors > 0; factors--) {
            g_autoptr(GString) power = g_string_new(powers[pick(&seed, G_N_ELEMENTS(powers))]);
            g_string_replace(power, "%c", (char[]){"xyz"[pick(&seed, VARIABLES)], 0}, 0);
            if (factors % 2 == 0)
                g_string_append_printf(problem, " + (%g)", uniform(&seed, -3, 3));
            g_string_append_printf(problem, "*%s", power->str);
        }
        Session *session = session_with("%s", problem->str);
        Global *global = search_of(session);
        void *workspace = global->enclosure.workspace_new(global->enclosure.context);
        for (int trial = 0; trial < 40; trial++)
            check_narrowing(&seed, global, workspace, problem->str);
        global->enclosure.workspace_free(workspace);
        global_free(global);
        session_free(session);
    }
}

int test_global(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(derivatives_lie_in_their_enclosures),
        cmocka_unit_test(narrowing_keeps_the_points_under_the_ceiling),
        cmocka_unit_test(no_value_lies_below_the_bound),
        cmocka_unit_test(no_test_loses_a_minimiser_or_overstates_a_bound),
        cmocka_unit_test(no_value_far_out_lies_below_the_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
