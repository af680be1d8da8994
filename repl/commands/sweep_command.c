/* sweep. */
#include "repl/commands/sweep_command.h"

#include "repl/text/text.h"

#include <math.h>

/* first, first + stride, ... up to last. 3 × 0.1 is taken as the 0.3 that was meant. */
static bool add_steps(GArray *values, const double range[3], Span span, Fault *fault) {
    const double slack = 1e-9; /* of a stride, by which rounding may pass the end */
    double first = range[0], stride = range[2], steps = floor((range[1] - first) / stride + slack);
    if (!(steps >= 0) || !isfinite(stride))
        return refuse(fault, span, "this range has no values; to go down, write by -1");
    if (steps >= MAX_SWEEP_VALUES)
        return refuse(fault, span, "this passes the limit of %d values for a sweep",
                      MAX_SWEEP_VALUES);
    for (int k = 0; k <= steps; k++) {
        double value = first + k * stride,
               rounded = g_ascii_strtod(number_rounded(value, 14).text, NULL);
        if (k > 0 && fabs(value) < slack * fabs(stride))
            value = 0;
        else if (k > 0 && fabs(rounded - value) < slack * fabs(stride))
            value = rounded;
        g_array_append_val(values, value);
    }
    return true;
}

static bool parse_range_values(Expansion *x, Parser *parser, const Node *first, GArray *values) {
    const Node *last = parse_expression(parser);
    const Node *stride = last && parser_accept_word(parser, "by") ? parse_expression(parser) : NULL;
    double range[3] = {0, 0, 1};
    return !parser->fault->message && parser_expect_end(parser) &&
           compile_value(x, first, &range[0]) && compile_value(x, last, &range[1]) &&
           (!stride || compile_value(x, stride, &range[2])) &&
           add_steps(values, range, span_join(first->span, parser->previous), parser->fault);
}

static bool parse_swept_values(Session *session, Expansion *x, Parser *parser, GArray *values) {
    const Node *first = parse_expression(parser);
    if (!first || !check_typed(session, first, NULL, false))
        return false;
    if (parser_accept(parser, TOKEN_RANGE) || parser_accept(parser, TOKEN_COLON))
        return parse_range_values(x, parser, first, values);
    Variable extent;
    const double *entries = compile_entries(x, first, &extent);
    if (!entries)
        return parser_unexpected(parser, "'..', as in 0..2 by 0.1, or a list such as [1, 10, 100]");
    if (extent.size > MAX_SWEEP_VALUES || extent.size == 0)
        return refuse(parser->fault, first->span, "a sweep takes from 1 value to the limit of %d",
                      MAX_SWEEP_VALUES);
    g_array_append_vals(values, entries, (guint)extent.size);
    for (int k = 0; k < extent.size; k++)
        if (!isfinite(entries[k]))
            return refuse(parser->fault, first->span, "value %d of these is not finite", k + 1);
    return parser_expect_end(parser);
}

/* The last answer that converged. */
typedef struct {
    Layout *layout;
    double *point;
} WarmStart;

static void warm_start_clear(WarmStart *start) {
    g_clear_pointer(&start->layout, layout_free);
    g_clear_pointer(&start->point, g_free);
}

static Run *start_from(Session *session, const WarmStart *last) {
    if (!last->layout)
        return session_start_run(session);
    /* Not by session_instance, which would search for a fit's start. */
    const Instance *in = session->instance =
        instance_build(&session->problem, BUILD_TO_SOLVE, NULL, &session->stop, &session->fault);
    if (!in)
        return NULL;
    g_autofree double *start = zeroed_array(in->n, sizeof *start);
    for (int i = 0; i < in->n; i++) {
        int position = layout_match(in->layout, in->position[i], last->layout);
        start[i] = position >= 0 ? last->point[position] : in->free_start[i];
    }
    Run *run = session_start_run_at(session, start);
    if (!run || run_result(run).status != STATUS_UNDEFINED)
        return run;
    session_problem_changes(session); /* the last answer has left f's domain, so begin afresh */
    return session_start_run(session);
}

static void write_swept_value(GString *json, const void *subject) {
    const Sweep *sweep = subject;
    json_open(json, "sweep", '{');
    json_number(json, sweep->name,
                g_array_index(sweep->rows, SweepRow, sweep->rows->len - 1).value);
    json_close(json, '}');
}

static void report_value(Session *session, Sweep *sweep, double value) {
    const SweepRow *row = sweep_add(sweep, value, session->run);
    session->unconverged |= !status_is_success(row->status);
    bool with_f = has_objective(session->instance);
    if (sweep->rows->len == 1)
        say_text(session, view_sweep_heading(&session->style, sweep, with_f));
    Answer answer = {.run = session->run,
                     .trace = session->options.trace,
                     .keys = write_swept_value,
                     .subject = sweep};
    say_answer(session, answer, view_sweep_row(&session->style, sweep, row, with_f));
}

/* Then the sweep is over starts, and the last answer must not take their place. */
static bool is_used_only_by_start(const Problem *problem, const char *name) {
    Problem without = problem_copy(problem);
    for (guint k = without.items->len; k-- > 0;)
        if (((Item *)without.items->pdata[k])->start)
            problem_remove_item(&without, k);
    g_autoptr(GHashTable) used = problem_names_in_use(&without);
    problem_clear(&without);
    return !g_hash_table_contains(used, name);
}

