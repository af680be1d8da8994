/* eval, show, explain, gradient and hessian. */
#include "expr/derive/derive.h"
#include "expr/syntax/syntax.h"
#include "repl/commands/commands.h"
#include "repl/text/text.h"
#include "solver/algebra/algebra.h"

#include <limits.h>
#include <math.h>

static bool move_start(Instance *in, const GPtrArray *items, Fault *fault) {
    Expansion *x = instance_expansion(in, NULL, fault);
    for (guint k = 0; items && k < items->len && !fault->message; k++) {
        const Item *item = items->pdata[k];
        instance_apply_start(in, x, item, in->start, fault);
    }
    expansion_free(x);
    return !fault->message;
}

static void write_evaluation(GString *json, const void *evaluation) {
    json_evaluation(json, evaluation);
}

bool command_eval(Session *session, Parser *parser) {
    g_autoptr(GPtrArray) items =
        parser_accept_word(parser, "at") ? parse_values(session, parser) : NULL;
    if (parser->fault->message ||
        (!parser_at_end(parser) && !parser_unexpected(parser, "at, as in: eval at x = 1")))
        return false;
    g_autoptr(Instance) in =
        instance_build(&session->problem, BUILD_ALL_FREE, NULL, &session->stop, &session->fault);
    if (!in || !move_start(in, items, &session->fault))
        return false;
    note_missing_objective(session, in);
    int n = in->n;
    Arena arena = {0};
    Hessian h = hessian_like(&arena, &in->objective.pattern);
    double *g = arena_doubles(&arena, n),
           *dense = n <= MAX_DENSE ? arena_doubles(&arena, (size_t)n * n) : NULL;
    double f = in->objective.value(in->objective.context, in->start);
    in->objective.derivatives(in->objective.context, in->start, g, &h, false);
    vector_scale(n, in->sign, g);
    if (dense) {
        hessian_to_dense(&h, dense);
        vector_scale(n * n, in->sign, dense);
    }
    Evaluation evaluation = {in->layout, in->start, g, dense, in->sign * f};
    g_autoptr(Instance) sorted =
        instance_build(&session->problem, BUILD_VARIABLES, NULL, &session->stop, &session->fault);
    say_answer(
        session, (Answer){.keys = write_evaluation, .subject = &evaluation},
        view_evaluation_in_order(&session->style, &evaluation, (sorted ? sorted : in)->layout));
    if (!isfinite(f) || !vector_finite(n, g) || !hessian_finite(&h))
        remark_on_undefined(session, in, in->start, session->problem.goal.formula);
    arena_clear(&arena);
    return true;
}

enum {
    SHOW_PROBLEM,
    SHOW_GRADIENT,
    SHOW_HESSIAN,
    SHOW_MODEL,
    SHOW_TABLE,
    SHOW_SOLUTION,
    SHOW_COVARIANCE
};
const char *const show_words[] = {"problem", "gradient", "hessian",    "model",
                                  "table",   "solution", "covariance", NULL};

static void show_problem(Session *session) {
    const Problem *problem = &session->problem;
    GString *text = view_problem(problem, &session->options, ".");
    if (!problem->goal.formula && problem_constraint(problem, 1))
        g_string_append(text, "# With no objective, solve finds a point that meets these.\n");
    else if (!problem->goal.formula)
        g_string_append(text, "# There is no objective yet.\n");
    say_text(session, text);
}

static bool show_covariance(Session *session) {
    g_autoptr(GPtrArray) runs = runs_to_tell(session);
    int shown = 0;
    for (guint k = 0; runs && k < runs->len; k++) {
        const Run *run = runs->pdata[k];
        if (!run->review || !run->review->covariance.error)
            continue;
        g_autofree char *group = session->groups ? group_words(run->instance->problem) : NULL;
        if (group)
            say(session, "%s:\n", group);
        say_text(session,
                 view_covariance(&session->style, run->instance, &run->review->covariance));
        shown++;
    }
    return shown > 0 ||
           refuse(&session->fault, (Span){0}, "a covariance needs a fit that has converged");
}

bool command_show(Session *session, Parser *parser) {
    int what = SHOW_PROBLEM;
    if (!parser_at_end(parser))
        what = parser_accept_word(parser, "all") ? SHOW_SOLUTION : parse_word(parser, show_words);
    if (what < 0 || !parser_expect_end(parser))
        return false;
    if (what == SHOW_GRADIENT || what == SHOW_HESSIAN)
        return show_derivatives(session, NULL, what == SHOW_HESSIAN);
    if (what == SHOW_PROBLEM) {
        show_problem(session);
        return true;
    }
    if (what == SHOW_COVARIANCE)
        return show_covariance(session);
    if (what == SHOW_SOLUTION && session->groups) {
        g_autoptr(GPtrArray) runs = session_runs(session);
        say_text(session, view_group_fits(&session->style, session->groups, runs, true));
        return true;
    }
    Run *run = what == SHOW_MODEL ? session_run(session) : run_to_tell(session);
    if (run && what == SHOW_TABLE)
        say_text(session,
                 view_table(&(IterationTable){&session->style, run, session->options.order, true}));
    else if (run)
        say_text(session, what == SHOW_MODEL ? view_model(&session->style, run)
                                             : view_answer(&session->style, run, true));
    return run != NULL;
}

bool command_explain(Session *session, Parser *parser) {
    int k = 0;
    if (!parse_count(parser, "an iteration", INT_MAX, &k) || !parser_expect_end(parser))
        return false;
    const Trial *trial = session_trial(session, k);
    if (trial)
        say_text(session, view_explanation(&session->style, session->run, trial));
    return trial != NULL;
}

static bool show_all_derivatives(Session *session, Parser *parser, bool second) {
    if (parser_at_end(parser))
        return show_derivatives(session, NULL, second);
    if (parser_at_word(parser, "at"))
        return command_eval(session, parser);
    const Node *formula = parse_expression(parser);
    if (formula && formula->kind == NODE_NAME && !g_str_equal(formula->name, "f") &&
        !is_known_name(&session->problem, formula->name))
        return refuse(
            parser->fault, formula->span,
            "this takes a formula, or nothing for the objective; options are changed with set");
    return formula && parser_expect_end(parser) && show_derivatives(session, formula, second);
}

bool command_gradient(Session *session, Parser *parser) {
    return show_all_derivatives(session, parser, false);
}

bool command_hessian(Session *session, Parser *parser) {
    return show_all_derivatives(session, parser, true);
}
