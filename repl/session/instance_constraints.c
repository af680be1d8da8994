/* The constraints of an instance: from items to relations, and from a program to callbacks. */
#include "repl/session/instance_parts.h"

#include <math.h>

/* With variables on both sides, the row is left − right, and else it is the side that has them.
   Either way, raising the other side raises the row's bound. */
static Relation relation_of(const Instance *in, const Item *item) {
    const Definitions *definitions = &in->problem->definitions;
    const Node *target = item->target, *value = item->lower ? item->lower : item->upper;
    Relation relation = {target, item->lower, item->upper, item->loops, item->span};
    bool two_sided = item->lower && item->upper && item->lower != item->upper;
    if (two_sided || !formula_has_variables(definitions, value, item->loops))
        return relation;
    const Node *bound = target;
    bool turned = true; /* the row is the value, or rises with it */
    relation.body = value;
    if (formula_has_variables(definitions, target, item->loops)) {
        const Node *left = item->reversed ? value : target,
                   *right = item->reversed ? target : value;
        relation.body = node_pair(in->kept, NODE_ADD, item->span, left,
                                  node_pair(in->kept, NODE_NEGATE, right->span, right, NULL));
        bound = node_number(in->kept, item->span, 0);
        turned = item->reversed;
    }
    relation.lower = (turned ? item->upper : item->lower) ? bound : NULL;
    relation.upper = (turned ? item->lower : item->upper) ? bound : NULL;
    return relation;
}

void state_relations(Instance *in) {
    const GPtrArray *items = in->problem->items;
    in->relations = g_array_new(FALSE, FALSE, sizeof(Relation));
    in->row_names = g_ptr_array_new_with_free_func(g_free);
    for (guint k = 0; k < items->len; k++)
        if (item_is_constraint(in->problem, items->pdata[k])) {
            Relation relation = relation_of(in, items->pdata[k]);
            g_array_append_val(in->relations, relation);
        }
    if (in->relations->len > 0 && !in->problem->goal.formula) {
        Span span = g_array_index(in->relations, Relation, 0).span;
        instance_own_problem(in)->goal =
            (Goal){.formula = node_number(in->kept, span, 0), .absent = true, .span = span};
    }
}

Statement instance_statement(const Instance *in) {
    return (Statement){in->problem->goal.formula, in->sign, (int)in->relations->len,
                       (void *)in->relations->data};
}

bool constraint_set_build(ConstraintSet *set, const Instance *in, Program *program, Fault *fault) {
    int n = in->n + (int)program->hidden->len;
    double *lower = g_new(double, n + 1), *upper = g_new(double, n + 1);
    set->position = g_new(int, n + 1);
    set->box = (Box){n, lower, upper};
    for (int i = 0; i < in->n; i++) {
        set->position[i] = in->position[i];
        lower[i] = in->box.lower[i];
        upper[i] = in->box.upper[i];
    }
    for (int i = in->n; i < n; i++) {
        Hidden hidden = g_array_index(program->hidden, Hidden, i - in->n);
        set->position[i] = in->layout->size + i - in->n;
        lower[i] = hidden.side > 0 ? hidden.floor : -INFINITY;
        upper[i] = hidden.side > 0 ? INFINITY : -hidden.floor;
    }
    set->evaluator = evaluator_new(program, n, set->position, in->lower, fault);
    if (!set->evaluator)
        return false;
    set->callbacks = evaluator_constrained(set->evaluator);
    set->callbacks.constant = in->problem->goal.absent;
    set->callbacks.quadratic |= n == in->n && in->objective.quadratic;
    return true;
}

static void constraint_set_clear(ConstraintSet *set) {
    evaluator_free(set->evaluator);
    g_free(set->position);
    g_free((void *)set->box.lower);
    g_free((void *)set->box.upper);
}

void instance_free_constraints(Instance *in) {
    if (in->smooth.position != in->typed.position)
        constraint_set_clear(&in->smooth);
    constraint_set_clear(&in->typed);
    g_clear_pointer(&in->relations, g_array_unref);
    g_clear_pointer(&in->row_names, g_ptr_array_unref);
}

