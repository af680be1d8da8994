#include "repl/session/marking.h"

#include <float.h>
#include <math.h>

/* Two sound programs round differently, and a run amplifies that. So whatever digits were printed,
   numbers need only agree to this fraction of the largest that they have been. */
static const double drift = 1e-8;
/* ρ is a quotient of differences; beyond this uncertainty, or this size, it is rounding alone. */
static const double vague_ratio = 0.05, huge_ratio = 1e8;

/* The point where an iteration starts, and what that iteration does. The last has only the point.
 */
typedef struct {
    double value[QUANTITIES], slack[QUANTITIES]; /* NaN where there is none */
    bool accepted;
    bool vague; /* rounding decided this iteration, or an earlier one */
} Station;

typedef struct {
    int n;
    GArray *stations, *points, *slacks; /* the last two have n numbers for each station */
    bool ended;
} Route;

Run *run_to_compare(const Instance *in, Settings settings) {
    if (isnan(settings.gradient_tolerance))
        settings.gradient_tolerance = DBL_MIN;
    return run_new(in, in->free_start, settings);
}

static const Station *station(const Route *route, int j) {
    return &g_array_index(route->stations, Station, j);
}

static void add_point(Route *route, Station *next, const double *x, const double *g, double f,
                      double sign) {
    int n = route->n;
    next->value[QUANTITY_F] = sign * f;
    next->slack[QUANTITY_F] = drift * fabs(f);
    for (int i = 0; i < n; i++) {
        double before =
            route->points->len ? g_array_index(route->slacks, double, route->slacks->len - n) : 0;
        double slack = fmax(before, drift * fmax(fabs(x[i]), drift * vector_norm(n, x)));
        next->slack[QUANTITY_F] += fabs(g[i]) * slack + slack * slack;
        g_array_append_val(route->slacks, slack);
    }
    g_array_append_vals(route->points, x, (guint)n);
    next->slack[QUANTITY_RADIUS] = drift * next->value[QUANTITY_RADIUS];
    next->vague |= route->stations->len > 0 && station(route, (int)route->stations->len - 1)->vague;
    g_array_append_val(route->stations, *next);
}

static void add_iteration(Route *route, const Trial *t, double sign) {
    const double margin = 1e3; /* rounding errors of f and of x, in units of their last place */
    int n = route->n;
    bool searches = method_searches_line(t->method);
    const Candidate *step = &t->candidates[t->chosen];
    g_autofree double *s = g_new(double, n + 1);
    vector_step(n, step->point, -1, t->model->x, s);
    double noise = margin * DBL_EPSILON *
                   (fabs(t->f / t->predicted) + vector_norm(n, t->model->x) / vector_norm(n, s));
    Station next = {.value = {[QUANTITY_RADIUS] = searches ? NAN : t->radius,
                              [QUANTITY_RATIO] = t->rho,
                              [QUANTITY_ALPHA] = searches ? step->length : NAN},
                    .accepted = t->accepted,
                    .vague = noise > vague_ratio};
    for (int quantity = QUANTITY_RATIO; quantity <= QUANTITY_ALPHA; quantity++)
        next.slack[quantity] = (noise + sqrt(drift) / 100) * fmax(1, fabs(next.value[quantity]));
    add_point(route, &next, t->model->x, t->model->g, t->f, sign);
}

/* Far enough for so many rows in any layout. */
static Route route_of(Run *run, int rows) {
    const Instance *in = run->instance;
    Route route = {in->n, g_array_new(FALSE, FALSE, sizeof(Station)),
                   g_array_new(FALSE, FALSE, sizeof(double)),
                   g_array_new(FALSE, FALSE, sizeof(double)), false};
    for (int moves = 0; moves <= rows + 1 && !route.ended;) {
        const Row *row = run_step(run);
        route.ended = !row;
        if (row)
            add_iteration(&route, run_trial(run, row->k), in->sign);
        moves += row && row->accepted;
    }
    Result end = run_result(run);
    bool has_radius = !method_searches_line(run->first.method);
    Station last = {.value = {[QUANTITY_RADIUS] = has_radius ? end.radius : NAN,
                              [QUANTITY_RATIO] = NAN,
                              [QUANTITY_ALPHA] = NAN}};
    add_point(&route, &last, end.x, end.g, end.f, in->sign);
    return route;
}

typedef struct {
    const Iterates *iterates;
    int rows;
    Route route;
    double **x_tolerance, *tolerance[QUANTITIES];
} Comparison;

static bool differs(Agreement *a, Quantity quantity, double theirs, double ours, double tolerance) {
    bool both_huge =
        quantity == QUANTITY_RATIO && fabs(theirs) > huge_ratio && fabs(ours) > huge_ratio;
    if (both_huge || fabs(theirs - ours) <= tolerance)
        return false;
    a->quantity = quantity;
    a->theirs = theirs;
    a->ours = ours;
    return true;
}

static int offset_of(RowLayout layout, Quantity quantity) {
    if (quantity == QUANTITY_RADIUS)
        return layout.radius_offset;
    return quantity == QUANTITY_F ? 0 : layout.ratio_offset;
}

