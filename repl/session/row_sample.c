#include "repl/session/row_sample.h"

#include <math.h>
#include <string.h>

GPtrArray *columns_in(const Problem *problem, const Node *formula) {
    g_autoptr(GPtrArray) names = names_found(&problem->definitions, formula);
    GPtrArray *columns = g_ptr_array_new();
    for (guint k = 0; k < names->len; k++) {
        const Node *node = names->pdata[k];
        const Definition *column = definitions_find(&problem->definitions, node->name);
        if (column && column->kind == DEFINED_BY_DATA && !names_include(columns, node->name))
            g_ptr_array_add(columns, (void *)node);
    }
    return columns;
}

static void find_losses(const RowSample *sample, SamplePart *part) {
    const Response *response = part->response;
    const double *x = sample->instance->free_start; /* neither depends on it */
    Fault ignored = {0};
    g_autofree double *observed = sample_values(sample, part, x, response->observed, &ignored);
    g_autofree double *argument =
        response->loss_argument ? sample_values(sample, part, x, response->loss_argument, &ignored)
                                : NULL;
    fault_clear(&ignored);
    part->losses = g_new(RowLoss, part->count);
    for (int k = 0; k < part->count; k++)
        part->losses[k] =
            (RowLoss){response->loss, observed ? observed[k] : NAN, argument ? argument[k] : NAN};
}

/* The observations that a sample is drawn from: response after response, in the rows of a list. */
typedef struct {
    const GArray *rows; /* NULL for all */
    int skipped, count; /* it takes `count` of them, after so many */
} Population;

/* The place of observation k of a sample among those that it is drawn from. It takes one at random
   from each stretch: even steps could fall in with a period of the data. */
static int place_of(gint64 k, int size, Population from, uint64_t *random) {
    if (size == from.count)
        return from.skipped + (int)k;
    int first = (int)(k * from.count / size);
    int stretch = (int)((k + 1) * from.count / size) - first;
    return from.skipped + first + (stretch > 1 ? (int)(stretch * random_uniform(random)) : 0);
}

static RowSample *draw_sample(const Instance *in, Population from, int most) {
    const Fit *fit = in->problem->goal.fit;
    int size = MIN(most, from.count), length = from.rows ? (int)from.rows->len : in->data_rows;
    double *numbers = g_new(double, size);
    RowSample *sample = g_new(RowSample, 1);
    *sample = (RowSample){
        .instance = in, .count = size, .numbers = numbers, .part = g_new0(SamplePart, fit->count)};
    uint64_t random = 1;
    int taken = 0, passed = 0, wanted = size > 0 ? place_of(0, size, from, &random) : 0;
    for (int response = 0; response < fit->count; response++) {
        const bool *usable = instance_rows_of(in, response);
        int first = taken;
        for (int k = 0; k < length && taken < size; k++) {
            int row = from.rows ? g_array_index(from.rows, int, k) : k;
            if (usable[row] && passed++ == wanted) {
                numbers[taken++] = row + 1;
                wanted = place_of(taken, size, from, &random);
            }
        }
        if (taken > first)
            sample->part[sample->parts++] = (SamplePart){&fit->responses[response], first,
                                                         taken - first, .numbers = numbers + first};
    }
    for (int p = 0; p < sample->parts; p++)
        if (sample->part[p].response->loss != LOSS_SQUARES)
            find_losses(sample, &sample->part[p]);
    return sample;
}

RowSample *sample_new(const Instance *in, int most) {
    return draw_sample(in, (Population){.count = in->rows}, most);
}

RowSample *sample_around(const Instance *in, int middle, int count) {
    count = MIN(count, in->rows);
    return draw_sample(
        in, (Population){NULL, CLAMP(middle - count / 2, 0, in->rows - count), count}, count);
}

RowSample *sample_of_rows(const Instance *in, const GArray *rows, int most) {
    int count = 0;
    for (int response = 0; response < in->problem->goal.fit->count; response++)
        for (guint k = 0; k < rows->len; k++)
            count += instance_rows_of(in, response)[g_array_index(rows, int, k)];
    return draw_sample(in, (Population){rows, 0, count}, most);
}

