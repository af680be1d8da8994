/* Forwards, the inner blocks fill their slots. Backwards, each block adds its derivatives,
   times the derivative of f with respect to its own slot (its adjoint), to its inputs. */
#include "expr/evaluate/pass.h"

#include <float.h>
#include <math.h>
#include <string.h>

static Column gather(const double *from, Slots slots, int count, double *buffer) {
    if (!slots.list && (slots.stride == 0 || slots.stride == 1))
        return (Column){from + slots.first, slots.stride == 0};
    for (int k = 0; k < count; k++)
        buffer[k] = from[slot_at(slots, k)];
    return (Column){buffer, false};
}

static double total(Column column, int count) {
    return column.uniform ? count * column.values[0] : vector_sum(count, column.values);
}

static VECTORISED void scatter(double *restrict to, Slots slots, int count, Column column) {
    const double *restrict values = column.values;
    if (slots_uniform(slots))
        to[slots.first] += total(column, count);
    else if (slots.list || slots.stride != 1)
        for (int k = 0; k < count; k++)
            to[slot_at(slots, k)] += column_at(column, k);
    else if (column.uniform)
        for (int k = 0; k < count; k++)
            to[slots.first + k] += values[0];
    else
        for (int k = 0; k < count; k++)
            to[slots.first + k] += values[k];
}

/* The error of a number that is about to be added to others. */
static VECTORISED Column summand_error(Lane *lane, int count, Bounded summand) {
    for (int k = 0; k < (summand.value.uniform ? 1 : count); k++)
        lane->weighted[k] = summand.error.values[k] + DBL_EPSILON * fabs(summand.value.values[k]);
    return (Column){lane->weighted, summand.value.uniform};
}

static const Tape *run_block(const Evaluator *e, Lane *lane, const Block *block, Pass pass) {
    if (!lane->gathered)
        lane->gathered = g_malloc(GATHERED_COLUMNS * sizeof *lane->gathered);
    Bounded inputs[MOST_INPUTS];
    for (int k = 0; k < block->shape->inputs; k++) {
        inputs[k].value = gather(e->value, block->inputs[k], block->count, lane->gathered[k]);
        if (pass.exact_inputs)
            inputs[k].error = no_error(inputs[k].value);
        else if (pass.errors)
            inputs[k].error =
                gather(e->error, block->inputs[k], block->count, lane->gathered[MOST_INPUTS + k]);
    }
    const Tape *tape = e->kernels[block->shape->number].tapes[pass.tape];
    tape_run(tape, &lane->machine, block->count, inputs, block->constants, pass.errors);
    return tape;
}

/* Adds a block's derivatives to the lane's sums. `weight` is NULL for a term of f. */
static void pass_back(const Evaluator *e, Lane *lane, guint b, const Tape *tape, Pass pass,
                      const Bounded *weight) {
    const Block *block = program_block(e->program, b);
    const Shape *shape = block->shape;
    int pairs = pass.tape >= TAPE_HESSIAN ? e->kernels[shape->number].pair_count : 0;
    for (int k = 0; k < shape->inputs + pairs; k++) {
        Bounded part = tape_output(tape, &lane->machine, 1 + k);
        double buffer[2][BLOCK_SIZE];
        if (weight) {
            Bounded factor = part;
            part.value = op_apply(OP_TIMES, block->count, weight->value, factor.value, buffer[0]);
            if (pass.errors)
                part.error = machine_error(&lane->machine, OP_TIMES, block->count, *weight, factor,
                                           part.value, buffer[1]);
        }
        if (k >= shape->inputs)
            scatter(lane->hessian, assembly_entries(e->assembly, b)[k - shape->inputs],
                    block->count, part.value);
        else
            scatter(lane->adjoint, block->inputs[k], block->count, part.value);
        if (pass.errors)
            scatter(lane->adjoint_error, block->inputs[k], block->count,
                    summand_error(lane, block->count, part));
    }
}

static void keep_slopes(const Evaluator *e, guint b, const Tape *tape) {
    const Block *block = program_block(e->program, b);
    for (int k = 0; k < block->shape->inputs; k++)
        links_keep_slope(e->links, b, k, block->count,
                         tape_output(tape, &e->lane->machine, 1 + k).value);
}

