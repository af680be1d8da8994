/* Constraints: each instance of a relation is a slot of the program, with bounds. */
#include "expr/expand/expansion.h"

#include <math.h>

/* A relation with no vectors in it. */
typedef struct {
    Relation relation;
    int number;
} Stated;

static bool check_range(Translator *t, const IndexFrame *frame, int k, const Relation *relation,
                        const ProgramRow *row) {
    if (row->lower <= row->upper && row->lower < INFINITY && row->upper > -INFINITY)
        return true;
    g_autofree char *where = frame_describe(frame, k);
    return refuse(t->fault, relation->span, "no finite value lies from %s to %s%s",
                  number_exact(row->lower).text, number_exact(row->upper).text, where);
}

static bool add_instances(Translator *t, const IndexFrame *frame, void *data) {
    static const char what[] = "this side of a constraint";
    const Stated *stated = data;
    const Relation *relation = &stated->relation;
    Term *lower = relation->lower ? translate_number(t, frame, relation->lower, what)
                                  : term_number(t->builder, -INFINITY);
    Term *upper = relation->upper ? translate_number(t, frame, relation->upper, what)
                                  : term_number(t->builder, INFINITY);
    Sense sense = t->hidden_rows ? (Sense)(!relation->lower - !relation->upper) : NO_SENSE;
    Term *body = lower && upper ? translate_in_sense(t, frame, relation->body, sense) : NULL;
    if (!body)
        return false;
    ProgramRow *rows = add_rows(t->builder, t->builder->program->rows, frame->count, body,
                                (ProgramRow){.source = stated->number});
    for (int k = 0; k < frame->count; k++) {
        rows[k].lower = column_at(lower->column, k);
        rows[k].upper = column_at(upper->column, k);
        if (!check_range(t, frame, k, relation, &rows[k]))
            return false;
    }
    return true;
}

static bool visit_instances(Expansion *x, Relation *relation, FrameVisitor visitor, void *data) {
    const Node *sides[] = {relation->body, relation->lower, relation->upper};
    if (!entrywise_form(&x->rewriter, &relation->loops, 3, sides))
        return false;
    relation->body = sides[0];
    relation->lower = sides[1];
    relation->upper = sides[2];
    size_t mark = x->t->builder->scratch_used;
    bool ok = relation->loops ? frame_loop(x->t, &x->t->root, relation->loops, visitor, data)
                              : visitor(x->t, &x->t->root, data);
    scratch_release(x->t->builder, mark);
    return ok;
}

/* `hidden` is the number of hidden variables, once they have been counted. */
static bool expand_problem(Expansion *x, const Statement *problem, int hidden) {
    program_free(expansion_restart(x));
    x->t->builder->program->variables = x->t->builder->program->slots = x->t->layout->size + hidden;
    const Node *formula = compile_scalar_form(x, problem->objective);
    if (!formula || !add_to_objective(x->t, formula, problem->sign))
        return false;
    for (int k = 0; k < problem->count; k++) {
        Stated stated = {problem->relations[k], k};
        if (!visit_instances(x, &stated.relation, add_instances, &stated))
            return false;
    }
    x->t->builder->program->typed_rows = (int)x->t->builder->program->rows->len;
    return true;
}

Program *compile_problem(Expansion *x, const Statement *problem, bool hide_kinks) {
    g_autoptr(GArray) hidden_rows = g_array_new(FALSE, FALSE, sizeof(ProgramRow));
    x->t->hidden_rows = hide_kinks ? hidden_rows : NULL;
    bool ok = expand_problem(x, problem, 0);
    int hidden = (int)x->t->builder->program->hidden->len;
    if (ok && hidden > 0) {
        g_array_set_size(hidden_rows, 0);
        ok = expand_problem(x, problem, hidden);
    }
    x->t->hidden_rows = NULL;
    if (!ok)
        return NULL;
    Program *program = expansion_restart(x);
    g_array_append_vals(program->rows, hidden_rows->data, hidden_rows->len);
    return program;
}

Program *compile_objective(Expansion *x, const Node *objective, double sign) {
    return compile_problem(x, &(Statement){.objective = objective, .sign = sign}, false);
}

static bool describe_instances(Translator *t, const IndexFrame *frame, void *data) {
    (void)t;
    for (int k = 0; k < frame->count; k++)
        g_ptr_array_add(data, frame_describe(frame, k));
    return true;
}

bool compile_instance_words(Expansion *x, Relation relation, GPtrArray *words) {
    return visit_instances(x, &relation, describe_instances, words);
}
