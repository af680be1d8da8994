/* CSV files. Names begin with a letter, so no spreadsheet takes a cell for a formula. */
#include "expr/syntax/syntax.h"
#include "repl/text/csv_cells.h"
#include "repl/text/text.h"

#include <csv.h>
#include <math.h>
#include <string.h>

/* The table has a column for each variable, up to this many. */
enum { MOST_COLUMNS = 1000 };

static void append_text(GString *out, const char *text) {
    if (!strpbrk(text, ",\"\n")) {
        g_string_append(out, text);
        return;
    }
    gsize before = out->len;
    size_t size = csv_write(NULL, 0, text, strlen(text));
    csv_write(g_string_set_size(out, before + size)->str + before, size, text, strlen(text));
}

static void append_name(GString *out, const Layout *layout, int position) {
    g_autofree char *name = layout_name(layout, position);
    append_text(out, name);
}

void csv_append_numbers(GString *out, int count, const double *numbers, bool fast) {
    for (int k = 0; k < count; k++) {
        g_string_append_c(out, ',');
        if (!isnan(numbers[k]))
            g_string_append(out, fast && isfinite(numbers[k]) ? number_exact_fast(numbers[k]).text
                                                              : number_exact(numbers[k]).text);
    }
}

/* A spreadsheet would run a text such as =A1 as a formula, but not after an apostrophe. */
void csv_append_datum(GString *out, const Definition *column, int row) {
    g_autofree char *label = column_label(column, row);
    bool may_run = isnan(column->values[row]) && *label && strchr("=+-@\t\r", *label);
    g_autofree char *text = g_strconcat(may_run ? "'" : "", label, NULL);
    append_text(out, text);
}

/* Adds the variables to these headings, and returns how many. */
static int append_headings(GString *out, const Instance *in, const char *headings) {
    g_auto(GStrv) taken = g_strsplit(headings, ",", -1);
    int variables = in->n <= MOST_COLUMNS ? in->n : 0;
    g_string_append(out, headings);
    for (int i = 0; i < variables; i++) {
        bool clashes = g_strv_contains((const char *const *)taken,
                                       layout_owner(in->layout, in->position[i])->name);
        append_name(g_string_append(out, clashes ? ",var_" : ","), in->layout, in->position[i]);
    }
    g_string_append_c(out, '\n');
    return variables;
}

/* These columns come last, so that the others keep the places that they have always had. */
static void append_step_headings(GString *out, const Instance *in, int variables) {
    g_string_truncate(out, out->len - 1);
    g_string_append(out, ",predicted_decrease,step_length");
    for (int i = 0; i < variables; i++) {
        g_autofree char *name = instance_name(in, i), *heading = g_strconcat("step_", name, NULL);
        append_text(g_string_append_c(out, ','), heading);
    }
    g_string_append_c(out, '\n');
}

/* The step that ρ judged, also if it was rejected. In a line search, the length is α. */
static void append_step(GString *out, const Trial *trial, int variables) {
    const Candidate *step = &trial->candidates[trial->chosen];
    g_autofree double *s = g_new(double, variables + 1);
    vector_step(variables, step->point, -1, trial->model->x, s);
    csv_append_numbers(out, 2, (double[]){trial->predicted, step->length}, false);
    csv_append_numbers(out, variables, s, false);
}

GString *csv_of_table(Run *run) {
    bool constrained = instance_is_constrained(run->instance);
    g_autofree char *headings =
        g_strconcat("k,f,scaled_gradient_norm,delta,rho,rho_c,step,accepted",
                    constrained ? ",violation,outer,penalty" : "", NULL);
    GString *out = g_string_new(NULL);
    int variables = append_headings(out, run->instance, headings);
    append_step_headings(out, run->instance, variables);
    for (int k = 1; k <= run_position(run); k++) {
        const Row *row = run_row(run, k);
        g_string_append_printf(out, "%d", k);
        csv_append_numbers(
            out, 5, (double[]){row->f, row->gradient_norm, row->radius, row->rho, row->rho_c},
            false);
        g_string_append_printf(out, ",%s,%s", step_kinds[row->kind].name,
                               row->accepted ? "true" : "false");
        csv_append_numbers(out, constrained ? 3 : 0,
                           (double[]){row->violation, row->outer ? (double)row->outer : NAN,
                                      row->outer ? row->penalty : NAN},
                           false);
        const Trial *trial = run_trial(run, k); /* NULL after Ctrl-C */
        if (trial) {
            csv_append_numbers(out, variables, trial->model->x, false);
            append_step(out, trial, variables);
        }
        g_string_append_c(out, '\n');
    }
    return out;
}