void sample_free(RowSample *sample) {
    if (!sample)
        return;
    for (int p = 0; p < sample->parts; p++) {
        rows_free(sample->part[p].rows);
        outline_free(sample->part[p].outline);
        g_free(sample->part[p].losses);
    }
    g_free((void *)sample->box.lower);
    g_free((void *)sample->box.upper);
    g_free(sample->parameters);
    g_free(sample->positions);
    g_free(sample->part);
    g_free(sample->numbers);
    g_free(sample);
}

double *sample_values(const RowSample *sample, const SamplePart *part, const double *x,
                      const Node *formula, Fault *fault) {
    const Instance *in = sample->instance;
    g_autofree double *point = instance_point(in, x);
    g_autofree double *values = zeroed_array(part->count, sizeof(double));
    Expansion *expansion = instance_expansion(in, point, fault);
    bool ok = compile_curve(expansion, formula, NULL, part->count, part->numbers, values);
    expansion_free(expansion);
    return ok ? g_steal_pointer(&values) : NULL;
}

double *sample_residuals(const RowSample *sample, const double *x, ResidualForm form,
                         Fault *fault) {
    g_autofree double *all = zeroed_array(sample->count, sizeof(double));
    for (const SamplePart *part = sample->part; part < sample->part + sample->parts; part++) {
        g_autofree double *r = sample_values(sample, part, x, part->response->difference, fault);
        if (!r)
            return NULL;
        for (int k = 0; k < part->count; k++)
            all[part->first + k] =
                part->losses ? loss_residual(part->losses[k], form, r[k]).value : r[k];
    }
    return g_steal_pointer(&all);
}

static Program *program_of(const Instance *in, const Node *formula, Abscissas where) {
    Fault ignored = {0};
    ExpansionSetup setup = instance_setup(in);
    setup.curve_row = where.row;
    Expansion *x = expansion_new(setup, in->layout, &ignored);
    Program *program = compile_rows(x, formula, where.column, where.count, where.at);
    expansion_free(x);
    fault_clear(&ignored);
    return program;
}

Rows *fit_differentiable(const Instance *in, const Node *formula, Abscissas where) {
    Program *program = program_of(in, formula, where);
    return program ? rows_new(program, where.count, (Parameters){in->n, in->position, in->lower})
                   : NULL;
}

static void evaluate(void *context, const double *x, int columns, const int *which, double *r,
                     double *jacobian) {
    const RowSample *sample = context;
    for (const SamplePart *part = sample->part; part < sample->part + sample->parts; part++) {
        double *own = columns > 0 ? jacobian + part->first : NULL;
        rows_evaluate(part->rows, x, columns, which, r + part->first, own, sample->count);
        for (int k = 0; part->losses && k < part->count; k++) {
            ScaledResidual scaled =
                loss_residual(part->losses[k], sample->form, r[part->first + k]);
            r[part->first + k] = scaled.value;
            for (int j = 0; j < columns; j++)
                own[(size_t)j * sample->count + k] *= scaled.slope;
        }
    }
}

/* The part with the focus goes first, and the others guess the parameters that it does not use. */
static void guess(void *context, Set open, Set linear, int focus, uint64_t *random, double *x) {
    const RowSample *sample = context;
    int first = 0;
    while (focus >= sample->part[first].first + sample->part[first].count)
        first++;
    for (int p = 0; p < sample->parts && open; p++) {
        const SamplePart *part = &sample->part[(first + p) % sample->parts];
        Set own = p == sample->parts - 1 ? open : open & part->uses;
        outline_guess(part->outline, sample->box, own, linear,
                      (focus - sample->part[first].first) % part->count, random, x);
        open &= ~own;
    }
}

