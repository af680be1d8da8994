/* fit: its responses, their clauses, and its groups. */
#include "repl/commands/commands.h"

static bool refuse_repeat(Parser *parser, const char *clause) {
    return refuse(parser->fault, parser->previous, "a response takes only one %s", clause);
}

static bool parse_loss(Parser *parser, Response *response) {
    static const char *const losses[] = {"squares", "poisson", "binomial", "huber", NULL};
    int loss = parse_word(parser, losses);
    response->loss = loss < 0 ? LOSS_SQUARES : (Loss)loss;
    if (loss != LOSS_BINOMIAL && loss != LOSS_HUBER)
        return loss >= 0;
    if (parser_at_end(parser) || parser->token.kind == TOKEN_COMMA)
        return parser_unexpected(
            parser, loss == LOSS_HUBER
                        ? "the size beyond which residuals count linearly, as in: loss huber 0.5"
                        : "the number of trials, as in: loss binomial tested");
    response->loss_argument = parse_expression(parser);
    return response->loss_argument != NULL;
}

/* After a comma, a name alone is one more column to group by. */
static bool another_column_follows(const Parser *parser) {
    Parser ahead = *parser;
    if (!parser_accept(&ahead, TOKEN_COMMA) || !parser_accept(&ahead, TOKEN_NAME))
        return false;
    return parser_at_end(&ahead) || ahead.token.kind == TOKEN_COMMA ||
           (ahead.token.kind == TOKEN_NAME && !parser_at_word(&ahead, "in"));
}

static bool parse_by(Parser *parser, GPtrArray *by) {
    do {
        Token name = parser->token;
        if (!parser_expect(parser, TOKEN_NAME, "a column, as in: by group"))
            return false;
        if (!names_include(by, name.name))
            g_ptr_array_add(by, node_name(parser->source, name.span, name.name));
    } while (another_column_follows(parser) && parser_accept(parser, TOKEN_COMMA));
    return true;
}

/* In any order. `by` holds for the whole fit, after whichever response it stands. */
static bool parse_clauses(Parser *parser, Response *response, GPtrArray *by) {
    bool has_loss = false;
    while (!parser->fault->message) {
        if (parser_accept_word(parser, "sigma")) {
            if (response->sigma)
                return refuse_repeat(parser, "sigma");
            response->sigma = parse_expression(parser);
        } else if (response->sigma && parser_accept_word(parser, "absolute")) {
            response->absolute = true;
        } else if (parser_accept_word(parser, "if") || parser_accept_word(parser, "where")) {
            if (response->condition)
                return refuse_repeat(parser, "condition; join two with and");
            response->condition = parse_condition(parser);
        } else if (parser_accept_word(parser, "loss")) {
            if (has_loss)
                return refuse_repeat(parser, "loss");
            has_loss = parse_loss(parser, response);
        } else if (parser_accept_word(parser, "by")) {
            parse_by(parser, by);
        } else if (response->sigma && loss_is_of_counts(response->loss)) {
            return refuse(parser->fault, response->sigma->span,
                          "counts take no sigma: the loss itself says how much they scatter");
        } else {
            return true;
        }
    }
    return false;
}

/* Has it a value in each row, and no parameter? Anything that is no plain number counts, since a
   column with a gap or a mistake in it is no valid vector. */
static bool is_data(Session *session, const Node *formula) {
    const Definitions *definitions = &session->problem.definitions;
    if (formula_has_variables(definitions, formula, NULL))
        return false;
    Fault fault = {0};
    Layout *layout = layout_new();
    Expansion *x = expansion_new((ExpansionSetup){.definitions = definitions,
                                                  .interrupt = stop_as_interrupt(&session->stop)},
                                 layout, &fault);
    Variable extent;
    bool is_array = compile_entries(x, formula, &extent) || fault.message;
    expansion_free(x);
    layout_free(layout);
    fault_clear(&fault);
    return is_array;
}

