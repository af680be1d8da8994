#include "expr/evaluate/linear_part.h"

#include "solver/algebra/algebra.h"

#include <float.h>
#include <math.h>

/* The relative error of a term in a sum of products: half a unit in the last place from the
   product, and one from the sum, as for a tape. */
static const double term_error = 1.5 * DBL_EPSILON;

static bool is_consecutive(Slots slots) {
    return !slots.list && slots.stride == 1;
}

static bool is_strip(const Program *program, const Block *block) {
    const Graph *graph = block->shape->graph;
    if (graph->op != OP_MULTIPLY || graph->a->a || graph->b->a || block->shape->inputs != 1 ||
        block->shape->constants != 1 || block->constants[0].uniform)
        return false;
    Slots in = block->inputs[0];
    bool is_row = slots_uniform(block->out) && is_consecutive(in);
    bool is_column = is_consecutive(block->out) && slots_uniform(in);
    return (is_row || is_column) && slot_at(in, block->count - 1) < program->variables;
}

LinearPart linear_part_new(const Program *program, Links *links) {
    guint blocks = program->inner->len;
    double entries = 0;
    for (guint b = 0; b < blocks; b++)
        if (is_strip(program, program_block(program, b)))
            entries += program_block(program, b)->count;
    LinearPart m = {.holds = g_new0(bool, blocks + 1)};
    if (entries < PARALLEL_SIZE)
        return m;
    m.entries = entries;
    m.strips = g_new(Strip, blocks + 1);
    for (guint b = 0; b < blocks; b++) {
        const Block *block = program_block(program, b);
        m.holds[b] = is_strip(program, block);
        if (!m.holds[b])
            continue;
        m.strips[m.count++] = (Strip){.c = block->constants[0].values,
                                      .count = block->count,
                                      .variable = block->inputs[0].first,
                                      .out = block->out.first,
                                      .is_row = slots_uniform(block->out)};
        links_keep_slope(links, b, 0, block->count, block->constants[0]);
    }
    return m;
}

void linear_part_clear(LinearPart *m) {
    g_free(m->strips);
    g_free(m->holds);
}

/* The error that a number passes on to a sum of products, for a coefficient of 1. */
static inline double error_passed_on(double value, double error) {
    return error + term_error * fabs(value);
}

/* The error of Σ cₖvₖ. */
static VECTORISED double error_of_dot(const Strip *s, const double *value, const double *error) {
    double terms[BLOCK_SIZE];
    for (int k = 0; k < s->count; k++)
        terms[k] = op_times(fabs(s->c[k]), error_passed_on(value[k], error[k]));
    return vector_sum(s->count, terms);
}

/* Adds the error of cₖv to each of `to`. */
static VECTORISED void add_errors_of_multiple(const Strip *s, double value, double error,
                                              double *to) {
    double passed_on = error_passed_on(value, error);
    for (int k = 0; k < s->count; k++)
        to[k] += op_times(fabs(s->c[k]), passed_on);
}

void linear_part_forward(const LinearPart *m, double *value, double *error) {
    Strip *strips = m->strips;
    FOR_ROWS(k, m->count, m->entries, {
        if (strips[k].is_row)
            strips[k].product =
                vector_dot(strips[k].count, strips[k].c, value + strips[k].variable);
    });
    for (int k = 0; k < m->count; k++) { /* in turn, since several may share a slot */
        const Strip *s = &strips[k];
        if (s->is_row)
            value[s->out] += s->product;
        else
            vector_step(s->count, value + s->out, value[s->variable], s->c, value + s->out);
        if (error && s->is_row)
            error[s->out] += error_of_dot(s, value + s->variable, error + s->variable);
        else if (error)
            add_errors_of_multiple(s, value[s->variable], error[s->variable], error + s->out);
    }
}

/* With an adjoint that is not finite, a coefficient of 0 must still give 0. */
static void backward_with_care(const Strip *s, const double *adjoint, double *to) {
    for (int k = 0; k < s->count; k++)
        to[s->variable + (s->is_row ? k : 0)] +=
            op_times(adjoint[s->out + (s->is_row ? 0 : k)], s->c[k]);
}

void linear_part_backward(const LinearPart *m, int part, int parts, const double *adjoint,
                          double *to) {
    int end = part + 1 < parts ? m->count / parts * (part + 1) : m->count;
    for (int k = m->count / parts * part; k < end; k++) {
        const Strip *s = &m->strips[k];
        double factor = s->is_row ? adjoint[s->out] : vector_dot(s->count, s->c, adjoint + s->out);
        if (!isfinite(factor))
            backward_with_care(s, adjoint, to);
        else if (s->is_row)
            vector_step(s->count, to + s->variable, factor, s->c, to + s->variable);
        else
            to[s->variable] += factor;
    }
}

void linear_part_backward_errors(const LinearPart *m, const double *adjoint, double *error) {
    for (int k = 0; k < m->count; k++) {
        const Strip *s = &m->strips[k];
        if (s->is_row)
            add_errors_of_multiple(s, adjoint[s->out], error[s->out], error + s->variable);
        else
            error[s->variable] += error_of_dot(s, adjoint + s->out, error + s->out);
    }
}
