/* The bounds and starts of an instance: from items to numbers, with advice where that fails. */
#include "repl/session/instance_parts.h"

#include "repl/system/system.h"

#include <math.h>
#include <string.h>

static bool start_all(const Instance *in, Expansion *x, const Node *list, double *values,
                      Fault *fault) {
    Variable extent = {.size = 1};
    double only = 0;
    const double *given = compile_entries(x, list, &extent);
    if (!given && (fault->message || !compile_value(x, list, &only)))
        return false;
    if (extent.size != in->layout->size) {
        g_autofree char *variables = instance_variables(in);
        fault->provisional = true;
        return refuse(fault, list->span, "this start has %d value%s, but the variables are %s",
                      extent.size, plural(extent.size), variables);
    }
    given = given ? given : &only;
    for (int k = 0; k < extent.size; k++)
        if (isnan(given[k]))
            return refuse(fault, list->span, "value %d of these is not a number", k + 1);
    g_autoptr(GPtrArray) listed = listed_variables(in);
    for (guint k = 0; k < listed->len; k++) {
        const Variable *variable = listed->pdata[k];
        memcpy(values + variable->offset, given, (size_t)variable->size * sizeof *given);
        given += variable->size;
    }
    return true;
}

bool instance_apply_start(const Instance *in, Expansion *x, const Item *item, double *values,
                          Fault *fault) {
    if (item->target->name == all_variables)
        return !in->problem->goal.formula || start_all(in, x, item->start, values, fault);
    return compile_assignment(x, item->target, item->start, item->loops, values);
}

static bool apply_item(const Instance *in, Expansion *x, const Item *item, double *const into[3],
                       Fault *fault) {
    const Node *target = item->target;
    if (item_is_constraint(in->problem, item) ||
        (target->name != all_variables && !layout_find(in->layout, target->name)))
        return true;
    if (item->start)
        return instance_apply_start(in, x, item, into[2], fault);
    if (item->holds)
        return (!item->lower ||
                compile_joined_assignment(x, target, item->lower, item->loops, into[0], fmax)) &&
               (!item->upper ||
                compile_joined_assignment(x, target, item->upper, item->loops, into[1], fmin));
    return (!item->lower || compile_assignment(x, target, item->lower, item->loops, into[0])) &&
           (!item->upper || compile_assignment(x, target, item->upper, item->loops, into[1]));
}

/* The last item that gave this variable a start, or else a bound. */
static Span item_to_blame(const Instance *in, Expansion *x, int position, bool start,
                          Fault *fault) {
    double *marks = g_new0(double, in->layout->size);
    Span span = {0};
    for (guint k = in->problem->items->len; !span.source && k-- > 0;) {
        const Item *item = in->problem->items->pdata[k];
        marks[position] = NAN;
        if ((item->start != NULL) == start &&
            apply_item(in, x, item, (double *[]){marks, marks, marks}, fault) &&
            !isnan(marks[position]))
            span = item->span;
    }
    g_free(marks);
    return span;
}

static bool check_values(const Instance *in, Expansion *x, Fault *fault) {
    for (int i = 0; i < in->layout->size; i++) {
        double lower = in->lower[i], upper = in->upper[i];
        bool bad_start = isinf(in->start[i]);
        if (lower <= upper && lower < INFINITY && upper > -INFINITY && !bad_start)
            continue;
        g_autofree char *name = layout_name(in->layout, i);
        Span span = item_to_blame(in, x, i, bad_start, fault);
        if (bad_start)
            return refuse(fault, span, "%s needs a finite value", name);
        fault->provisional = true;
        return refuse(fault, span,
                      lower > upper
                          ? "the bounds of %s cross: its lower bound %s is above its upper bound %s"
                          : "the bounds of %s, %s and %s, leave it no finite value",
                      name, number_exact(lower).text, number_exact(upper).text);
    }
    return true;
}

/* The index that the fault is about, if the item has no `for` to give it values. */
static const Node *lone_index(const Problem *problem, const Item *item, const Fault *fault) {
    if (item->loops || !fault->span.source || !span_contains(item->span, fault->span) ||
        !g_str_has_prefix(fault->message, "an index cannot depend"))
        return NULL;
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    Fault ignored = {0};
    item_names(problem, item, names, &ignored);
    fault_clear(&ignored);
    for (guint k = 0; k < names->len; k++)
        if (span_contains(((Node *)names->pdata[k])->span, fault->span) &&
            ((Node *)names->pdata[k])->kind == NODE_NAME)
            return names->pdata[k];
    return NULL;
}

void advise_on_loops(const Problem *problem, Fault *fault) {
    for (guint k = 0; k < problem->items->len; k++) {
        const Node *index = lone_index(problem, problem->items->pdata[k], fault);
        if (index) {
            fault_advise(fault, "for an index, end the statement with: for %s = FIRST..LAST",
                         index->name);
            return;
        }
    }
}

/* A later item does not replace one on elements, so the way out needs telling. */
static void advise_on_item(const Instance *in, const Item *item, Fault *fault) {
    const Node *target = item->target;
    const Variable *variable = layout_find(in->layout, target->name);
    bool is_array = variable && variable->dimensions > 0;
    if (target->kind != NODE_ELEMENT || !fault->span.source || !is_array ||
        lone_index(in->problem, item, fault))
        return;
    if (item->holds)
        fault_advise(fault, "drop all removes this, with all else that was typed after subject to");
    else
        fault_advise(fault,
                     item->start
                         ? "start %s = 0 drops this and the array's other starts"
                         : "bound -inf <= %s <= inf drops this and the array's other bounds",
                     target->name);
}

/* Those that hold go last, and only tighten. */
static bool apply_items(const Instance *in, Expansion *x, bool holding, Fault *fault) {
    for (guint k = 0; k < in->problem->items->len; k++) {
        const Item *item = in->problem->items->pdata[k];
        if (item->holds == holding &&
            !apply_item(in, x, item, (double *[]){in->lower, in->upper, in->start}, fault)) {
            advise_on_item(in, item, fault);
            return false;
        }
    }
    return true;
}

bool set_bounds_and_starts(Instance *in, Expansion *x, Fault *fault) {
    int size = in->layout->size;
    in->lower = g_new0(double, size + 1);
    in->upper = g_new0(double, size + 1);
    in->start = g_new0(double, size + 1);
    in->typed_start = g_new0(bool, size + 1);
    for (int i = 0; i < size; i++) {
        in->lower[i] = -INFINITY;
        in->upper[i] = INFINITY;
        in->start[i] = NAN;
    }
    if (!apply_items(in, x, false, fault) || !apply_items(in, x, true, fault))
        return false;
    for (int i = 0; i < size; i++) {
        in->typed_start[i] = !isnan(in->start[i]);
        in->start[i] = in->typed_start[i] ? in->start[i] : 0;
    }
    return check_values(in, x, fault);
}
