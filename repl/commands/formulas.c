/* A formula by itself, and diff. */
#include "repl/commands/commands.h"
#include "repl/text/text.h"

#include <math.h>
#include <string.h>

void remark_on_undefined(Session *session, const Instance *in, const double *point,
                         const Node *formula) {
    Fault ignored = {0}, finding = {0};
    Expansion *x = instance_expansion(in, point, &ignored);
    compile_diagnosis(x, formula, &finding);
    if (finding.message)
        remark(session, EVENT_NOTE, finding.span, "%s", finding.message);
    expansion_free(x);
    fault_clear(&finding);
    fault_clear(&ignored);
}

void note_missing_objective(Session *session, const Instance *in) {
    if (!has_objective(in))
        remark(session, EVENT_NOTE, (Span){0},
               "there is no objective, so f is 0; a formula by itself prints its value, and "
               "diff(F, x) a derivative");
}

static bool mentions_variable(const Session *session, const GPtrArray *names) {
    for (guint k = 0; k < names->len; k++)
        if (names_variable(&session->problem.definitions, ((Node *)names->pdata[k])->name))
            return true;
    return false;
}

/* f is the objective, unless the user has taken that name. */
static const Node *with_objective(Session *session, Source *source, const Node *formula) {
    const char *f = name_intern(session->name_table, "f");
    const Node *objective = session->problem.goal.formula;
    return objective && !is_known_name(&session->problem, f)
               ? node_substitute(source, formula, f, objective)
               : formula;
}

/* Where formulas are taken: at the run's point, or else at the start. */
typedef struct {
    Problem bare; /* with definitions alone: arithmetic works whatever state the problem is in */
    Instance *built;
    const Instance *in;
    double *point;
    Expansion *x;
} Place;

static bool place_open(Place *place, Session *session, const Node *formula, Fault *fault) {
    *place =
        (Place){.bare = {.definitions = session->problem.definitions, .items = g_ptr_array_new()}};
    g_autoptr(GPtrArray) names = names_used(&session->problem.definitions, formula, fault);
    if (!names)
        return false;
    const Problem *problem = mentions_variable(session, names) ? &session->problem : &place->bare;
    if (!session->run)
        place->built = instance_build(problem, BUILD_VARIABLES, formula, &session->stop, fault);
    const Instance *in = place->in = session->run ? session->instance : place->built;
    if (!in)
        return false;
    place->point = session->run
                       ? instance_point(in, run_result(session->run).x)
                       : g_memdup2(in->start, (gsize)(in->layout->size + 1) * sizeof(double));
    place->x = instance_expansion(in, place->point, fault);
    return true;
}

static void place_close(Place *place) {
    g_clear_pointer(&place->x, expansion_free);
    g_free(place->point);
    instance_free(place->built);
    g_ptr_array_unref(place->bare.items);
}

bool is_array_formula(Session *session, const Node *formula) {
    Fault ignored = {0};
    Place place;
    Variable extent;
    bool is_array = place_open(&place, session, formula, &ignored) &&
                    compile_entries(place.x, formula, &extent);
    place_close(&place);
    fault_clear(&ignored);
    return is_array;
}

/* A matrix has a semicolon after each row. */
static void show_entries(Session *session, Span typed, const double *entries,
                         const Variable *extent) {
    enum { MOST_ENTRIES = 60 };
    g_autoptr(GString) list = g_string_new(NULL);
    for (int k = 0; k < MIN(extent->size, MOST_ENTRIES); k++) {
        if (k > 0)
            g_string_append(list,
                            extent->dimensions == 2 && k % extent->length[1] == 0 ? "; " : ", ");
        g_string_append(list, number_rounded(entries[k], 12).text);
    }
    if (extent->size > MOST_ENTRIES)
        g_string_append_printf(list, ", ... %d more", extent->size - MOST_ENTRIES);
    GString *out = g_string_new(NULL);
    append_paragraph(&session->style, out, "[%s]", list->str);
    FormulaValue value = {.formula = typed, .numbers = entries, .extent = extent};
    send_with_text(session, (Event){.kind = EVENT_VALUE, .value = value}, out);
}

/* After a fit, with its standard error. */
static void show_number(Session *session, const Place *place, Span typed, const Node *formula,
                        double value) {
    const Run *run = formula == session->problem.goal.formula ? NULL : session->run;
    double error = run ? review_error_of(run->review, place->in, run_result(run).x, formula) : 0;
    g_autofree char *words = error_words(error);
    GString *out = g_string_new(NULL);
    g_string_printf(out, "%s%s\n", number_exact(value).text, words);
    FormulaValue shown = {.formula = typed, .numbers = &value, .standard_error = error};
    send_with_text(session, (Event){.kind = EVENT_VALUE, .value = shown}, out);
}