/* Against station j, which iteration j led to. Iteration j + 1 starts there. */
static bool row_differs(const Comparison *c, Agreement *a, int row, int j) {
    const Route *route = &c->route;
    for (int i = 0; i < route->n; i++) {
        size_t place = (size_t)j * route->n + i;
        a->variable = i;
        if (differs(a, QUANTITY_X, c->iterates->x[i]->values[row],
                    g_array_index(route->points, double, place),
                    c->x_tolerance[i][row] + g_array_index(route->slacks, double, place)))
            return true;
    }
    for (Quantity q = QUANTITY_RADIUS; q < QUANTITIES && !a->past_the_end; q++) {
        int from = j + offset_of(a->layout, q);
        if (q == QUANTITY_RADIUS && from < 0 && c->iterates->other[q] &&
            c->iterates->other[q]->values[row] > 0)
            from = 0; /* no step led to the start, so its row has the first Δ */
        if (!c->iterates->other[q] || from < 0 || from >= (int)route->stations->len)
            continue;
        const Station *s = station(route, from);
        double theirs = c->iterates->other[q]->values[row];
        if (isnan(theirs) || isnan(s->value[q]) || s->vague ||
            !differs(a, q, theirs, s->value[q], c->tolerance[q][row] + s->slack[q]))
            continue;
        a->first = a->last = q == QUANTITY_RATIO || q == QUANTITY_ALPHA ? from + 1 : from;
        return true;
    }
    return false;
}

/* The station of the next row. */
static int next_station(const Route *route, RowLayout layout, int j) {
    int last = (int)route->stations->len - 1;
    while (!layout.repeats && j < last && !station(route, j)->accepted)
        j++;
    return j + 1;
}

static int last_toss(const Route *route, int stations) {
    int toss = -1;
    for (int j = 0, moves = 0; j < MIN(stations, (int)route->stations->len);
         moves += station(route, j++)->accepted)
        toss = fabs(station(route, j)->value[QUANTITY_RATIO]) > huge_ratio ? moves : toss;
    return toss;
}

static Agreement follow(const Comparison *c, RowLayout layout) {
    const Route *route = &c->route;
    int last = (int)route->stations->len - 1, before = 0;
    Agreement a = {.layout = layout};
    for (int j = layout.skips_start ? next_station(route, layout, 0) : 0; a.matched < c->rows;
         a.matched++) {
        a.past_the_end = j > last;
        j = MIN(j, last);
        a.first = MIN(before + 1, j);
        a.last = j;
        int next = next_station(route, layout, j);
        if (row_differs(c, &a, a.matched, layout.last_try ? next - 1 : j))
            break;
        a.iterations = before = j;
        j = next;
    }
    a.last_toss = last_toss(route, a.last + (a.quantity != QUANTITY_X));
    return a;
}

static bool has_repeated_row(const Iterates *iterates, int rows) {
    for (int row = 1; row < rows; row++) {
        bool same = true;
        for (int i = 0; i < iterates->n; i++)
            same &= iterates->x[i]->values[row] == iterates->x[i]->values[row - 1];
        if (same)
            return true;
    }
    return false;
}

/* A first row without a ρ shows that each row has the ρ that led to it. */
static int usual_ratio_offset(const Iterates *iterates) {
    const DataColumn *column = iterates->other[QUANTITY_RATIO] ? iterates->other[QUANTITY_RATIO]
                                                               : iterates->other[QUANTITY_ALPHA];
    return column && !(fabs(column->values[0]) > 0) ? -1 : 0;
}

/* Reading Δ or ρ from another row can hide a mistake for one row. So an unusual layout has to match
   the whole table, or two rows more than the usual one. */
static Agreement follow_best(const Comparison *c) {
    enum { LAYOUTS = 2 * 3 * 3 * 2 };
    static const int radius_offsets[] = {0, -1, 1};
    bool repeats = has_repeated_row(c->iterates, c->rows);
    Agreement best = {0};
    int best_score = INT_MIN;
    for (int k = 0; k < LAYOUTS; k++) {
        int rows_kind = k / 2 % 3, radius = k / 6 % 3, ratio = k / 18;
        RowLayout layout = {.skips_start = k % 2,
                            .repeats = rows_kind == (repeats ? 0 : 1),
                            .last_try = rows_kind == 2,
                            .radius_offset = radius_offsets[radius],
                            .ratio_offset = ratio ? -1 - usual_ratio_offset(c->iterates)
                                                  : usual_ratio_offset(c->iterates)};
        Agreement a = follow(c, layout);
        int score = 2 * a.matched - (radius + ratio > 0 && a.matched < c->rows ? 3 : 0);
        if (score > best_score) {
            best = a;
            best_score = score;
        }
    }
    return best;
}

Agreement compare_iterates(const Iterates *iterates, int rows, Run *run) {
    Comparison c = {iterates, rows, route_of(run, rows), g_new(double *, iterates->n + 1), {NULL}};
    for (int i = 0; i < iterates->n; i++)
        c.x_tolerance[i] = iterates_tolerances(iterates, QUANTITY_X, i);
    for (Quantity q = QUANTITY_RADIUS; q < QUANTITIES; q++)
        c.tolerance[q] = iterates->other[q] ? iterates_tolerances(iterates, q, 0) : NULL;
    Agreement agreement = follow_best(&c);
    for (int i = 0; i < iterates->n; i++)
        g_free(c.x_tolerance[i]);
    for (Quantity q = QUANTITY_RADIUS; q < QUANTITIES; q++)
        g_free(c.tolerance[q]);
    g_free((void *)c.x_tolerance);
    g_array_unref(c.route.stations);
    g_array_unref(c.route.points);
    g_array_unref(c.route.slacks);
    return agreement;
}
