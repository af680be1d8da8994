/* Forward differentiation: each slot carries its derivatives by the parameters that are wanted. */
#include "expr/derive/derive.h"
#include "expr/evaluate/evaluate.h"
#include "expr/fit/fit.h"
#include "solver/algebra/algebra.h"

struct Rows {
    Program *program;
    int count;
    Parameters parameters;
    Tape **value_tapes, **slope_tapes; /* by shape */
    Machine machine;
    double *value;   /* of each slot */
    double *tangent; /* of each slot, one column after another */
    int room;        /* in columns */
};

static void compile_shape(Rows *rows, const Shape *shape) {
    Pool *pool = rows->program->pool;
    g_autofree const Graph **derivatives = derive(pool, shape->graph, shape->inputs);
    const Graph *outputs[1 + MOST_INPUTS] = {shape->graph};
    for (int k = 0; k < shape->inputs; k++)
        outputs[1 + k] = derivatives[k];
    rows->value_tapes[shape->number] = tape_compile(pool, outputs, 1);
    rows->slope_tapes[shape->number] = tape_compile(pool, outputs, 1 + shape->inputs);
}

Rows *rows_new(Program *program, int count, Parameters parameters) {
    guint shapes = g_hash_table_size(program->shapes);
    Rows *rows = g_new(Rows, 1);
    *rows = (Rows){.program = program,
                   .count = count,
                   .parameters = parameters,
                   .value_tapes = g_new0(Tape *, shapes),
                   .slope_tapes = g_new0(Tape *, shapes),
                   .value = g_new(double, program->slots)};
    vector_copy(program->variables, parameters.values, rows->value);
    for (guint b = 0; b < program->inner->len; b++) {
        const Shape *shape = g_array_index(program->inner, Block, b).shape;
        if (!rows->value_tapes[shape->number])
            compile_shape(rows, shape);
    }
    return rows;
}

void rows_free(Rows *rows) {
    if (!rows)
        return;
    for (guint k = 0; k < g_hash_table_size(rows->program->shapes); k++) {
        tape_free(rows->value_tapes[k]);
        tape_free(rows->slope_tapes[k]);
    }
    program_free(rows->program);
    machine_clear(&rows->machine);
    g_free(rows->value_tapes);
    g_free(rows->slope_tapes);
    g_free(rows->value);
    g_free(rows->tangent);
    g_free(rows);
}

static Column gather(const double *from, Slots slots, int count, double *room) {
    if (slots_uniform(slots))
        return (Column){from + slots.first, true};
    for (int k = 0; k < count; k++)
        room[k] = from[slot_at(slots, k)];
    return (Column){room, false};
}

/* to += factor·column. Where the factor is 0, even an infinite slope adds nothing. */
static VECTORISED void accumulate(double *to, const Block *block, Column factor, Column column) {
    if (factor.uniform && factor.values[0] == 0)
        return;
    if (factor.uniform && !column.uniform && !block->out.list && block->out.stride == 1) {
        double *restrict run = to + block->out.first, times = factor.values[0];
        for (int k = 0; k < block->count; k++)
            run[k] += times * column.values[k];
        return;
    }
    for (int k = 0; k < block->count; k++)
        if (column_at(factor, k) != 0)
            to[slot_at(block->out, k)] += column_at(factor, k) * column_at(column, k);
}

static void run_block(Rows *rows, const Block *block, int columns) {
    static const double one = 1;
    const Shape *shape = block->shape;
    const Tape *tape = (columns ? rows->slope_tapes : rows->value_tapes)[shape->number];
    double room[MOST_INPUTS + 1][BLOCK_SIZE];
    Bounded inputs[MOST_INPUTS];
    for (int k = 0; k < shape->inputs; k++)
        inputs[k].value = gather(rows->value, block->inputs[k], block->count, room[k]);
    tape_run(tape, &rows->machine, block->count, inputs, block->constants, false);
    accumulate(rows->value, block, (Column){&one, true},
               tape_output(tape, &rows->machine, 0).value);
    for (int j = 0; j < columns; j++) {
        double *tangent = rows->tangent + (size_t)j * rows->program->slots;
        for (int k = 0; k < shape->inputs; k++)
            accumulate(tangent, block,
                       gather(tangent, block->inputs[k], block->count, room[MOST_INPUTS]),
                       tape_output(tape, &rows->machine, 1 + k).value);
    }
}

void rows_evaluate(Rows *rows, const double *x, int columns, const int *which, double *values,
                   double *jacobian) {
    const Program *program = rows->program;
    const int *position = rows->parameters.position;
    size_t slots = (size_t)program->slots;
    if (columns > rows->room) {
        rows->room = columns;
        rows->tangent = g_renew(double, rows->tangent, columns *slots);
    }
    for (int i = 0; i < rows->parameters.n; i++)
        rows->value[position[i]] = x[i];
    vector_zero(program->slots - program->variables, rows->value + program->variables);
    for (int j = 0; j < columns; j++) {
        vector_zero(program->slots, rows->tangent + j * slots);
        rows->tangent[j * slots + position[which[j]]] = 1;
    }
    for (guint b = 0; b < program->inner->len; b++)
        run_block(rows, &g_array_index(program->inner, Block, b), columns);
    vector_copy(rows->count, rows->value + program->variables, values);
    for (int j = 0; j < columns; j++)
        vector_copy(rows->count, rows->tangent + j * slots + program->variables,
                    jacobian + (size_t)j * rows->count);
}
