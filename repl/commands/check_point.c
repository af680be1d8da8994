/* check, and check at: the conditions for an optimum at one point. */
#include "repl/commands/commands.h"
#include "repl/text/text.h"

#include <math.h>

/* All is done with dense matrices. */
enum { MOST_CHECKED = 300 };
/* The paper's stopping test leaves about six digits of x. */
static const double accuracy_of_runs = 1e-6;

/* Half a unit of the last digit, for a number that looks rounded: 0.71 or 123.4, but not 3 or 0.5.
 */
static double rounding_of(const Node *number) {
    g_autofree char *text = number->span.source ? span_text(number->span) : g_strdup("");
    Printed printed = number_printed(text);
    return printed.decimals >= 2 || (printed.decimals == 1 && printed.digits >= 3)
               ? printed.unit / 2
               : 0;
}

/* The same list, with the rounding of each number in its place. A formula is exact. */
static const Node *roundings_of(Source *source, const Node *node) {
    if (node->kind == NODE_NEGATE)
        return roundings_of(source, node->args[0]);
    if (node->kind != NODE_LIST && node->kind != NODE_TRANSPOSE)
        return node_number(source, node->span, node->kind == NODE_NUMBER ? rounding_of(node) : 0);
    const Node **entries = source_alloc(source, (size_t)(node->count + 1) * sizeof(const Node *));
    for (int k = 0; k < node->count; k++)
        entries[k] = roundings_of(source, node->args[k]);
    return node_with(source, node, entries);
}

/* Both arrays have all the variables. Starts of names that the problem lacks are skipped. */
static bool apply_values(const Instance *in, const GPtrArray *items, bool are_starts, double *x,
                         double *uncertainty, Fault *fault) {
    Expansion *expansion = instance_expansion(in, NULL, fault);
    for (guint k = 0; items && k < items->len && !fault->message; k++) {
        Item item = *(const Item *)items->pdata[k];
        if (!item.start || (are_starts && item.target->name != all_variables &&
                            !layout_find(in->layout, item.target->name)))
            continue;
        if (!are_starts && !instance_apply_start(in, expansion, &item, x, fault))
            break;
        Fault ignored = {0}; /* a formula for all the variables at once has no roundings */
        Expansion *other = instance_expansion(in, NULL, &ignored);
        item.start = roundings_of(in->kept, item.start);
        instance_apply_start(in, other, &item, uncertainty, &ignored);
        expansion_free(other);
        fault_clear(&ignored);
    }
    expansion_free(expansion);
    return !fault->message;
}

/* Fills the point of all variables. Those that `items` leaves out are where the run stands, or at
   their start. */
static bool choose_point(Session *session, const Instance *in, const GPtrArray *items, double *x,
                         double *uncertainty) {
    const double *reached = has_moved(session->run) ? run_result(session->run).x : NULL;
    vector_copy(in->layout->size, in->lower, x);
    for (int i = 0; i < in->n; i++) {
        x[in->position[i]] = reached ? reached[i] : in->free_start[i];
        uncertainty[in->position[i]] = reached ? accuracy_of_runs * fmax(1, fabs(reached[i])) : 0;
    }
    if ((!reached &&
         !apply_values(in, in->problem->items, true, x, uncertainty, &session->fault)) ||
        !apply_values(in, items, false, x, uncertainty, &session->fault))
        return false;
    for (int position = 0, i = 0; position < in->layout->size; position++) {
        bool is_free = i < in->n && in->position[i] == position;
        i += is_free;
        if (is_free || fabs(x[position] - in->lower[position]) <= uncertainty[position])
            continue;
        g_autofree char *name = layout_name(in->layout, position);
        return refuse(&session->fault, (Span){0},
                      "%s is fixed at %s, so no other value of it is feasible", name,
                      number_exact(in->lower[position]).text);
    }
    return true;
}

/* At a kink the program still gives a slope, but the conditions do not apply. */
static bool has_kink_at(const Instance *in, const Optimality *at) {
    Fault ignored = {0};
    Enclosure e;
    bool enclosed = instance_enclose(in, true, &e, &ignored), kink = false;
    fault_clear(&ignored);
    if (!enclosed)
        return false;
    g_autofree Interval *box = g_new(Interval, e.n + 1);
    g_autofree double *multipliers = g_new0(double, e.m + 1);
    g_autofree Enclosed *values = g_new(Enclosed, e.m + 1);
    for (int i = 0; i < e.n; i++)
        box[i] = interval_point(at->x[i]);
    Region *region = &(Region){.box = box, .multipliers = multipliers, .values = values};
    void *workspace = e.workspace_new(e.context);
    e.enclose(workspace, 1, &region, 0);
    e.workspace_free(workspace);
    for (int j = 0; j <= e.m; j++)
        kink |= (j == 0 || at->rows[j - 1].active) && values[j].regularity >= DEFINED_THROUGHOUT &&
                values[j].regularity < SMOOTH;
    enclosure_clear(&e);
    return kink;
}

static void write_point(GString *json, const void *checked) {
    json_checked_point(json, checked);
}

static bool report(Session *session, const CheckedPoint *checked) {
    const Instance *in = checked->instance;
    if (!checked->at.defined) {
        g_autofree double *point = instance_point(in, checked->at.x);
        instance_diagnose(in, point, &session->fault);
        return refuse(&session->fault, (Span){0},
                      "f, a constraint or a slope is not finite at this point");
    }
    if (checked->at.feasible && has_kink_at(in, &checked->at))
        return refuse(&session->fault, (Span){0},
                      "f or an active constraint may have a kink or a jump at this point, and the "
                      "conditions need derivatives");
    say_answer(session, (Answer){.keys = write_point, .subject = checked},
               view_checked_point(&session->style, checked));
    return true;
}

bool check_point(Session *session, const GPtrArray *items) {
    g_autoptr(Instance) in =
        instance_build(&session->problem, BUILD_TO_SOLVE, NULL, &session->stop, &session->fault);
    if (!in)
        return false;
    if (in->n == 0 || MAX(in->n, in->typed.callbacks.m) > MOST_CHECKED)
        return refuse(&session->fault, (Span){0},
                      "check takes 1 to %d free variables, and as many constraints", MOST_CHECKED);
    g_autofree double *x = zeroed_array(in->layout->size, sizeof(double)),
                      *uncertainty = zeroed_array(in->layout->size, sizeof(double));
    if (!choose_point(session, in, items, x, uncertainty))
        return false;
    for (int i = 0; i < in->n; i++) {
        x[i] = x[in->position[i]];
        uncertainty[i] = uncertainty[in->position[i]];
    }
    Arena arena = {0};
    Conditions conditions = {&in->objective, &in->typed.callbacks, in->box};
    bool ok = report(session, &(CheckedPoint){in, x, uncertainty,
                                              optimality_at(&arena, conditions, x, uncertainty)});
    arena_clear(&arena);
    return ok;
}
