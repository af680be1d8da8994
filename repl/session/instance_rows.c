/* Which rows each response of a fit uses: those that meet its condition, have all its values, and
   have some weight. */
#include "expr/derive/derive.h"
#include "repl/session/instance_parts.h"

#include <math.h>
#include <string.h>

static const Definition *column_named(const Instance *in, const Node *node) {
    const Definition *column = definitions_find(&in->problem->definitions, node->name);
    return column && column->kind == DEFINED_BY_DATA ? column : NULL;
}

/* Returns how many rows it drops. */
static int drop_incomplete(const Instance *in, bool *usable, const Node *formula, Fault *fault) {
    g_autoptr(GPtrArray) names = names_found(&in->problem->definitions, formula);
    int dropped = 0;
    for (guint k = 0; k < names->len; k++) {
        const Node *node = names->pdata[k];
        const Definition *column = column_named(in, node);
        if (!column)
            continue;
        if (column->problem && !column->labels)
            return refuse(fault, node->span, "%s", column->problem);
        if (column->rows != in->data_rows)
            return refuse(fault, node->span, "the column '%s' has %d rows, but the fit has %d",
                          node->name, column->rows, in->data_rows);
        for (int row = 0; row < in->data_rows; row++) {
            bool drop = usable[row] &&
                        (column->problem ? !column->labels[row] : isnan(column->values[row]));
            usable[row] &= !drop;
            dropped += drop;
        }
    }
    return dropped;
}

/* The formula in each row that the response still has, and NaN in the others; to be freed. NULL on
   an error. A column as a whole, as in mean(t), has those rows too. */
static double *values_by_row(Instance *in, int response, const Node *formula, Fault *fault) {
    const bool *usable = instance_rows_of(in, response);
    memcpy(in->usable_rows, usable, (size_t)in->data_rows * sizeof *usable);
    g_autofree double *values = zeroed_array(in->data_rows, sizeof *values);
    Expansion *x = instance_expansion(in, NULL, fault);
    bool ok =
        compile_row_values(x, in->problem->goal.fit->responses[response].rows, formula, values);
    expansion_free(x);
    int count = 0;
    for (int row = 0; row < in->data_rows; row++)
        count += usable[row];
    for (int row = in->data_rows; ok && row-- > 0;)
        values[row] = usable[row] ? values[--count] : NAN;
    return ok ? g_steal_pointer(&values) : NULL;
}

/* Drops the rows where the size of the formula is this, and returns how many. */
static int drop_where(Instance *in, int response, const Node *formula, double size, Fault *fault) {
    g_autofree double *values = values_by_row(in, response, formula, fault);
    int dropped = 0;
    for (int row = 0; values && row < in->data_rows; row++)
        if (fabs(values[row]) == size) {
            instance_rows_of(in, response)[row] = false;
            dropped++;
        }
    return dropped;
}

/* A cell such as <0.1 keeps its column from being used, but not if the fit leaves that row out. */
static void forgive_words(Instance *in, const Node *formula) {
    g_autoptr(GPtrArray) names = names_found(&in->problem->definitions, formula);
    for (guint k = 0; k < names->len; k++) {
        const Definition *column = column_named(in, names->pdata[k]);
        const DataColumn *whole =
            column && column->problem ? &in->problem->data->columns[column->place - 1] : NULL;
        if (!whole || whole->is_text || !whole->only_words)
            continue;
        int row = 0;
        while (row < column->rows &&
               !(in->usable_rows[row] && column->labels[row] && isnan(column->values[row])))
            row++;
        Definition *copy = source_alloc(in->kept, sizeof *copy);
        *copy = *column;
        copy->problem = NULL;
        if (row < column->rows) {
            g_autofree char *problem =
                data_problem_at(whole, problem_row_in_data(in->problem, row));
            copy->problem = name_intern(in->problem->definitions.name_table, problem);
        }
        definitions_add(&instance_own_problem(in)->definitions, copy);
    }
}

static bool refuse_row(const Instance *in, const Node *node, int row, const char *rule,
                       double value, Fault *fault) {
    return refuse(fault, node->span, "%s, but this is %s in row %d", rule,
                  number_rounded(value, 10).text, problem_row_in_data(in->problem, row) + 1);
}

