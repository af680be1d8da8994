/* A statement is checked at once as far as it can be. What depends on others is only a warning. */
#include "expr/syntax/syntax.h"
#include "repl/commands/commands.h"

bool check_typed(Session *session, const Node *node, const Node *binder, bool strict) {
    Remarks remarks = {0};
    if (!node)
        return true;
    if (!check_formula(&session->problem.definitions, node, binder, &remarks, &session->fault))
        return false;
    if (remarks.doubtful) {
        refuse_doubtful(remarks.doubtful, &session->fault);
        if (strict)
            return false;
        remark(session, EVENT_NOTE, session->fault.span, "%s", session->fault.message);
        fault_clear(&session->fault);
    }
    if (remarks.imaginary)
        note_once(session, remarks.imaginary->span,
                  "numbers are real, never complex: this multiplies by a variable named %s",
                  remarks.imaginary->name);
    if (remarks.nonsmooth)
        remark(session, EVENT_NOTE, remarks.nonsmooth->span,
               "the formula may have a kink or a jump here, and the method assumes a smooth "
               "objective");
    return true;
}

static void note_misread(const Node *name, const char *meant, void *data) {
    note_once(
        data, name->span,
        "'%s' is read as one variable; if you mean %s, write that, and if not, var %s says so",
        name->name, meant, name->name);
}

void note_misreads(Session *session, const Node *formula, const Node *binder) {
    Problem *problem = &session->problem;
    problem_uses(problem, all_variables); /* brings the set up to date */
    if (formula)
        find_misreads(&problem->definitions, formula, binder, problem->used.names, note_misread,
                      session);
}

static bool uses_definition(const Session *session, Span statement) {
    Lexer lexer = {.source = statement.source, .at = statement.start};
    while (lexer.at < statement.end) {
        Token token = lexer_next(&lexer);
        if (token.kind == TOKEN_NAME && definitions_find(&session->problem.definitions, token.name))
            return true;
    }
    return false;
}

bool check_alone(Session *session, Goal goal, GPtrArray *items, Span statement) {
    if (uses_definition(session, statement))
        return true;
    g_autoptr(GPtrArray) none = g_ptr_array_new();
    Problem alone = {.definitions = definitions_new(session->name_table),
                     .goal = goal,
                     .items = items ? items : none};
    instance_free(instance_build(&alone, BUILD_CHECK, NULL, &session->stop, &session->fault));
    definitions_clear(&alone.definitions);
    if (session->fault.provisional)
        fault_clear(&session->fault);
    return !session->fault.message;
}

void check_whole(Session *session) {
    const Problem *problem = &session->problem;
    if (problem->items->len + problem->definitions.list->len > MOST_RECHECKED)
        return;
    Fault fault = {0};
    g_autoptr(Instance) in = instance_build(problem, BUILD_CHECK, NULL, &session->stop, &fault);
    if (in && in->doubt.message)
        note_once(session, in->doubt.span, "%s", in->doubt.message);
    if (fault.message && g_strcmp0(fault.message, session->last_warning) != 0)
        remark(session, EVENT_WARNING, fault.span, "%s", fault.message);
    g_free(session->last_warning);
    session->last_warning = fault.message;
}

bool is_known_name(Problem *problem, const char *name) {
    return definitions_find(&problem->definitions, name) ||
           !names_variable(&problem->definitions, name) || problem_uses(problem, name) ||
           problem_has_items(problem, name);
}