/* Rounding errors in a recurrence

   Bounds that add absolute values grow as 1.3ᵏ along s(k) = s(k − 1) + 0.3*(y[k] − s(k − 1)),
   though the true errors die away. So there an error has a sign, and is carried by the true slopes.
   Each new rounding error is added in the direction that makes it larger. */

static double signed_error(const Evaluator *e, const double *errors, int slot) {
    return e->negative[slot] ? -errors[slot] : errors[slot];
}

static void add_signed_error(const Evaluator *e, double *errors, int slot, double carried,
                             double fresh) {
    double error = signed_error(e, errors, slot) + carried;
    e->negative[slot] = error < 0;
    errors[slot] = fabs(error) + fresh;
}

static void forward_in_recurrence(Evaluator *e, const Block *block) {
    Lane *lane = e->lane;
    const Tape *tape = run_block(
        e, lane, block, (Pass){.tape = TAPE_GRADIENT, .errors = true, .exact_inputs = true});
    Bounded result = tape_output(tape, &lane->machine, 0);
    scatter(e->value, block->out, block->count, result.value);
    Column fresh = summand_error(lane, block->count, result);
    for (int k = 0; k < block->count; k++) {
        double carried = 0;
        for (int i = 0; i < block->shape->inputs; i++)
            carried += op_times(column_at(tape_output(tape, &lane->machine, 1 + i).value, k),
                                signed_error(e, e->error, slot_at(block->inputs[i], k)));
        add_signed_error(e, e->error, slot_at(block->out, k), carried, column_at(fresh, k));
    }
}

/* The errors alone: those of the adjoints of its inputs. */
static void backward_in_recurrence(Evaluator *e, const Block *block, const Tape *tape) {
    Lane *lane = e->lane;
    for (int i = 0; i < block->shape->inputs; i++) {
        Bounded slope = tape_output(tape, &lane->machine, 1 + i);
        Column slope_error = summand_error(lane, block->count, slope);
        for (int k = 0; k < block->count; k++) {
            int in = slot_at(block->inputs[i], k), out = slot_at(block->out, k);
            double carried =
                op_times(column_at(slope.value, k), signed_error(e, lane->adjoint_error, out));
            double fresh = op_times(fabs(lane->adjoint[out]), column_at(slope_error, k));
            if (in < e->program->variables) /* the steps' errors must not cancel here */
                lane->adjoint_error[in] += fabs(carried) + fresh;
            else
                add_signed_error(e, lane->adjoint_error, in, carried, fresh);
        }
    }
}

/* The passes */

void pass_forward(Evaluator *e, const double *x, TapeKind kind, bool errors) {
    const Program *program = e->program;
    FOR_EACH(i, e->n, e->value[e->position[i]] = x[i]);
    vector_zero(program->slots - program->variables, e->value + program->variables);
    if (errors) {
        for (int i = 0; i < e->n; i++)
            e->error[e->position[i]] = DBL_EPSILON / 2 * fabs(x[i]);
        vector_zero(program->slots - program->variables, e->error + program->variables);
    }
    linear_part_forward(&e->linear_part, e->value, errors ? e->error : NULL);
    for (guint b = 0; b < program->inner->len; b++) {
        const Block *block = &g_array_index(program->inner, Block, b);
        if (e->linear_part.holds[b])
            continue;
        if (errors && block->in_recurrence) {
            forward_in_recurrence(e, block);
            continue;
        }
        const Tape *tape = run_block(e, e->lane, block, (Pass){.tape = kind, .errors = errors});
        Bounded result = tape_output(tape, &e->lane->machine, 0);
        scatter(e->value, block->out, block->count, result.value);
        if (errors)
            scatter(e->error, block->out, block->count,
                    summand_error(e->lane, block->count, result));
        if (kind == TAPE_GRADIENT)
            keep_slopes(e, b, tape);
    }
}

static void clear_signs(const Evaluator *e) {
    memset(e->negative, 0, (size_t)e->program->slots * sizeof *e->negative);
}