/* [y1, y2] on the left are replicates: responses with one model and the same clauses. */
static bool parse_response(Session *session, Parser *parser, GArray *responses, GPtrArray *by) {
    const Node *left = parse_expression(parser);
    if (!left || !parser_expect(parser, TOKEN_ASSIGN, "'=' and a model, as in: fit y = a*t + b"))
        return false;
    Response response = {.left = left, .model = parse_expression(parser)};
    if (!response.model || !parse_clauses(parser, &response, by))
        return false;
    bool replicates = left->kind == NODE_LIST && left->count > 1;
    for (int k = 0; replicates && k < left->count; k++)
        replicates = left->args[k]->kind != NODE_LIST &&
                     (is_data(session, left->args[k]) ||
                      formula_has_variables(&session->problem.definitions, left->args[k], NULL));
    for (int k = 0; k < (replicates ? left->count : 1); k++) {
        response.left = replicates ? left->args[k] : left;
        g_array_append_val(responses, response);
    }
    return true;
}

static bool is_in_models(const Problem *problem, const GArray *responses, const char *name) {
    for (guint k = 0; k < responses->len; k++) {
        g_autoptr(GPtrArray) names =
            names_found(&problem->definitions, g_array_index(responses, Response, k).model);
        if (names_include(names, name))
            return true;
    }
    return false;
}

/* After a comma, an equation is a further response if its left side is data, and else a constraint.
   A name that is neither a column nor a parameter is a misspelt column, if the right side has data.
 */
static bool response_follows(Session *session, const Parser *parser, const GArray *responses) {
    const Problem *problem = &session->problem;
    Fault ignored = {0};
    Parser ahead = *parser;
    ahead.fault = &ignored;
    const Node *left = parser_accept(&ahead, TOKEN_COMMA) ? parse_expression(&ahead) : NULL;
    const Node *right =
        left && parser_accept(&ahead, TOKEN_ASSIGN) ? parse_expression(&ahead) : NULL;
    bool is_equation = left && (right || ignored.message);
    fault_clear(&ignored);
    if (!is_equation)
        return false;
    if (is_data(session, left))
        return true;
    bool is_stranger = left->kind == NODE_NAME &&
                       !definitions_find(&problem->definitions, left->name) &&
                       !is_in_models(problem, responses, left->name);
    if (is_stranger && !problem->data &&
        !is_data(session, g_array_index(responses, Response, 0).left))
        remark(
            session, EVENT_NOTE, left->span,
            "this equation is taken as a constraint; for a further response, read the data first");
    return is_stranger && right && uses_column(problem, right);
}

static void warn_of_doubts(Session *session, const Fit *fit) {
    const Problem *problem = &session->problem;
    for (const Response *response = fit->responses; response < fit->responses + fit->count;
         response++) {
        if (problem->data && uses_column(problem, response->left) &&
            !uses_column(problem, response->model) && response->model->count > 0)
            remark(session, EVENT_WARNING, response->model->span,
                   "the model uses no column of the data, so every name in it is a parameter");
        if (fit_knows_noise(fit) && !response_knows_noise(response))
            remark(
                session, EVENT_WARNING, response->left->span,
                "the noise of another response is known, so this one's is taken to be %s; give it "
                "with sigma S absolute",
                response->sigma ? "its sigma" : "1");
    }
}

bool command_fit(Session *session, Parser *parser) {
    g_autoptr(GArray) responses = g_array_new(FALSE, FALSE, sizeof(Response));
    g_autoptr(GPtrArray) by = g_ptr_array_new();
    Span start = parser->token.span;
    do {
        if (!parse_response(session, parser, responses, by))
            return false;
    } while (response_follows(session, parser, responses) && parser_accept(parser, TOKEN_COMMA));
    Span span = span_join(start, parser->previous);
    const Fit *fit = fit_new(parser->source, responses, by, span);
    if (!state_goal(session, parser, (Goal){.formula = fit->formula, .fit = fit, .span = span}))
        return false;
    warn_of_doubts(session, fit);
    return true;
}
