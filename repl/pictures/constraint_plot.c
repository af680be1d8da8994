/* Constraints in a plane of the variables: the side that breaks them, and the balance of gradients
   at the answer. */
#include "repl/pictures/slice.h"

#include <math.h>

/* Each equation needs a grid of its own. */
enum { MOST_EQUATIONS = 8, MOST_NORMALS = 8 };

typedef struct {
    Slice *slice;
    const Constrained *rows;
    GArray *inequalities; /* the rows that change within the view */
    int equation;         /* the row to sample; or -1, for the worst of the inequalities */
    double *values;
} Sampler;

static bool involves(const Sparse *jacobian, int row, int column) {
    for (int k = jacobian->start[row]; k < jacobian->start[row + 1]; k++)
        if (jacobian->column[k] == column)
            return true;
    return false;
}

/* Positive where a constraint is broken. */
static double excess_at(void *context, double across, double up) {
    Sampler *s = context;
    slice_move(s->slice, across, up);
    s->rows->values(s->rows->context, s->slice->x, s->values);
    if (s->equation >= 0)
        return s->values[s->equation] - s->rows->lower[s->equation];
    double worst = -G_MAXDOUBLE;
    for (guint k = 0; k < s->inequalities->len; k++) {
        int row = g_array_index(s->inequalities, int, k);
        double value = s->values[row];
        worst = fmax(worst, isfinite(value)
                                ? fmax(s->rows->lower[row] - value, value - s->rows->upper[row])
                                : 1);
    }
    return worst;
}

void slice_draw_constraints(Slice *slice, Detail detail, Panel *panel) {
    const Constrained *rows = &slice->instance->typed.callbacks;
    if (rows->m == 0)
        return;
    g_autoptr(GArray) inequalities = g_array_new(FALSE, FALSE, sizeof(int));
    Sampler sampler = {slice, rows, inequalities, -1, g_new(double, rows->m)};
    Layer *broken = panel_layer(panel, "infeasible", GREY_INK, FILL, NO_MARK);
    Layer *edges = panel_layer(panel, "constraints", PURPLE_INK, SOLID_LINE, NO_MARK);
    for (int row = 0, equations = 0; row < rows->m; row++) {
        if (!involves(&rows->jacobian, row, slice->view.across) &&
            !involves(&rows->jacobian, row, slice->view.up))
            continue;
        if (rows->lower[row] < rows->upper[row]) {
            g_array_append_val(inequalities, row);
        } else if (equations++ < MOST_EQUATIONS) {
            sampler.equation = row;
            Grid grid = slice_grid(slice, detail, panel, excess_at, &sampler);
            draw_contour(&grid, edges, 0);
            g_free(grid.values);
        }
    }
    if (inequalities->len > 0) {
        sampler.equation = -1;
        Grid grid = slice_grid(slice, detail, panel, excess_at, &sampler);
        draw_above(&grid, broken, 0);
        draw_contour(&grid, edges, 0);
        g_free(grid.values);
    }
    g_free(sampler.values);
}

/* A gradient is drawn so that on the page it stands at right angles to its contour. */
static Spot on_page(const Panel *panel, double across, double up) {
    double aspect = panel->aspect ? panel->aspect : USUAL_ASPECT;
    return (Spot){across * (panel->x.high - panel->x.low) / aspect,
                  up * (panel->y.high - panel->y.low)};
}

/* The part of a row of the Jacobian, times its multiplier, that lies in the view. */
static Spot normal_of(const Panel *panel, const Sparse *jacobian, int row, double multiplier,
                      View view) {
    double across = 0, up = 0;
    for (int k = jacobian->start[row]; k < jacobian->start[row + 1]; k++) {
        across += jacobian->column[k] == view.across ? multiplier * jacobian->value[k] : 0;
        up += jacobian->column[k] == view.up ? multiplier * jacobian->value[k] : 0;
    }
    return on_page(panel, across, up);
}

static void add_arrow(GArray *arrows, Spot arrow) {
    if (hypot(arrow.x, arrow.y) > 0 && arrows->len <= MOST_NORMALS)
        g_array_append_val(arrows, arrow);
}

/* First the way that f improves; then what holds the point back, which adds up to the opposite. */
static GArray *forces_at(const Panel *panel, const Instance *in, const Result *r, View view) {
    const Constrained *rows = &in->typed.callbacks;
    Sparse jacobian = rows->jacobian;
    g_autofree double *entries = g_new(double, jacobian.start[rows->m] + 1);
    g_autofree double *g = g_new(double, in->n), *no_multipliers = g_new0(double, rows->m);
    rows->derivatives(rows->context, r->x, 1, no_multipliers, g, jacobian.value = entries, NULL);
    GArray *arrows = g_array_new(FALSE, FALSE, sizeof(Spot));
    add_arrow(arrows, on_page(panel, -g[view.across], -g[view.up]));
    for (int row = 0; row < rows->m && arrows->len > 0; row++)
        add_arrow(arrows, normal_of(panel, &jacobian, row, r->constraints.multipliers[row], view));
    if (arrows->len > 1 && r->active[view.across])
        add_arrow(arrows, on_page(panel, r->g[view.across], 0));
    if (arrows->len > 1 && r->active[view.up])
        add_arrow(arrows, on_page(panel, 0, r->g[view.up]));
    return arrows;
}

void slice_draw_normals(const Slice *slice, Panel *panel, const Result *r) {
    const double longest_arrow = 0.22; /* of the panel's height */
    const Instance *in = slice->instance;
    if (r->status != STATUS_CONVERGED || r->constraints.count == 0 || slice->view.up < 0 ||
        instance_has_hidden(in))
        return;
    g_autoptr(GArray) arrows = forces_at(panel, in, r, slice->view);
    double longest = 0;
    for (guint k = 0; k < arrows->len; k++)
        longest = fmax(longest,
                       hypot(g_array_index(arrows, Spot, k).x, g_array_index(arrows, Spot, k).y));
    Layer *gradient =
        panel_layer(panel, in->sign > 0 ? "−∇f" : "∇f", ORANGE_INK, SOLID_LINE, NO_MARK);
    Layer *normals = panel_layer(panel, "multiplier × normal", GREEN_INK, SOLID_LINE, NO_MARK);
    Spot at = slice_spot(slice, r->x, r->f);
    for (guint k = 0; k < arrows->len && arrows->len > 1; k++) {
        Spot arrow = g_array_index(arrows, Spot, k);
        Spot step =
            on_page(panel, longest_arrow * arrow.x / longest, longest_arrow * arrow.y / longest);
        draw_arrow(panel, k ? normals : gradient, at.x, at.y, at.x + step.x, at.y + step.y);
    }
}