static void run_lane(const Evaluator *e, Lane *lane, Pass pass) {
    if (pass.tape != TAPE_VALUE)
        vector_zero(e->program->slots, lane->adjoint);
    if (pass.tape >= TAPE_HESSIAN)
        vector_zero(assembly_size(e->assembly), lane->hessian);
    if (pass.errors)
        vector_zero(e->program->slots, lane->adjoint_error);
    lane->f = lane->f_error = 0;
    for (guint b = lane->first; b < lane->last; b++) {
        const Block *block = &g_array_index(e->program->terms, Block, b);
        const Tape *tape = run_block(e, lane, block, pass);
        Bounded result = tape_output(tape, &lane->machine, 0);
        lane->f += total(result.value, block->count);
        if (pass.errors)
            lane->f_error += total(summand_error(lane, block->count, result), block->count);
        if (pass.tape != TAPE_VALUE)
            pass_back(e, lane, e->program->inner->len + b, tape, pass, NULL);
    }
}

void collect_lanes(const Evaluator *e, const double *first, const double *second, double *out) {
    FOR_EACH(i, e->n, out[i] = first[e->position[i]] + (second ? second[e->position[i]] : 0));
}

/* Turns what the terms of f have passed back into the same for weight·f + yᵀc. */
static void form_lagrangian(Evaluator *e, Pass pass) {
    const Program *program = e->program;
    const double *other = e->lane[1].adjoint;
    double *adjoint = e->lane[0].adjoint;
    collect_lanes(e, adjoint, other, e->gradient_of_f);
    vector_copy(e->links->inner, adjoint + program->variables, e->gradient_of_f + e->n);
    for (int k = 0; k < e->lanes && pass.weight != 1; k++) {
        vector_scale(program->slots, pass.weight, e->lane[k].adjoint);
        if (pass.tape >= TAPE_HESSIAN)
            vector_scale(assembly_size(e->assembly), pass.weight, e->lane[k].hessian);
    }
    for (guint row = 0; pass.y && row < program->rows->len; row++)
        adjoint[row_at(e, row)->slot] += pass.y[row];
}

static void backward(Evaluator *e, Pass pass) {
    const Program *program = e->program;
    Lane *lane = e->lane;
    for (int other = 1; other < e->lanes; other++)
        for (int slot = program->variables; slot < program->slots; slot++) {
            lane->adjoint[slot] += lane[other].adjoint[slot];
            if (pass.errors)
                lane->adjoint_error[slot] += lane[other].adjoint_error[slot];
        }
    if (pass.lagrangian)
        form_lagrangian(e, pass);
    bool needs_slopes = pass.tape >= TAPE_HESSIAN || pass.lagrangian;
    bool gauss_newton = pass.tape == TAPE_GAUSS_NEWTON;
    for (guint b = program->inner->len; b-- > 0;) {
        const Block *block = &g_array_index(program->inner, Block, b);
        if (e->linear_part.holds[b])
            continue;
        if (gauss_newton) /* the curvature inside a residual is left out */
            pass.tape = e->squares[b] ? TAPE_GAUSS_NEWTON : TAPE_GRADIENT;
        const Tape *tape = run_block(e, lane, block, pass);
        double(*buffer)[BLOCK_SIZE] = lane->gathered + MOST_INPUTS + MOST_INPUTS;
        Bounded weight = {.value = gather(lane->adjoint, block->out, block->count, buffer[0])};
        if (pass.errors)
            weight.error = gather(lane->adjoint_error, block->out, block->count, buffer[1]);
        bool with_signs = pass.errors && block->in_recurrence;
        if (with_signs)
            backward_in_recurrence(e, block, tape);
        pass_back(e, lane, b, tape, with_signs ? (Pass){.tape = pass.tape} : pass, &weight);
        if (needs_slopes)
            keep_slopes(e, b, tape);
    }
    if (pass.errors)
        linear_part_backward_errors(&e->linear_part, lane->adjoint, lane->adjoint_error);
    FOR_ROWS(k, e->lanes, e->linear_part.entries,
             linear_part_backward(&e->linear_part, k, e->lanes, lane->adjoint, lane[k].adjoint));
}

double run_pass(Evaluator *e, const double *x, Pass pass) {
    if (pass.errors)
        clear_signs(e);
    pass_forward(e, x, TAPE_VALUE, pass.errors);
    if (pass.errors)
        clear_signs(e);
    if (e->lanes == 1) {
        run_lane(e, e->lane, pass);
    } else {
#pragma omp parallel for
        for (int k = 0; k < e->lanes; k++)
            run_lane(e, &e->lane[k], pass);
    }
    if (pass.tape != TAPE_VALUE)
        backward(e, pass);
    long double f = e->program->constant;
    for (int k = 0; k < e->lanes; k++)
        f += e->lane[k].f;
    return (double)f;
}