static bool check_counts(Instance *in, int k, Fault *fault) {
    const double rounding = 1e-6; /* of a count that was computed, as from a percentage */
    const Response *response = &in->problem->goal.fit->responses[k];
    g_autofree double *y = values_by_row(in, k, response->left, fault);
    g_autofree double *trials = response->loss == LOSS_BINOMIAL
                                    ? values_by_row(in, k, response->loss_argument, fault)
                                    : NULL;
    for (int row = 0; !fault->message && row < in->data_rows; row++) {
        if (!instance_rows_of(in, k)[row])
            continue;
        if (!(y[row] >= 0 && y[row] < INFINITY))
            return refuse_row(in, response->left, row, "a count is 0 or more", y[row], fault);
        if (trials && !(trials[row] >= y[row] && trials[row] < INFINITY))
            return refuse_row(in, response->loss_argument, row,
                              "the number of trials is at least that of the successes", trials[row],
                              fault);
        if (fabs(y[row] - round(y[row])) > rounding * y[row])
            refuse_row(in, response->left, row,
                       "the standard errors of this loss hold only for whole counts, not for rates "
                       "or fractions",
                       y[row], &in->doubt);
    }
    return !fault->message;
}

static bool check_threshold(Instance *in, int k, Fault *fault) {
    const Node *threshold = in->problem->goal.fit->responses[k].loss_argument;
    g_autofree double *values = values_by_row(in, k, threshold, fault);
    for (int row = 0; values && row < in->data_rows; row++)
        if (instance_rows_of(in, k)[row] && !(values[row] > 0))
            return refuse_row(in, threshold, row, "the K of loss huber is above 0", values[row],
                              fault);
    return values != NULL;
}

static bool select_rows(Instance *in, int k, Fault *fault) {
    const Response *response = &in->problem->goal.fit->responses[k];
    bool *usable = instance_rows_of(in, k);
    memset(usable, true, (size_t)in->data_rows * sizeof *usable);
    if (response->condition) {
        in->left_out.incomplete += drop_incomplete(in, usable, response->condition, fault);
        in->left_out.unselected +=
            fault->message ? 0 : drop_where(in, k, response->condition, 0, fault);
    }
    in->left_out.incomplete += drop_incomplete(in, usable, response->difference, fault);
    in->left_out.incomplete += drop_incomplete(in, usable, response->loss_argument, fault);
    return !fault->message;
}

static bool weigh_rows(Instance *in, int k, Fault *fault) {
    const Response *response = &in->problem->goal.fit->responses[k];
    Fault ignored = {0}; /* the objective will meet the same error */
    if (response->sigma && !formula_has_variables(&in->problem->definitions, response->sigma, NULL))
        in->left_out.weightless += drop_where(in, k, response->sigma, INFINITY, &ignored);
    fault_clear(&ignored);
    if (loss_is_of_counts(response->loss) && !check_counts(in, k, fault))
        return false;
    if (response->loss == LOSS_BINOMIAL)
        in->left_out.weightless += drop_where(in, k, response->loss_argument, 0, fault);
    return response->loss != LOSS_HUBER || check_threshold(in, k, fault);
}

/* Counts the observations, and fills the first set with the rows of any response. */
static void unite_rows(Instance *in) {
    memset(in->usable_rows, false, (size_t)in->data_rows * sizeof(bool));
    in->rows = 0;
    for (int k = 0; k < in->problem->goal.fit->count; k++) {
        const bool *usable = instance_rows_of(in, k);
        for (int row = 0; row < in->data_rows; row++) {
            in->usable_rows[row] |= usable[row];
            in->rows += usable[row];
        }
    }
}

static bool refuse_no_rows(const Instance *in, Fault *fault) {
    const char *cause = "has every value that this fit needs";
    if (in->left_out.weightless > 0)
        cause = "has any weight";
    else if (in->left_out.incomplete == 0)
        cause = "meets the condition";
    return refuse(fault, in->problem->goal.span, "no row of the data %s", cause);
}

bool find_usable_rows(Instance *in, Fault *fault) {
    const Fit *fit = in->problem->goal.fit;
    in->usable_rows = g_new0(bool, (gsize)(fit->count + 1) * in->data_rows);
    bool ok = true;
    for (int k = 0; ok && k < fit->count; k++)
        ok = select_rows(in, k, fault);
    unite_rows(in);
    if (ok)
        forgive_words(in, fit->formula);
    for (int k = 0; ok && k < fit->count; k++)
        ok = weigh_rows(in, k, fault);
    unite_rows(in);
    return ok && (in->rows > 0 || refuse_no_rows(in, fault));
}

bool instance_check_rows(const Instance *in, const Result *result, Fault *fault) {
    if (!in->problem->goal.fit || isfinite(result->f))
        return true;
    g_autofree double *point = instance_point(in, result->x);
    const Fit *fit = in->problem->goal.fit;
    Fault ignored = {0};
    Expansion *x = instance_expansion(in, point, &ignored);
    compile_diagnosis(x, fit->formula, fault);
    expansion_free(x);
    fault_clear(&ignored);
    if (!fault->message || fault->provisional) {
        fault_clear(fault);
        return true;
    }
    fault_advise(fault, "no start changes that, so mend the data or the formula");
    return false;
}