static bool has_start(const Problem *problem, const char *name) {
    for (guint k = 0; k < problem->items->len; k++) {
        const Item *item = problem->items->pdata[k];
        if ((item->start || item->lower == item->upper) &&
            (item->target->name == name || item->target->name == all_variables))
            return true;
    }
    return false;
}

/* After a change to the problem or a sweep, a value at the start could pass for the answer's. */
static void note_start_taken(Session *session, const Node *formula) {
    if (has_moved(session->run))
        return;
    g_autoptr(GPtrArray) names = names_found(&session->problem.definitions, formula);
    for (guint k = 0; k < names->len; k++) {
        const char *name = ((Node *)names->pdata[k])->name;
        if (names_variable(&session->problem.definitions, name) &&
            (session->sweep || !has_start(&session->problem, name))) {
            remark(session, EVENT_NOTE, (Span){0},
                   "this is the value at the start; solve first for that at the answer");
            return;
        }
    }
}

static void show_at(Session *session, const Place *place, Span typed, const Node *formula) {
    Variable extent;
    double value = 0;
    const double *entries = compile_entries(place->x, formula, &extent);
    if (entries)
        show_entries(session, typed, entries, &extent);
    else if (!session->fault.message && compile_value(place->x, formula, &value))
        show_number(session, place, typed, formula, value);
    if (isnan(value))
        remark_on_undefined(session, place->in, place->point, formula);
}

static bool is_by_group(const Session *session, const Node *formula) {
    return session->groups && formula_has_variables(&session->problem.definitions, formula, NULL);
}

/* A number for each group, NaN where it was not fitted, and then as many standard errors. To be
   freed; NULL on an error. */
static double *values_by_group(Session *session, const Node *formula) {
    const GPtrArray *fits = session->groups->fits;
    g_autofree double *values = zeroed_array(2 * (gsize)fits->len, sizeof *values);
    for (guint k = 0; k < fits->len && !session->fault.message; k++) {
        const Run *run = ((const GroupFit *)fits->pdata[k])->run;
        values[k] = NAN;
        if (!run)
            continue;
        const double *x = run_result(run).x;
        g_autofree double *point = instance_point(run->instance, x);
        Expansion *expansion = instance_expansion(run->instance, point, &session->fault);
        if (compile_value(expansion, formula, &values[k]) &&
            formula != session->problem.goal.formula)
            values[fits->len + k] = review_error_of(run->review, run->instance, x, formula);
        expansion_free(expansion);
    }
    return session->fault.message ? NULL : g_steal_pointer(&values);
}

static Variable extent_of_groups(const Session *session) {
    int count = (int)session->groups->fits->len;
    return (Variable){.dimensions = 1, .first = {1}, .length = {count}, .size = count};
}

static void show_by_group(Session *session, Span typed, const Node *formula) {
    g_autofree double *values = values_by_group(session, formula);
    Variable extent = extent_of_groups(session);
    FormulaValue value = {.formula = typed, .numbers = values, .extent = &extent};
    if (values)
        send_with_text(
            session, (Event){.kind = EVENT_VALUE, .value = value},
            view_group_values(&session->style, session->groups, values, values + extent.size));
}

static void show_here(Session *session, Span typed, const Node *formula) {
    Place place;
    if (place_open(&place, session, formula, &session->fault))
        show_at(session, &place, typed, formula);
    if (!session->fault.message)
        note_start_taken(session, formula);
    place_close(&place);
}

static double *values_here(Session *session, const Node *formula, Variable *extent) {
    Place place;
    double value, *values = NULL;
    const double *entries = place_open(&place, session, formula, &session->fault)
                                ? compile_entries(place.x, formula, extent)
                                : NULL;
    if (entries)
        values = memcpy(zeroed_array(extent->size + 1, sizeof value), entries,
                        (size_t)extent->size * sizeof value);
    else if (!session->fault.message && compile_value(place.x, formula, &value))
        values = g_memdup2(&value, sizeof value);
    if (values)
        note_start_taken(session, formula);
    place_close(&place);
    return values;
}

double *values_now(Session *session, const Node *formula, Variable *extent) {
    if (!check_typed(session, formula, NULL, false))
        return NULL;
    Source *nodes = source_without_text();
    formula = with_objective(session, nodes, formula);
    bool by_group = is_by_group(session, formula);
    *extent = by_group ? extent_of_groups(session) : (Variable){0};
    double *values =
        by_group ? values_by_group(session, formula) : values_here(session, formula, extent);
    source_free(nodes);
    return values;
}

bool show_value(Session *session, const Node *formula) {
    if (!check_typed(session, formula, NULL, false))
        return false;
    Source *nodes = source_without_text();
    Span typed = formula->span;
    formula = with_objective(session, nodes, formula);
    if (is_by_group(session, formula))
        show_by_group(session, typed, formula);
    else
        show_here(session, typed, formula);
    source_free(nodes);
    return !session->fault.message;
}

