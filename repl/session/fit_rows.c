/* A fit row by row, where the objective gives only the sum. */
#include "repl/session/fitting.h"

GPtrArray *fit_columns(const Instance *in) {
    const Definitions *definitions = &in->problem->definitions;
    g_autoptr(GPtrArray) names = names_found(definitions, in->problem->goal.right);
    GPtrArray *columns = g_ptr_array_new();
    for (guint k = 0; k < names->len; k++) {
        const Node *node = names->pdata[k];
        const Definition *column = definitions_find(definitions, node->name);
        if (column && column->kind == DEFINED_BY_DATA && !names_include(columns, node->name))
            g_ptr_array_add(columns, (void *)node);
    }
    return columns;
}

/* One row at random from each stretch: even steps could fall in with a period of the data. */
static RowSample *sample_within(const Instance *in, int from, int rows, int most) {
    RowSample *sample = g_new0(RowSample, 1);
    sample->instance = in;
    sample->count = MIN(most, rows);
    sample->numbers = g_new(double, sample->count);
    uint64_t random = 1;
    int row = -1, passed = 0;
    for (gint64 k = 0; k < sample->count; k++) {
        int first = (int)(k * rows / sample->count);
        int length = (int)((k + 1) * rows / sample->count) - first;
        int wanted = from + first + (length > 1 ? (int)(length * random_uniform(&random)) : 0);
        while (passed <= wanted)
            passed += in->usable_rows[++row];
        sample->numbers[k] = row + 1;
    }
    return sample;
}

RowSample *sample_new(const Instance *in, int most) {
    return sample_within(in, 0, in->rows, most);
}

RowSample *sample_around(const Instance *in, int middle, int count) {
    count = MIN(count, in->rows);
    return sample_within(in, CLAMP(middle - count / 2, 0, in->rows - count), count, count);
}

void sample_free(RowSample *sample) {
    if (!sample)
        return;
    rows_free(sample->rows);
    outline_free(sample->outline);
    g_free(sample->numbers);
    g_free(sample);
}

double *sample_values(const RowSample *sample, const double *x, const Node *formula, Fault *fault) {
    const Instance *in = sample->instance;
    g_autofree double *point = instance_point(in, x);
    g_autofree double *values = zeroed_array(sample->count, sizeof(double));
    Expansion *expansion = instance_expansion(in, point, fault);
    bool ok = compile_curve(expansion, formula, NULL, sample->count, sample->numbers, values);
    expansion_free(expansion);
    return ok ? g_steal_pointer(&values) : NULL;
}

static Parameters parameters_of(const Instance *in) {
    return (Parameters){in->n, in->position, in->lower};
}

static Program *program_of(const Instance *in, const Node *formula, const char *column, int count,
                           const double *at) {
    Fault ignored = {0};
    Expansion *x = instance_expansion(in, NULL, &ignored);
    Program *program = compile_rows(x, formula, column, count, at);
    expansion_free(x);
    fault_clear(&ignored);
    return program;
}

Rows *fit_differentiable(const Instance *in, const Node *formula, const char *column, int count,
                         const double *at) {
    Program *program = program_of(in, formula, column, count, at);
    return program ? rows_new(program, count, parameters_of(in)) : NULL;
}

static void evaluate(void *context, const double *x, int columns, const int *which, double *r,
                     double *jacobian) {
    rows_evaluate(((RowSample *)context)->rows, x, columns, which, r, jacobian);
}

static void guess(void *context, Set open, Set linear, int focus, uint64_t *random, double *x) {
    const RowSample *sample = context;
    outline_guess(sample->outline, sample->instance->box, open, linear, focus, random, x);
}

bool sample_compile(RowSample *sample, bool for_search) {
    const Instance *in = sample->instance;
    Program *program =
        program_of(in, fit_residual(&in->problem->goal), NULL, sample->count, sample->numbers);
    if (!program)
        return false;
    sample->rows = rows_new(program, sample->count, parameters_of(in));
    if (!sample->rows)
        return false;
    sample->outline = for_search ? outline_new(program, sample->count, parameters_of(in)) : NULL;
    sample->residuals = (Residuals){in->n, sample->count, sample, evaluate, .guess = guess};
    if (sample->outline) {
        sample->residuals.coupling = outline_coupling(sample->outline);
        sample->residuals.cost = outline_cost(sample->outline);
    }
    return sample->outline || !for_search;
}
