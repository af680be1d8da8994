#include "expr/evaluate/tape.h"

#include <math.h>

/* A call of the C library costs about this many vectorised operations. */
enum { CALL_WORK = 25 };

typedef struct {
    Pool *pool;
    GArray *code;
    GHashTable *placed; /* graph → its instruction, plus one */
    GPtrArray *waiting;
} Compiler;

/* aⁿ by repeated squaring. */
static const Graph *multiplied_out(Pool *pool, const Graph *a, int n) {
    if (n <= 0)
        return n == 0 ? graph_number(pool, 1)
                      : graph_exact(pool, OP_DIVIDE, graph_number(pool, 1),
                                    multiplied_out(pool, a, -n));
    if (n % 2 == 1)
        return n == 1 ? a : graph_exact(pool, OP_MULTIPLY, a, multiplied_out(pool, a, n - 1));
    const Graph *half = multiplied_out(pool, a, n / 2);
    return graph_exact(pool, OP_MULTIPLY, half, half);
}

/* The graph as the tape computes it: a short power is multiplied out. */
static const Graph *as_computed(Pool *pool, const Graph *graph) {
    while (graph->op == OP_POW && graph->b->op == OP_NUMBER && is_short_exponent(graph->b->number))
        graph = multiplied_out(pool, graph->a, (int)graph->b->number);
    return graph;
}

/* −1 if it has none yet. */
static int instruction_of(const Compiler *compiler, const Graph *graph) {
    return GPOINTER_TO_INT(g_hash_table_lookup(compiler->placed, graph)) - 1;
}

/* Gives the graph an instruction, after those of its operands. A long recurrence that is written
   out is too deep for recursion, so the graphs that wait are on a stack. */
static int place(Compiler *compiler, const Graph *whole) {
    GPtrArray *waiting = compiler->waiting;
    whole = as_computed(compiler->pool, whole);
    if (instruction_of(compiler, whole) < 0)
        g_ptr_array_add(waiting, (void *)whole);
    while (waiting->len > 0) {
        const Graph *graph = waiting->pdata[waiting->len - 1];
        const Graph *a = graph->a ? as_computed(compiler->pool, graph->a) : NULL;
        const Graph *b = graph->b ? as_computed(compiler->pool, graph->b) : a;
        Instruction instruction = {.op = graph->op,
                                   .a = a ? instruction_of(compiler, a) : 0,
                                   .b = b ? instruction_of(compiler, b) : 0,
                                   .number = graph->number};
        if (instruction.a < 0 || instruction.b < 0) {
            g_ptr_array_add(waiting, (void *)(instruction.a < 0 ? a : b));
            continue;
        }
        g_array_append_val(compiler->code, instruction);
        g_hash_table_insert(compiler->placed, (void *)graph, GINT_TO_POINTER(compiler->code->len));
        g_ptr_array_remove_index(waiting, waiting->len - 1);
    }
    return instruction_of(compiler, whole);
}

static bool is_leaf(const Instruction *instruction) {
    return instruction->op <= OP_INPUT;
}

/* A register is free again after the last instruction that reads it. */
static void assign_registers(Tape *tape, int outputs) {
    int *last_use = g_new0(int, tape->length);
    int *idle = g_new0(int, tape->length);
    int idle_count = 0;
    for (int k = 0; k < tape->length; k++)
        if (!is_leaf(&tape->code[k]))
            last_use[tape->code[k].a] = last_use[tape->code[k].b] = k;
    for (int k = 0; k < outputs; k++)
        last_use[tape->outputs[k]] = tape->length;
    for (int k = 0; k < tape->length; k++) {
        Instruction *at = &tape->code[k];
        if (is_leaf(at))
            continue;
        at->target = idle_count > 0 ? idle[--idle_count] : tape->registers++;
        if (last_use[at->a] == k && !is_leaf(&tape->code[at->a]))
            idle[idle_count++] = tape->code[at->a].target;
        if (last_use[at->b] == k && !is_leaf(&tape->code[at->b]) && at->b != at->a)
            idle[idle_count++] = tape->code[at->b].target;
    }
    g_free(last_use);
    g_free(idle);
}

Tape *tape_compile(Pool *pool, const Graph *const *graphs, int count) {
    Compiler compiler = {pool, g_array_new(FALSE, FALSE, sizeof(Instruction)),
                         g_hash_table_new(NULL, NULL), g_ptr_array_new()};
    Tape *tape = g_new0(Tape, 1);
    tape->outputs = g_new(int, count);
    for (int k = 0; k < count; k++)
        tape->outputs[k] = place(&compiler, graphs[k]);
    tape->length = (int)compiler.code->len;
    tape->code = (void *)g_array_free(compiler.code, FALSE);
    g_hash_table_unref(compiler.placed);
    g_ptr_array_unref(compiler.waiting);
    assign_registers(tape, count);
    for (int k = 0; k < tape->length; k++)
        tape->work += op_is_vectorised(tape->code[k].op) ? 1 : CALL_WORK;
    return tape;
}

void tape_free(Tape *tape) {
    if (!tape)
        return;
    g_free(tape->code);
    g_free(tape->outputs);
    g_free(tape);
}

static void grow_machine(Machine *machine, const Tape *tape) {
    if (machine->length < tape->length) {
        machine->length = tape->length;
        machine->results = g_renew(Bounded, machine->results, tape->length);
    }
    if (machine->registers < tape->registers) {
        machine->registers = tape->registers;
        g_aligned_free(machine->memory);
        machine->memory =
            g_aligned_alloc(2 * (gsize)tape->registers, BLOCK_SIZE * sizeof(double), 64);
    }
}

Column machine_error(Machine *machine, Op op, int count, Bounded a, Bounded b, Column r,
                     double *out) {
    machine->underflow = machine->underflow || op_underflows(op, count, a.value, b.value, r);
    return op_error(op, count, a, b, r, out);
}

void tape_run(const Tape *tape, Machine *machine, int count, const Bounded *inputs,
              const Column *constants, bool with_errors) {
    grow_machine(machine, tape);
    Bounded *results = machine->results;
    for (int k = 0; k < tape->length; k++) {
        const Instruction *at = &tape->code[k];
        if (at->op == OP_INPUT) {
            results[k] = inputs[(int)at->number];
        } else if (is_leaf(at)) {
            Column exact =
                at->op == OP_NUMBER ? (Column){&at->number, true} : constants[(int)at->number];
            results[k] = (Bounded){exact, no_error(exact)};
        } else {
            double *out = machine->memory + (size_t)at->target * BLOCK_SIZE;
            results[k].value =
                op_apply(at->op, count, results[at->a].value, results[at->b].value, out);
            if (with_errors)
                results[k].error =
                    machine_error(machine, at->op, count, results[at->a], results[at->b],
                                  results[k].value, out + (size_t)tape->registers * BLOCK_SIZE);
        }
    }
}

void machine_clear(Machine *machine) {
    g_free(machine->results);
    g_aligned_free(machine->memory);
    *machine = (Machine){0};
}