static bool say_lines(Session *session, GPtrArray *lines) {
    if (!lines)
        return false;
    GString *out = g_string_new(NULL);
    for (guint k = 0; k < lines->len; k++) {
        const SymbolicLine *line = lines->pdata[k];
        g_autoptr(GString) lead = g_string_new(line->lead);
        style_spell(&session->style, lead);
        g_string_append(out, lead->str);
        append_paragraph(&session->style, out, "%s", line->formula);
    }
    say_text(session, out);
    g_ptr_array_unref(lines);
    return true;
}

/* One derivative, if `by` names it and it fits a line; else all of that order. */
static bool say_derivatives(Session *session, const Instance *in, const Node *const by[2],
                            bool second) {
    const Definitions *definitions = &in->problem->definitions;
    Expansion *x = instance_expansion(in, NULL, &session->fault);
    const Node *formula = compile_scalar_form(x, in->problem->goal.formula);
    bool single = by[0] != NULL;
    for (int k = 0; k < 2 && by[k]; k++) {
        const Variable *variable = layout_find(in->layout, by[k]->name);
        single &= !variable || variable->dimensions == by[k]->count;
    }
    g_autofree char *text =
        formula && single ? symbolic_partial(definitions, formula, by[0], by[1]) : NULL;
    if (text) {
        GString *out = g_string_new(NULL);
        append_paragraph(&session->style, out, "%s", text);
        say_text(session, out);
    }
    bool ok =
        text || (formula && say_lines(session, symbolic_derivatives(definitions, formula, second,
                                                                    &session->fault)));
    expansion_free(x);
    return ok;
}

/* The formula as the objective of a problem of its own, in which `by` are variables. */
static bool differentiate_formula(Session *session, const Node *formula, const Node *const by[2],
                                  bool second) {
    if (!check_typed(session, formula, NULL, false))
        return false;
    Source *nodes = source_without_text();
    Problem alone = problem_copy(&session->problem);
    const Node *whole = with_objective(session, nodes, formula);
    if (whole != alone.goal.formula)
        alone.goal = (Goal){.formula = whole, .span = formula->span};
    g_ptr_array_set_size(alone.items, 0);
    Definition vars[2];
    for (int k = 0; k < 2 && by[k]; k++) {
        vars[k] = (Definition){
            .kind = DEFINED_BY_VAR, .name = by[k]->name, .span = by[k]->span, .head = by[k]};
        if (by[k]->kind == NODE_NAME && !names_variable(&alone.definitions, by[k]->name))
            definitions_add(&alone.definitions, &vars[k]);
    }
    Instance *in = instance_build(&alone, BUILD_ALL_FREE, NULL, &session->stop, &session->fault);
    const Node *only = in && in->layout->size == 1 && !second
                           ? node_name(nodes, formula->span, layout_owner(in->layout, 0)->name)
                           : NULL;
    bool ok = in && say_derivatives(session, in, by[0] ? by : (const Node *[]){only, NULL}, second);
    instance_free(in);
    problem_clear(&alone);
    source_free(nodes);
    return ok;
}

bool show_derivatives(Session *session, const Node *formula, bool second) {
    static const Node *const by_all[2] = {0};
    if (formula)
        return differentiate_formula(session, formula, by_all, second);
    if (!session_instance(session))
        return false;
    note_missing_objective(session, session->instance);
    return say_derivatives(session, session->instance, by_all, second);
}

static bool names_a_variable(Session *session, const Node *node) {
    return node->kind == NODE_NAME ||
           (node->kind == NODE_ELEMENT &&
            names_variable(&session->problem.definitions, node->name) &&
            node->args[0]->kind == NODE_NUMBER && node->args[node->count - 1]->kind == NODE_NUMBER);
}

/* diff(F), diff(F, x), diff(F, x, 2) and diff(F, x, y). */
bool command_diff(Session *session, Parser *parser) {
    const Node *list = parse_expression(parser);
    if (!list || !parser_expect_end(parser))
        return false;
    if (list->kind != NODE_LIST)
        return show_derivatives(session, list, false);
    const Node *by[2] = {list->args[MIN(1, list->count - 1)],
                         list->count == 3 ? list->args[2] : NULL};
    if (by[1] && by[1]->kind == NODE_NUMBER && (by[1]->number == 1 || by[1]->number == 2))
        by[1] = by[1]->number == 2 ? by[0] : NULL;
    if (list->count < 2 || list->count > 3 || !names_a_variable(session, by[0]) ||
        (by[1] && !names_a_variable(session, by[1])))
        return refuse(
            parser->fault, list->span,
            "write diff(F, x), or for a second derivative diff(F, x, 2) or diff(F, x, y)");
    return differentiate_formula(session, list->args[0], by, by[1] != NULL);
}
