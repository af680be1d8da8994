/* Constraints: each instance of a relation is a slot of the program, with bounds. */
#include "expr/expand/expansion.h"

#include <math.h>

ProgramRow *add_rows(Expansion *x, GArray *rows, int count, Term *term, ProgramRow row) {
    Slots slots = {.first = 0, .stride = count > 1};
    if (term->op == OP_CONSTANT) {
        slots.first = new_slots(x, count);
        term_emit(x, count, term, &slots);
    } else {
        slots = term_cut(x, count, term)->slots;
    }
    for (int k = 0; k < count; k++) {
        row.slot = slot_at(slots, k);
        g_array_append_val(rows, row);
    }
    x->program->bytes += (size_t)count * sizeof row;
    return &g_array_index(rows, ProgramRow, rows->len - (guint)count);
}

/* A relation with no vectors in it. */
typedef struct {
    Relation relation;
    int number;
} Stated;

static bool check_range(Expansion *x, const Frame *frame, int k, const Relation *relation,
                        const ProgramRow *row) {
    if (row->lower <= row->upper && row->lower < INFINITY && row->upper > -INFINITY)
        return true;
    g_autofree char *where = frame_describe(frame, k);
    return refuse(x->fault, relation->span, "no finite value lies from %s to %s%s",
                  number_exact(row->lower).text, number_exact(row->upper).text, where);
}

static bool add_instances(Expansion *x, const Frame *frame, void *data) {
    static const char what[] = "this side of a constraint";
    const Stated *stated = data;
    const Relation *relation = &stated->relation;
    Term *lower =
        relation->lower ? lower_number(x, frame, relation->lower, what) : term_number(x, -INFINITY);
    Term *upper =
        relation->upper ? lower_number(x, frame, relation->upper, what) : term_number(x, INFINITY);
    Pressure pressure =
        x->hides_kinks ? (Pressure)(!relation->lower - !relation->upper) : NOT_PRESSED;
    Term *body = lower && upper ? lower_pressed(x, frame, relation->body, pressure) : NULL;
    if (!body)
        return false;
    ProgramRow *rows =
        add_rows(x, x->program->rows, frame->count, body, (ProgramRow){.source = stated->number});
    for (int k = 0; k < frame->count; k++) {
        rows[k].lower = column_at(lower->column, k);
        rows[k].upper = column_at(upper->column, k);
        if (!check_range(x, frame, k, relation, &rows[k]))
            return false;
    }
    return true;
}

static bool visit_instances(Expansion *x, Relation *relation, FrameVisitor visitor, void *data) {
    const Node *sides[] = {relation->body, relation->lower, relation->upper};
    if (!entrywise_form(x, &relation->loops, 3, sides))
        return false;
    relation->body = sides[0];
    relation->lower = sides[1];
    relation->upper = sides[2];
    guint mark = x->scratch->len;
    bool ok = relation->loops ? frame_loop(x, &x->root, relation->loops, visitor, data)
                              : visitor(x, &x->root, data);
    scratch_release(x, mark);
    return ok;
}

/* `hidden` is the number of hidden variables, once they have been counted. */
static bool expand_problem(Expansion *x, const Statement *problem, int hidden) {
    expansion_start_afresh(x);
    x->program->variables = x->program->slots = x->layout->size + hidden;
    const Node *formula = compile_scalar_form(x, problem->objective);
    if (!formula || !add_to_objective(x, formula, problem->sign))
        return false;
    for (int k = 0; k < problem->count; k++) {
        Stated stated = {problem->relations[k], k};
        if (!visit_instances(x, &stated.relation, add_instances, &stated))
            return false;
    }
    x->program->typed_rows = (int)x->program->rows->len;
    g_array_append_vals(x->program->rows, x->hidden_rows->data, x->hidden_rows->len);
    return true;
}

Program *compile_problem(Expansion *x, const Statement *problem, bool hide_kinks) {
    x->hides_kinks = hide_kinks;
    bool ok = expand_problem(x, problem, 0);
    int hidden = (int)x->program->hidden->len;
    ok = ok && (hidden == 0 || expand_problem(x, problem, hidden));
    x->hides_kinks = false;
    if (!ok)
        return NULL;
    const Node *objective = problem->objective;
    Program *program = g_steal_pointer(&x->program);
    program->least_squares =
        objective->kind == NODE_SUM && objective->args[0]->args[0]->kind == NODE_ROWS;
    expansion_start_afresh(x);
    return program;
}

Program *compile_objective(Expansion *x, const Node *objective, double sign) {
    return compile_problem(x, &(Statement){.objective = objective, .sign = sign}, false);
}

static bool describe_instances(Expansion *x, const Frame *frame, void *data) {
    (void)x;
    for (int k = 0; k < frame->count; k++)
        g_ptr_array_add(data, frame_describe(frame, k));
    return true;
}

bool compile_instance_words(Expansion *x, Relation relation, GPtrArray *words) {
    return visit_instances(x, &relation, describe_instances, words);
}