static void name_rows(const Instance *in) {
    Fault ignored = {0};
    Expansion *x = instance_expansion(in, NULL, &ignored);
    expansion_ignore_interrupts(x); /* the report of a run that was stopped needs them */
    for (guint k = 0, number = 0; k < in->problem->items->len; k++) {
        const Item *item = in->problem->items->pdata[k];
        if (!item_is_constraint(in->problem, item))
            continue;
        g_autoptr(GPtrArray) words = g_ptr_array_new_with_free_func(g_free);
        g_autofree char *text = constraint_text(item, true);
        compile_instance_words(x, g_array_index(in->relations, Relation, number++), words);
        for (guint w = 0; w < words->len; w++)
            g_ptr_array_add(in->row_names, g_strconcat(text, words->pdata[w], NULL));
    }
    expansion_free(x);
    fault_clear(&ignored);
}

const char *instance_row_name(const Instance *in, int row) {
    if (in->row_names->len == 0)
        name_rows(in);
    return (guint)row < in->row_names->len ? in->row_names->pdata[row] : "";
}

/* side·t for each hidden variable, if it rested on its highest piece at this point. */
static void find_levels(const Instance *in, const double *point, double *level) {
    const Constrained *smooth = &in->smooth.callbacks;
    const Program *program = evaluator_program(in->smooth.evaluator);
    g_autofree double *c = zeroed_array(smooth->m, sizeof *c);
    smooth->values(smooth->context, point, c);
    for (guint k = 0; k < program->hidden->len; k++)
        level[k] = g_array_index(program->hidden, Hidden, k).floor;
    for (int row = program->typed_rows; row < smooth->m; row++) {
        int k = g_array_index(program->rows, ProgramRow, row).source;
        double side = g_array_index(program->hidden, Hidden, k).side;
        level[k] = fmax(level[k], side * point[in->n + k] - c[row]);
    }
}

double *instance_smooth_start(const Instance *in, const double *x) {
    /* A kink within a kink takes a round for each level. */
    enum { MOST_ROUNDS = 8 };
    const double clearance = 0.1; /* of the typical level */
    int hidden = instance_has_hidden(in) ? in->smooth.box.n - in->n : 0;
    double *point = g_new0(double, in->n + hidden + 1);
    g_autofree double *level = zeroed_array(hidden, sizeof *level);
    for (int i = 0; i < in->n; i++)
        point[i] = CLAMP(x[i], in->box.lower[i], in->box.upper[i]);
    double margin = 0;
    for (int round = 0, moved = hidden; moved > 0 && round < MOST_ROUNDS; round++) {
        find_levels(in, point, level);
        for (int k = 0; k < hidden; k++) {
            level[k] = isfinite(level[k]) ? level[k] : 0;
            margin += round == 0 ? clearance * fabs(level[k]) / hidden : 0;
        }
        margin = margin > 0 ? margin : 1;
        moved = 0;
        for (int k = 0; k < hidden; k++) {
            double side =
                g_array_index(evaluator_program(in->smooth.evaluator)->hidden, Hidden, k).side;
            double t = side * (level[k] + margin);
            moved += fabs(t - point[in->n + k]) > margin / 2;
            point[in->n + k] = t;
        }
    }
    for (int i = 0; i < in->n; i++)
        point[i] = x[i];
    return point;
}

void instance_diagnose(const Instance *in, const double *point, Fault *finding) {
    Fault ignored = {0};
    Expansion *x = instance_expansion(in, point, &ignored);
    compile_diagnosis(x, in->problem->goal.formula, finding);
    for (guint k = 0; k < in->relations->len && !finding->message; k++) {
        const Relation *relation = &g_array_index(in->relations, Relation, k);
        compile_looped_diagnosis(x, (Looped){relation->body, relation->loops}, finding);
    }
    expansion_free(x);
    fault_clear(&ignored);
}
