/* All that the page keeps in view: the problem, the options, the handles' places and the table. */
#include "repl/text/text.h"
#include "repl/web/bridge.h"

#include <math.h>

/* So many variables can be chosen from a list, and have handles. */
enum { MOST_LISTED = 100 };
/* A long table has so many rows at each end, and on each side of the row that is inspected. */
enum { ROWS_AT_ENDS = 40, ROWS_AROUND = 10 };
/* The digits of f and of the point, beside the status. */
enum { DIGITS = 6 };

/* Frees the text. */
static void write_text(GString *out, const char *key, GString *text) {
    json_string(out, key, text->str);
    g_string_free(text, TRUE);
}

static void write_options(GString *out, const Options *options) {
    Options resolved = *options;
    resolved.solver = settings_resolved(options->solver);
    json_open(out, "options", '[');
    for (const Option *option = option_table; option->name; option++) {
        if (!option_steers_solver(option))
            continue;
        g_autofree char *value = option_value(options, option);
        g_autofree char *in_force = option_value(&resolved, option);
        json_open(out, NULL, '{');
        json_string(out, "name", option->name);
        json_string(out, "value", value);
        json_string(out, "resolved", in_force);
        json_string(out, "help", option->help);
        json_open(out, "choices", '[');
        for (int k = 0; option->choices && option->choices[k]; k++)
            json_string(out, NULL, option->choices[k]);
        json_close(out, ']');
        json_close(out, '}');
    }
    json_close(out, ']');
}

/* `first` is the first iteration; it may be NULL. */
static void write_variables(GString *out, const Run *run, const Trial *first) {
    const Instance *in = run->instance;
    bool has_region = first && !method_searches_line(first->method);
    const double *start = first ? first->model->x : run->start;
    for (int i = 0; i < MIN(in->n, MOST_LISTED); i++) {
        g_autofree char *name = instance_name(in, i);
        json_open(out, NULL, '{');
        json_string(out, "name", name);
        json_number(out, "lower", in->box.lower[i]);
        json_number(out, "upper", in->box.upper[i]);
        json_number(out, "start", start[i]);
        json_number(out, "reach", has_region ? first->radius * first->model->d[i] : NAN);
        json_close(out, '}');
    }
}

static void write_table(GString *out, const Session *session) {
    const Run *run = session->run;
    IterationTable table = {&session->style, run, session->options.order, false};
    int count = run_position(run), at = session->inspected ? session->inspected : count;
    GString *text = g_string_new(NULL);
    table_append_heading(&table, text,
                         at >= 1 && at <= count ? run_row(run, at)->method : run->first.method);
    write_text(out, "heading", text);
    json_open(out, "rows", '[');
    for (int k = 1; k <= count; k++) {
        if (MIN(k, count + 1 - k) > ROWS_AT_ENDS && ABS(k - at) > ROWS_AROUND)
            continue;
        table_append_iteration(&table, text = g_string_new(NULL), k);
        json_open(out, NULL, '{');
        json_integer(out, "k", k);
        write_text(out, "text", text);
        json_close(out, '}');
    }
    json_close(out, ']');
    table_append_end(&table, text = g_string_new(NULL));
    write_text(out, "end", text);
}

static void write_run(GString *out, const Session *session, const Trial *first) {
    const Run *run = session->run;
    const Instance *in = run->instance;
    Result result = run_result(run);
    g_autofree char *value = value_words(in, result.f, result.constraints.violation, DIGITS);
    g_autofree char *point = point_words(in, result.x, DIGITS);
    g_autofree char *standing = g_strconcat(value, *point ? " at " : "", point, NULL);
    json_open(out, "run", '{');
    json_integer(out, "iterations", run_position(run));
    json_bool(out, "finished", run->finished);
    json_bool(out, "searchesLine", method_searches_line(run->first.method));
    json_string(out, "status", run->finished ? status_names[result.status] : "stepping");
    json_string(out, "standing", standing);
    json_number(out, "seconds", run->seconds + in->seconds);
    json_integer(out, "inspected", MIN(session->inspected, run_position(run)));
    json_number(out, "firstRadius", first ? first->radius : NAN);
    json_number(out, "firstValue", in->sign * (first ? first->f : result.f));
    write_table(out, session);
    json_close(out, '}');
}

static const char *picture_of_many_runs(const Session *session) {
    if (session->run)
        return NULL;
    if (session->sweep)
        return "sweep";
    return session->groups ? "fit" : NULL;
}

GString *state_json(Session *session, const char *obstacle) {
    const Problem *problem = &session->problem;
    Run *run = session->run;
    const Item *constraint = problem_constraint(problem, 1);
    g_autofree char *objective = NULL;
    if (problem->goal.formula || constraint)
        objective = span_text(problem->goal.formula ? problem->goal.span : constraint->span);
    GString *out = g_string_new("{");
    write_text(out, "problem", view_problem(problem, &session->options, "."));
    write_text(out, "script", view_script(problem, &session->options, ".", run));
    json_string(out, "objective", objective);
    json_bool(out, "fit", problem->goal.fit != NULL);
    json_string(out, "manyRuns", picture_of_many_runs(session));
    json_open(out, "dataFiles", '[');
    for (guint k = 0; problem->data && k < problem->data->paths->len; k++)
        json_string(out, NULL, problem->data->paths->pdata[k]);
    json_close(out, ']');
    json_string(out, "obstacle", obstacle);
    write_options(out, &session->options);
    json_integer(out, "size", run ? run->instance->n : 0);
    /* This makes the iteration again, which only a small problem can afford. */
    const Trial *first = run && run->instance->n <= MOST_LISTED ? run_trial(run, 1) : NULL;
    json_open(out, "variables", '[');
    if (run)
        write_variables(out, run, first);
    json_close(out, ']');
    if (run)
        write_run(out, session, first);
    else
        json_null(out, "run");
    return g_string_append_c(out, '}');
}
