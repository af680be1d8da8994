/* What could go wrong around a fit without a sign. */
#include "repl/session/session.h"

static bool uses_columns(const Problem *problem, const Definition *let) {
    g_autoptr(GPtrArray) columns = columns_in(problem, let->body);
    return columns->len > 0;
}

static bool is_formula_let(const Definition *let) {
    return let->body && !is_function(let);
}

/* A let with both parameters and columns is a model, which is meant to follow them. */
void watch_let(Session *session, const Definition *let) {
    const Problem *problem = &session->problem;
    g_autoptr(GPtrArray) runs = session_runs(session);
    if (runs->len == 0 || !((Run *)runs->pdata[0])->review || !is_formula_let(let) ||
        uses_columns(problem, let))
        return;
    const Layout *layout = ((Run *)runs->pdata[0])->instance->layout;
    g_autoptr(GPtrArray) names = names_found(&problem->definitions, let->body);
    for (guint k = 0; k < names->len; k++)
        if (layout_find(layout, ((Node *)names->pdata[k])->name)) {
            g_ptr_array_add(session->lets_of_answer, (void *)let);
            return;
        }
}

static void note_that_it_follows(Session *session, const Definition *let, const char *what) {
    g_autofree char *formula = span_excerpt(let->body->span);
    note_once(session, let->span,
              "'%s' is a formula, so from here on it follows %s; to hold on to its numbers, say "
              "keep %s = %s beforehand",
              let->name, what, let->name, formula);
}

void note_lets_of_answer(Session *session) {
    for (guint k = 0; k < session->lets_of_answer->len; k++) {
        const Definition *let = session->lets_of_answer->pdata[k];
        if (definitions_find(&session->problem.definitions, let->name) == let)
            note_that_it_follows(session, let, "the parameters' new values");
    }
    g_ptr_array_set_size(session->lets_of_answer, 0);
}

/* One that the fit itself uses, such as a centred column, is meant to follow them too. */
void note_lets_of_data(Session *session) {
    Problem *problem = &session->problem;
    for (guint k = 0; problem->data && k < problem->definitions.list->len; k++) {
        const Definition *let = problem->definitions.list->pdata[k];
        if (is_formula_let(let) && uses_columns(problem, let) &&
            !formula_has_variables(&problem->definitions, let->body, NULL) &&
            !(problem->goal.fit && problem_uses(problem, let->name)))
            note_that_it_follows(session, let, "the new data");
    }
}

void warn_of_short_search(Session *session, const Instance *in) {
    Shortfall shortfall =
        in->search && in->search->for_untyped ? in->search->effort.shortfall : SEARCH_WHOLE;
    if (shortfall >= SEARCH_BLIND)
        remark(session, EVENT_WARNING, (Span){0},
               "the search for starts was %s, so the run may end at a poor minimum; give starts "
               "with start",
               shortfall_words(shortfall));
}
