/* export fit: each row of the data that was fitted, with the model, the residual and the band. */
#include "repl/text/csv_cells.h"
#include "repl/text/text.h"

#include <math.h>

enum { FITTED, RESIDUAL, BAND_LOW, BAND_HIGH, RESULTS };
static const char *const result_names[RESULTS] = {"fitted", "residual", "band_low", "band_high"};
static const double band_level = 0.95;

/* The file's columns, and the typed tables that stand for columns. */
static GPtrArray *columns_of(const Instance *in) {
    const Problem *problem = in->problem;
    GPtrArray *columns = g_ptr_array_new();
    for (guint k = 0; k < problem->definitions.list->len; k++) {
        const Definition *column = problem->definitions.list->pdata[k];
        if (column->kind == DEFINED_BY_DATA && column->rows == in->data_rows &&
            (column->typed || problem->data->columns[column->place - 1].name == column->name))
            g_ptr_array_add(columns, (void *)column);
    }
    return columns;
}

/* With several responses, each one's results begin with its name, or else its number. */
static void append_headings(GString *out, const Instance *in) {
    const Fit *fit = in->problem->goal.fit;
    g_autoptr(GPtrArray) columns = columns_of(in);
    g_autoptr(GPtrArray) taken = g_ptr_array_new_with_free_func(g_free);
    for (guint k = 0; k < columns->len; k++)
        g_ptr_array_add(taken, g_strdup(((const Definition *)columns->pdata[k])->name));
    for (int k = 0; k < fit->count * RESULTS; k++) {
        const Node *left = fit->responses[k / RESULTS].left;
        GString *name = g_string_new(NULL);
        if (fit->count > 1 && left->kind == NODE_NAME)
            g_string_printf(name, "%s_", left->name);
        else if (fit->count > 1)
            g_string_printf(name, "response%d_", k / RESULTS + 1);
        g_string_append(name, result_names[k % RESULTS]);
        while (g_ptr_array_find_with_equal_func(taken, name->str, g_str_equal, NULL))
            g_string_append(name, "_2");
        g_ptr_array_add(taken, g_string_free(name, FALSE));
    }
    for (guint k = 0; k < taken->len; k++)
        g_string_append_printf(out, "%s%c", (char *)taken->pdata[k],
                               k + 1 < taken->len ? ',' : '\n');
}

/* Fills one response's results in `results`, which has `width` numbers for each row of the data. */
static bool fill_results(const Run *run, const RowSample *all, const SamplePart *part,
                         double *results, size_t width, Fault *fault) {
    const Instance *in = run->instance;
    const double *x = run_result(run).x;
    g_autofree double *observed = sample_values(all, part, x, part->response->observed, fault);
    g_autofree double *fitted = zeroed_array(part->count, sizeof(double));
    g_autofree double *error = zeroed_array(part->count, sizeof(double));
    Abscissas rows = {.count = part->count, .at = part->numbers};
    if (!observed || !review_errors(run->review, in, x, part->response->model, rows, fitted, error))
        return refuse(fault, (Span){0}, "interrupted");
    double reach = run->review ? review_reach(run->review, in, band_level) : NAN;
    for (int k = 0; k < part->count; k++) {
        double *row = results + ((size_t)part->numbers[k] - 1) * width;
        row[FITTED] = fitted[k];
        row[RESIDUAL] = observed[k] - fitted[k];
        row[BAND_LOW] = fitted[k] - reach * error[k];
        row[BAND_HIGH] = fitted[k] + reach * error[k];
    }
    return true;
}

static bool append_rows(GString *out, const Run *run, Fault *fault) {
    enum { MANY_ROWS = 10000 };
    const Instance *in = run->instance;
    const Fit *fit = in->problem->goal.fit;
    size_t width = (size_t)fit->count * RESULTS;
    g_autofree double *results = zeroed_array(width * in->data_rows, sizeof(double));
    for (size_t k = 0; k < width * in->data_rows; k++)
        results[k] = NAN;
    g_autoptr(RowSample) all = sample_new(in, in->rows);
    for (const SamplePart *part = all->part; part < all->part + all->parts; part++)
        if (!fill_results(run, all, part, results + (part->response - fit->responses) * RESULTS,
                          width, fault))
            return false;
    g_autoptr(GPtrArray) columns = columns_of(in);
    for (int row = 0; row < in->data_rows; row++) {
        if (!in->usable_rows[row])
            continue;
        for (guint k = 0; k < columns->len; k++)
            csv_append_datum(k ? g_string_append_c(out, ',') : out, columns->pdata[k], row);
        csv_append_numbers(out, (int)width, results + row * width, in->rows > MANY_ROWS);
        g_string_append_c(out, '\n');
    }
    return true;
}

GString *csv_of_fit(const GPtrArray *runs, Fault *fault) {
    g_autoptr(GString) out = g_string_new(NULL);
    append_headings(out, ((const Run *)runs->pdata[0])->instance);
    for (guint k = 0; k < runs->len; k++)
        if (!append_rows(out, runs->pdata[k], fault))
            return NULL;
    return g_steal_pointer(&out);
}
