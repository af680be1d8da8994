/* Which column of a student's file is which, and how precisely it was printed. */
#include "repl/session/marking.h"

#include <math.h>
#include <string.h>

/* Headings, as plain_name leaves them. Those in the last list are known not to be variables. */
static const char *const headings[QUANTITIES + 1][24] = {
    [QUANTITY_RADIUS] = {"delta", "δ", "∆", "radius", "rad", "trradius", "trustradius", "tr",
                         "del"},
    [QUANTITY_RATIO] = {"rho", "ρ", "ratio"},
    [QUANTITY_ALPHA] = {"alpha", "α", "steplength", "stepsize"},
    [QUANTITY_F] = {"f", "fx", "fxy", "fval", "fun", "objective", "obj", "fvalue", "value"},
    [QUANTITIES] = {"k",     "i",     "n",     "it",       "iter",     "iteration",
                    "step",  "row",   "index", "accepted", "ok",       "g",
                    "gnorm", "normg", "grad",  "gradnorm", "normgrad", "scaledgradientnorm",
                    "rhoc",  "time",  "error"},
};

/* In lower case, with only letters and digits: x[1], X_1 and "x 1" are all x1. To be freed. */
static char *plain_name(const char *text) {
    g_autofree char *lower = g_utf8_strdown(text, -1);
    GString *name = g_string_new(NULL);
    for (const char *c = lower; *c; c = g_utf8_next_char(c))
        if (g_unichar_isalnum(g_utf8_get_char(c)) || g_str_has_prefix(c, "∆"))
            g_string_append_unichar(name, g_utf8_get_char(c));
    return g_string_free(name, FALSE);
}

/* With `indexed`, x_k stands for x. */
static bool is_headed(const DataColumn *column, const char *wanted, bool indexed) {
    const char *spellings[] = {column->name, column->header ? column->header : ""};
    for (size_t k = 0; k < G_N_ELEMENTS(spellings); k++) {
        g_autofree char *name = plain_name(spellings[k]);
        if (g_str_has_prefix(name, wanted) &&
            g_str_equal(name + strlen(wanted), indexed ? "k" : ""))
            return true;
    }
    return false;
}

/* Takes the first column with this heading out of the list. */
static const DataColumn *take_headed(GPtrArray *columns, const char *wanted) {
    for (int indexed = 0; indexed < 2; indexed++)
        for (guint k = 0; k < columns->len; k++)
            if (is_headed(columns->pdata[k], wanted, indexed))
                return g_ptr_array_remove_index(columns, k);
    return NULL;
}

static bool take_named_variables(Iterates *iterates, const Instance *in, GPtrArray *columns) {
    g_autoptr(GPtrArray) left = g_ptr_array_copy(columns, NULL, NULL);
    for (int i = 0; i < in->n; i++) {
        g_autofree char *name = instance_name(in, i), *plain = plain_name(name);
        if (!(iterates->x[i] = take_headed(left, plain)))
            return false;
    }
    for (int i = 0; i < in->n; i++)
        g_ptr_array_remove(columns, (void *)iterates->x[i]);
    return true;
}

static bool counts_rows(const DataColumn *column, int rows) {
    bool counts = column->values[0] == 0 || column->values[0] == 1;
    for (int row = 1; row < rows; row++)
        counts &= column->values[row] == floor(column->values[row]) &&
                  column->values[row] > column->values[row - 1];
    return counts;
}