static void append_attempts(GString *out, const Instance *in, const char *k, int count,
                            const Attempt *attempts, int variables) {
    for (int j = 0; j < count; j++) {
        const Attempt *a = &attempts[j];
        g_string_append_printf(out, "%s,%s,%s", k, step_kinds[a->kind].name,
                               a->taken ? "true" : "false");
        csv_append_numbers(
            out, instance_is_constrained(in) ? 5 : 4,
            (double[]){in->sign * a->f, a->length, a->predicted, a->rho, a->violation}, false);
        csv_append_numbers(out, variables, a->x, false);
        g_string_append_c(out, '\n');
    }
}

GString *csv_of_trials(Run *run) {
    const Instance *in = run->instance;
    GString *out = g_string_new(NULL);
    int variables = append_headings(out, in,
                                    instance_is_constrained(in)
                                        ? "k,step,accepted,f,length,predicted,rho,violation"
                                        : "k,step,accepted,f,length,predicted,rho");
    const Trial *trial; /* NULL after Ctrl-C */
    for (int k = 1; k <= run_position(run) && (trial = run_trial(run, k)); k++)
        append_attempts(out, in, number_exact(k).text, trial->tried, trial->attempts, variables);
    Result r = run_result(run);
    append_attempts(out, in, "", run->finished ? r.tried : 0, r.attempts, variables);
    return out;
}

static const char *const sides[] = {"", "lower", "upper"};

/* The rows of a group begin with its labels. */
static void append_group(GString *out, const Problem *problem) {
    for (int k = 0; problem->group && k < problem->goal.fit->by->count; k++) {
        csv_append_datum(out, problem_by_column(problem, k), 0);
        g_string_append_c(out, ',');
    }
}

static void append_constraint_rows(GString *out, const Instance *in, const ConstraintResult *c) {
    const Constrained *rows = &in->typed.callbacks;
    bool fast = c->count > MOST_COLUMNS;
    for (int row = 0; row < c->count; row++) {
        g_autofree char *name = g_strconcat("subject to ", instance_row_name(in, row), NULL);
        append_group(out, in->problem);
        append_text(out, name);
        csv_append_numbers(out, 3, (double[]){c->values[row], rows->lower[row], rows->upper[row]},
                           fast);
        g_string_append(g_string_append_c(out, ','), sides[c->active[row]]);
        csv_append_numbers(out, 2, (double[]){constraint_multiplier(in, c, row), NAN}, fast);
        g_string_append_c(out, '\n');
    }
}

static void append_solution(GString *out, const Run *run) {
    const Instance *in = run->instance;
    Result r = run_result(run);
    bool fast = in->n > MOST_COLUMNS;
    const double *errors = run->review ? run->review->covariance.error : NULL;
    for (int position = 0, i = 0; position < in->layout->size; position++) {
        bool is_free = i < in->n && in->position[i] == position;
        append_group(out, in->problem);
        append_name(out, in->layout, position);
        csv_append_numbers(out, 3,
                           (double[]){is_free ? r.x[i] : in->lower[position], in->lower[position],
                                      in->upper[position]},
                           fast);
        g_string_append(g_string_append_c(out, ','), is_free ? sides[r.active[i]] : "fixed");
        csv_append_numbers(out, 2,
                           (double[]){is_free && r.active[i] ? fabs(r.g[i]) : NAN,
                                      is_free && errors ? errors[i] : NAN},
                           fast);
        g_string_append_c(out, '\n');
        i += is_free;
    }
    append_constraint_rows(out, in, &r.constraints);
}

GString *csv_of_solution(const GPtrArray *runs) {
    static const char *const headings[] = {"name",   "value",      "lower",     "upper",
                                           "active", "multiplier", "std_error", NULL};
    const Problem *problem = ((const Run *)runs->pdata[0])->instance->problem;
    GString *out = g_string_new(NULL);
    for (int k = 0; problem->group && k < problem->goal.fit->by->count; k++) {
        const char *name = problem_by_column(problem, k)->name;
        g_string_append_printf(out, "%s%s,", g_strv_contains(headings, name) ? "by_" : "", name);
    }
    for (int k = 0; headings[k]; k++)
        g_string_append_printf(out, "%s%c", headings[k], headings[k + 1] ? ',' : '\n');
    for (guint k = 0; k < runs->len; k++)
        append_solution(out, runs->pdata[k]);
    return out;
}