static Period period(void *context, int i, const double *x) {
    const RowSample *sample = context;
    Period found = {0};
    for (int p = 0; p < sample->parts && found.length == 0; p++)
        found.length = outline_period(sample->part[p].outline, i, x, &found.is_angle);
    return found;
}

void sample_set_form(RowSample *sample, ResidualForm form) {
    sample->form = form;
    bool stays_linear =
        form == FORM_LINEAR || fit_is_least_squares(sample->instance->problem->goal.fit);
    sample->residuals.coupling = stays_linear && sample->has_coupling ? sample->coupling : NULL;
}

void sample_take_coupling(RowSample *sample, const RowSample *other) {
    memcpy(sample->coupling, other->coupling, sizeof sample->coupling);
    sample->has_coupling = other->has_coupling;
    sample_set_form(sample, sample->form);
}

/* Without `open`, all the free variables. `read` tells of all the variables. */
static int choose_parameters(RowSample *sample, const bool *open, const bool *read) {
    const Instance *in = sample->instance;
    double *lower = g_new(double, in->n + 1), *upper = g_new(double, in->n + 1);
    sample->parameters = g_new(int, in->n + 1);
    sample->positions = g_new(int, in->n + 1);
    int n = 0;
    for (int i = 0; i < in->n; i++)
        if (!open || (open[i] && read[in->position[i]])) {
            lower[n] = in->box.lower[i];
            upper[n] = in->box.upper[i];
            sample->positions[n] = in->position[i];
            sample->parameters[n++] = i;
        }
    sample->box = (Box){n, lower, upper};
    return n;
}

/* Adds what the formula of one part tells a search. */
static void outline_part(RowSample *sample, SamplePart *part, const Program *program,
                         Parameters parameters) {
    part->outline = outline_new(program, part->count, parameters);
    sample->blind |= !part->outline;
    sample->residuals.cost += part->outline ? outline_cost(part->outline) : program_cost(program);
    part->uses = part->outline ? outline_uses(part->outline) : 0;
    for (int i = 0; part->outline && i < parameters.n; i++)
        sample->coupling[i] |= outline_coupling(part->outline)[i];
}

/* `values` has all the variables. */
static bool compile(RowSample *sample, const bool *open, const double *values, bool for_search) {
    const Instance *in = sample->instance;
    g_autofree Program **programs = zeroed_array(sample->parts + 1, sizeof(Program *));
    g_autofree bool *read = zeroed_array(in->layout->size + 1, sizeof(bool));
    bool ok = true;
    for (int p = 0; ok && p < sample->parts; p++) {
        const SamplePart *part = &sample->part[p];
        programs[p] = program_of(in, part->response->difference,
                                 (Abscissas){.count = part->count, .at = part->numbers});
        ok = programs[p] != NULL;
        if (ok && open)
            program_mark_variables(programs[p], read);
    }
    int n = choose_parameters(sample, open, read);
    Parameters parameters = {n, sample->positions, values};
    sample->residuals =
        (Residuals){.n = n, .rows = sample->count, .context = sample, .evaluate = evaluate};
    ok = ok && (!for_search || n <= MOST_SEARCHED);
    for (int p = 0; p < sample->parts && programs[p]; p++) {
        if (ok && for_search)
            outline_part(sample, &sample->part[p], programs[p], parameters);
        sample->part[p].rows = rows_new(programs[p], sample->part[p].count, parameters);
        ok = ok && sample->part[p].rows;
    }
    sample->blind |= !for_search;
    sample->has_coupling = !sample->blind;
    sample->residuals.guess = sample->blind ? NULL : guess;
    sample->residuals.period = sample->blind ? NULL : period;
    sample_set_form(sample, FORM_LOSS);
    return ok;
}

bool sample_compile(RowSample *sample, bool for_search) {
    return compile(sample, NULL, sample->instance->lower, for_search);
}

bool sample_compile_some(RowSample *sample, const bool *open, const double *x) {
    g_autofree double *point = instance_point(sample->instance, x);
    return compile(sample, open, point, true);
}