/* x0 and x1 may stand for x and y; so may the columns that are left, if there are just enough. */
static bool take_other_variables(Iterates *iterates, GPtrArray *columns) {
    g_autoptr(GPtrArray) numbered = g_ptr_array_new();
    for (guint k = 0; k < columns->len; k++) {
        const DataColumn *column = columns->pdata[k];
        g_autofree char *name = plain_name(column->header ? column->header : "");
        if (name[0] == 'x' &&
            (g_ascii_isdigit(name[1]) || (name[1] == 'k' && g_ascii_isdigit(name[2]))))
            g_ptr_array_add(numbered, (void *)column);
    }
    if ((int)columns->len == iterates->n + 1 && counts_rows(columns->pdata[0], iterates->rows))
        g_ptr_array_remove_index(columns, 0);
    const GPtrArray *chosen = (int)numbered->len == iterates->n ? numbered : columns;
    for (int i = 0; i < iterates->n && (int)chosen->len == iterates->n; i++)
        iterates->x[i] = chosen->pdata[i];
    return (int)chosen->len == iterates->n;
}

static bool has_every_point(const Iterates *iterates, Fault *fault) {
    for (int i = 0; i < iterates->n; i++)
        if (iterates->x[i]->problem)
            return refuse(fault, (Span){0}, "%s", iterates->x[i]->problem);
    return true;
}

bool iterates_find(Iterates *iterates, const Instance *in, const Data *data, Fault *fault) {
    *iterates =
        (Iterates){.rows = data->rows, .n = in->n, .x = g_new0(const DataColumn *, in->n + 1)};
    g_autoptr(GPtrArray) columns = g_ptr_array_new();
    for (int k = 0; k < data->count; k++)
        if (!data->columns[k].is_text && data->columns[k].missing < data->rows)
            g_ptr_array_add(columns, &data->columns[k]);
    bool named = take_named_variables(iterates, in, columns);
    for (int quantity = QUANTITY_RADIUS; quantity <= QUANTITIES; quantity++)
        for (const char *const *heading = headings[quantity]; *heading; heading++) {
            const DataColumn *column = take_headed(columns, *heading);
            if (quantity < QUANTITIES && !iterates->other[quantity])
                iterates->other[quantity] = column;
        }
    if (named || take_other_variables(iterates, columns))
        return has_every_point(iterates, fault);
    g_autofree char *variables = instance_variables(in);
    return refuse(
        fault, (Span){0},
        "it is not clear which columns hold %s; give the file a header with those names, or "
        "name its columns, as in: check \"FILE\" as k, x, y, delta, rho",
        variables);
}

void iterates_clear(Iterates *iterates) {
    g_free((void *)iterates->x);
}

/* 0.25 may be exact, in a column that has 0.31416 too. So a number with few digits is read as if it
   had as many as the others, or as many decimals, whichever is the looser. */
double *iterates_tolerances(const Iterates *iterates, Quantity quantity, int variable) {
    enum { FEW_DIGITS = 2, DIGITS_OF_PERCENT_G = 6 };
    const DataColumn *const *columns =
        quantity == QUANTITY_X ? iterates->x : &iterates->other[quantity];
    int digits = 0, decimals = 0;
    double finest = INFINITY;
    for (int k = 0; k < (quantity == QUANTITY_X ? iterates->n : 1); k++)
        for (int row = 0; row < iterates->rows; row++) {
            Printed printed = columns[k]->printed[row];
            if (!isfinite(columns[k]->values[row]))
                continue;
            digits = MAX(digits, printed.digits);
            decimals = MAX(decimals, printed.decimals);
            finest = fmin(finest, printed.unit);
        }
    if (decimals == 0) { /* nobody rounds iterates to whole numbers */
        digits = MAX(digits, DIGITS_OF_PERCENT_G);
        finest = pow(10, -DIGITS_OF_PERCENT_G);
    }
    const DataColumn *column = columns[quantity == QUANTITY_X ? variable : 0];
    double *tolerances = g_new(double, iterates->rows);
    for (int row = 0; row < iterates->rows; row++) {
        double by_digits = pow(10, floor(log10(fabs(column->values[row]))) + 1 - digits);
        double unit = column->printed[row].unit;
        bool few = column->printed[row].digits <= FEW_DIGITS || decimals == 0;
        tolerances[row] = (few ? fmin(unit, fmax(finest, by_digits)) : unit) / 2;
    }
    return tolerances;
}