static bool solve_each(Session *session, Sweep *sweep, const GArray *values, Node *number) {
    WarmStart last = {0};
    bool over_starts = is_used_only_by_start(&session->problem, sweep->name);
    if (over_starts)
        remark(session, EVENT_NOTE, (Span){0},
               "only start uses %s, so each solve begins there, and not at the last answer",
               sweep->name);
    for (guint k = 0; k < values->len && !session_stopped(session) && !session->output_error; k++) {
        session_problem_changes(session);
        number->number = g_array_index(values, double, k);
        Run *run = start_from(session, &last);
        if (!run) {
            fault_advise(&session->fault, "the sweep stops at %s = %s", sweep->name,
                         number_exact(number->number).text);
            break;
        }
        run_to_end(run);
        report_value(session, sweep, number->number);
        if (status_is_success(run_result(run).status) && !over_starts) {
            warm_start_clear(&last);
            last = (WarmStart){layout_copy(run->instance->layout),
                               instance_point(run->instance, run_result(run).x)};
        }
    }
    warm_start_clear(&last);
    return !session->fault.message;
}

static bool has_bounds(const Problem *problem, const char *name) {
    for (guint k = 0; k < problem->items->len; k++) {
        const Item *item = problem->items->pdata[k];
        if (!item->start && item->lower != item->upper && item->target->name == name &&
            !item_is_constraint(problem, item))
            return true;
    }
    return false;
}

/* On a copy of the problem, in which the name has a let of its own. */
static bool run_sweep(Session *session, Source *source, Token name, const GArray *values) {
    Node *number = node_number(source, name.span, 0);
    Definition let = {.kind = DEFINED_BY_LET,
                      .name = name.name,
                      .span = name.span,
                      .head = node_name(source, name.span, name.name),
                      .body = number};
    if (has_bounds(&session->problem, name.name))
        remark(session, EVENT_NOTE, (Span){0},
               "the sweep fixes %s at each value, whatever its bounds", name.name);
    end_run(session, "a sweep ends the run");
    session_problem_changes(session);
    Problem typed = problem_copy(&session->problem);
    GArray *compared = g_steal_pointer(&session->compared);
    problem_drop_items(&session->problem, name.name);
    definitions_add(&session->problem.definitions, &let);
    Sweep *sweep = sweep_new(name.name);
    bool ok = solve_each(session, sweep, values, number);
    session_replace(session, typed, session->options);
    session->compared = compared;
    if (sweep->rows->len == 0) {
        sweep_free(sweep);
        return ok;
    }
    say_text(session, view_sweep_ending(&session->style, sweep));
    session->sweep = sweep;
    return ok;
}

static bool check_swept_name(Session *session, Source *source, Token name) {
    const Definition *definition = definitions_find(&session->problem.definitions, name.name);
    if (is_function(definition) ||
        (definition && !definition->body &&
         (definition->kind == DEFINED_BY_DATA || definition->head->count > 0)) ||
        is_array_formula(session, node_name(source, name.span, name.name)))
        return refuse(&session->fault, name.span, "a sweep changes one number, and '%s' is none",
                      name.name);
    g_autoptr(GHashTable) used = problem_names_in_use(&session->problem);
    return g_hash_table_contains(used, name.name) ||
           refuse(&session->fault, name.span,
                  "the problem does not use '%s', so every solve would be the same", name.name);
}

bool command_sweep(Session *session, Parser *parser) {
    Token name = parser->token;
    if (!parser_expect(parser, TOKEN_NAME, "a name, as in: sweep a = 0..2 by 0.1") ||
        !(parser_accept_word(parser, "in") ||
          parser_expect(parser, TOKEN_ASSIGN, "'=' and its values")))
        return false;
    g_autoptr(GArray) values = g_array_new(FALSE, FALSE, sizeof(double));
    Layout *layout = layout_new();
    Expansion *x = expansion_new((ExpansionSetup){.definitions = &session->problem.definitions,
                                                  .interrupt = stop_as_interrupt(&session->stop)},
                                 layout, &session->fault);
    bool ok = parse_swept_values(session, x, parser, values);
    expansion_free(x);
    layout_free(layout);
    return ok && check_swept_name(session, parser->source, name) &&
           run_sweep(session, parser->source, name, values);
}

/* The places of the variables that the request names, or else of the first few. */
static bool choose_curves(const Sweep *sweep, const PlotRequest *request, GArray *positions,
                          Fault *fault) {
    for (int i = 0; i < sweep->variables && request->names == 0; i++)
        g_array_append_val(positions, i);
    for (int k = 0; k < request->names; k++) {
        g_autofree char *typed = span_text(request->name[k]->span);
        guint before = positions->len;
        for (int i = 0; i < sweep->variables; i++) {
            g_autofree char *name = layout_name(sweep->layout, i);
            if (g_str_equal(name, typed) ||
                g_str_equal(layout_owner(sweep->layout, i)->name, typed))
                g_array_append_val(positions, i);
        }
        if (positions->len == before)
            return refuse(fault, request->name[k]->span,
                          "the sweep has kept no variable of this name");
    }
    return true;
}

bool draw_sweep(Scene *scene, Session *session, const PlotRequest *request) {
    if (!session->sweep)
        return refuse(
            &session->fault, (Span){0},
            "there is no sweep of this problem yet; make one, as in: sweep a = 0..2 by 0.1");
    g_autoptr(GArray) positions = g_array_new(FALSE, FALSE, sizeof(int));
    if (!choose_curves(session->sweep, request, positions, &session->fault))
        return false;
    bool with_f = session->problem.goal.formula || positions->len == 0;
    plot_sweep(scene, session->sweep, with_f, (int)MIN(positions->len, MOST_SWEEP_CURVES),
               (void *)positions->data);
    if (positions->len > MOST_SWEEP_CURVES)
        scene_note(scene, "Only %d variables are drawn; name others after plot sweep.",
                   MOST_SWEEP_CURVES);
    return true;
}
