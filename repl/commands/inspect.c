/* eval, show, explain, and a bare formula. */
#include "expr/derive/derive.h"
#include "expr/syntax/syntax.h"
#include "repl/commands/commands.h"
#include "repl/text/text.h"
#include "solver/algebra/algebra.h"

#include <limits.h>
#include <math.h>

static void remark_on_undefined(Session *session, const Instance *in, const double *point,
                                const Node *formula) {
    Fault ignored = {0}, finding = {0};
    Expansion *x = instance_expansion(in, point, &ignored);
    compile_diagnosis(x, formula, &finding);
    if (finding.message)
        remark(session, "note", finding.span, "%s", finding.message);
    expansion_free(x);
    fault_clear(&finding);
    fault_clear(&ignored);
}

static bool mentions_variable(const Session *session, const GPtrArray *names) {
    for (guint k = 0; k < names->len; k++)
        if (names_variable(&session->problem.definitions, ((Node *)names->pdata[k])->name))
            return true;
    return false;
}

/* The name of an array or a table prints its entries. */
static bool show_entries(Session *session, Expansion *x, const Node *formula) {
    enum { MOST_ENTRIES = 60 };
    int count;
    const double *entries = compile_entries(x, formula, &count);
    if (!entries)
        return false;
    g_autoptr(GString) list = g_string_new(NULL);
    for (int k = 0; k < MIN(count, MOST_ENTRIES); k++)
        g_string_append_printf(list, "%s%s", k ? ", " : "", number_rounded(entries[k], 12).text);
    if (count > MOST_ENTRIES)
        g_string_append_printf(list, ", ... %d more", count - MOST_ENTRIES);
    GString *out = g_string_new(NULL);
    append_paragraph(&session->style, out, "[%s]", list->str);
    say_text(session, out);
    return true;
}

bool show_value(Session *session, const Node *formula) {
    g_autoptr(GPtrArray) names =
        names_used(&session->problem.definitions, formula, &session->fault);
    if (!names || !check_typed(session, formula, NULL, false))
        return false;
    /* Arithmetic works whatever state the problem is in. */
    g_autoptr(GPtrArray) no_items = g_ptr_array_new();
    Problem bare = {.definitions = session->problem.definitions, .items = no_items};
    const Problem *problem = mentions_variable(session, names) ? &session->problem : &bare;
    g_autoptr(Instance) built =
        session->run ? NULL : instance_build(problem, BUILD_VARIABLES, formula, &session->fault);
    const Instance *in = session->run ? session->instance : built;
    if (!in)
        return false;
    g_autofree double *current =
        session->run ? instance_point(in, run_result(session->run).x) : NULL;
    const double *point = current ? current : in->start;
    Expansion *x = instance_expansion(in, point, &session->fault);
    double value = 0;
    if (!show_entries(session, x, formula) && !session->fault.message &&
        compile_value(x, formula, &value))
        say(session, "%s\n", number_exact(value).text);
    expansion_free(x);
    if (isnan(value))
        remark_on_undefined(session, in, point, formula);
    return !session->fault.message;
}

static bool move_start(Instance *in, const GPtrArray *items, Fault *fault) {
    Expansion *x = instance_expansion(in, NULL, fault);
    for (guint k = 0; items && k < items->len && !fault->message; k++) {
        const Item *item = items->pdata[k];
        compile_assignment(x, item->target, item->start, item->loops, in->start);
    }
    expansion_free(x);
    return !fault->message;
}

bool command_eval(Session *session, Parser *parser) {
    g_autoptr(GPtrArray) items =
        parser_accept_word(parser, "at") ? parse_values(session, parser) : NULL;
    if (parser->fault->message ||
        (!parser_at_end(parser) && !parser_unexpected(parser, "at, as in: eval at x = 1")))
        return false;
    g_autoptr(Instance) in =
        instance_build(&session->problem, BUILD_ALL_FREE, NULL, &session->fault);
    if (!in || !move_start(in, items, &session->fault))
        return false;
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
        instance_build(&session->problem, BUILD_VARIABLES, NULL, &session->fault);
    say_text(session, view_evaluation_in_order(&session->style, &evaluation,
                                               (sorted ? sorted : in)->layout));
    if (session->json)
        say_json(g_string_append_c(json_of_evaluation(&evaluation), '}'));
    if (!isfinite(f) || !vector_finite(n, g) || !hessian_finite(&h))
        remark_on_undefined(session, in, in->start, session->problem.goal.formula);
    arena_clear(&arena);
    return true;
}

enum { SHOW_PROBLEM, SHOW_GRADIENT, SHOW_HESSIAN, SHOW_MODEL, SHOW_TABLE, SHOW_SOLUTION };
const char *const show_words[] = {"problem", "gradient", "hessian", "model",
                                  "table",   "solution", NULL};

static bool show_derivatives(Session *session, bool second) {
    if (!session_instance(session))
        return false;
    g_autoptr(GPtrArray) lines = symbolic_derivatives(
        &session->problem.definitions, session->problem.goal.formula, second, &session->fault);
    GString *out = g_string_new(NULL);
    for (guint k = 0; lines && k < lines->len; k++) {
        const SymbolicLine *line = lines->pdata[k];
        g_autoptr(GString) lead = g_string_new(line->lead);
        style_spell(&session->style, lead);
        g_string_append(out, lead->str);
        append_paragraph(&session->style, out, "%s", line->formula);
    }
    say_text(session, out);
    return lines != NULL;
}

bool command_show(Session *session, Parser *parser) {
    int what = SHOW_PROBLEM;
    if (!parser_at_end(parser))
        what = parser_accept_word(parser, "all") ? SHOW_SOLUTION : parse_word(parser, show_words);
    if (what < 0 || !parser_expect_end(parser))
        return false;
    if (what == SHOW_GRADIENT || what == SHOW_HESSIAN)
        return show_derivatives(session, what == SHOW_HESSIAN);
    if (what == SHOW_PROBLEM) {
        GString *text = view_problem(&session->problem, &session->options, ".");
        say_text(session, g_string_append(text, session->problem.goal.formula
                                                    ? ""
                                                    : "# There is no objective yet.\n"));
        return true;
    }
    Run *run = what == SHOW_MODEL ? session_run(session) : session_existing_run(session);
    if (run && what == SHOW_TABLE)
        say_text(session, view_table(&(Table){&session->style, run, session->options.order, true}));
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
