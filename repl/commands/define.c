/* let, var, and -D. */
#include "expr/syntax/syntax.h"
#include "repl/commands/commands.h"

#include <string.h>

static Definition *definition_new(Source *source, DefinitionKind kind, const Node *head,
                                  const Node *body) {
    Definition *definition = source_alloc(source, sizeof *definition);
    *definition = (Definition){
        .kind = kind, .name = head->name, .span = head->span, .head = head, .body = body};
    return definition;
}

static const Node *head_new(Parser *parser, Token name, const GPtrArray *args) {
    Node *head = node_new(parser->source, NODE_CALL, span_join(name.span, parser->previous),
                          (int)args->len, (const Node *const *)args->pdata);
    head->name = name.name;
    return head;
}

static void note_what_is_hidden(Session *session, const Definition *definition) {
    const Definition *old = definitions_find(&session->problem.definitions, definition->name);
    if (old && old->kind == DEFINED_BY_DATA)
        remark(session, EVENT_NOTE, definition->span,
               "this hides the data's column '%s', until data reads the file again", old->name);
    if (definition->kind == DEFINED_BY_LET &&
        problem_drop_items(&session->problem, definition->name))
        remark(session, EVENT_NOTE, definition->span,
               "'%s' is no longer a variable, so its bounds and start are dropped",
               definition->name);
}

/* A new name that no formula has used cannot change a problem that has been built. */
static void define(Session *session, const Definition *definition) {
    const char *name = definition->name;
    g_autoptr(GPtrArray) runs = session_runs(session);
    const Instance *in = session->groups ? ((Run *)runs->pdata[0])->instance : session->instance;
    if (!in || definitions_find(&session->problem.definitions, name) ||
        layout_find(in->layout, name) || !names_variable(&session->problem.definitions, name) ||
        (definition->head->count > 0 && is_builtin_function(name)))
        session_problem_changes(session);
    note_what_is_hidden(session, definition);

    session_define(session, definition);
    if (session->instance || session->groups || session->problem.items->len > MOST_RECHECKED)
        return;
    Settled settled = settle_constraints(&session->problem, 0, &session->stop);
    if (settled.dropped > 0)
        remark(session, EVENT_NOTE, definition->span,
               "this leaves a constraint with no variable, so that is dropped: it holds");
    if (settled.failing > 0)
        remark(session, EVENT_WARNING, definition->span,
               "a constraint has no variable left, and does not hold; drop removes it");
}

static const Node *parse_let_head(Parser *parser) {
    Token name = parser->token;
    g_autoptr(GPtrArray) parameters = g_ptr_array_new();
    if (!parser_expect(parser, TOKEN_NAME, "a name, as in: let n = 10"))
        return NULL;
    if (parser_accept(parser, TOKEN_OPEN)) {
        do {
            Node *parameter = node_new(parser->source, NODE_NAME, parser->token.span, 0, NULL);
            parameter->name = parser->token.name;
            if (!parser_expect(parser, TOKEN_NAME, "the name of a parameter"))
                return NULL;
            g_ptr_array_add(parameters, parameter);
        } while (!parser->fault->message && parser_accept(parser, TOKEN_COMMA));
        parser_expect(parser, TOKEN_CLOSE, "')'");
    }
    return parser->fault->message ? NULL : head_new(parser, name, parameters);
}

static const Node *overridden(Session *session, const Node *head, const Node *body) {
    for (guint k = 0; k < session->overrides->len; k++) {
        Override *override = &g_array_index(session->overrides, Override, k);
        if (override->name == head->name) {
            override->used = true;
            body = override->value;
        }
    }
    return body;
}

static bool check_circle(Session *session, const Definition *let) {
    Definitions *definitions = &session->problem.definitions;
    if (let->head->count > 0)
        return true; /* a function may call itself, in a branch of an if */
    const Definition *old = definitions_add(definitions, let);
    Node use = {.kind = NODE_NAME, .name = let->name, .span = let->span};
    g_autoptr(GPtrArray) names = names_used(definitions, &use, &session->fault);
    if (old)
        definitions_add(definitions, old);
    else
        definitions_remove(definitions, let->name);
    return names != NULL;
}

bool is_let_head(const Node *node) {
    bool all_names = node->kind == NODE_NAME || node->kind == NODE_CALL;
    for (int k = 0; k < node->count; k++)
        all_names &= node->args[k]->kind == NODE_NAME;
    /* Neither (x) nor |x|, which would not read back. */
    return all_names &&
           is_name_character(g_utf8_get_char(node->span.source->text + node->span.start));
}

static bool check_head(const Node *head, Fault *fault) {
    g_autoptr(GHashTable) names = g_hash_table_new(NULL, NULL);
    for (int k = 0; k < head->count; k++)
        if (!g_hash_table_add(names, (void *)head->args[k]->name))
            return refuse(fault, head->args[k]->span, "two parameters are called '%s'",
                          head->args[k]->name);
    return head->count == 0 || !is_reserved_function(head->name) ||
           refuse(fault, head->span, "'%s' is part of the language; choose another name",
                  head->name);
}

bool define_let(Session *session, Source *source, const Node *head, const Node *body) {
    const Definition *let =
        definition_new(source, DEFINED_BY_LET, head, overridden(session, head, body));
    if (!check_head(head, &session->fault) || !check_circle(session, let))
        return false;
    define(session, let);
    watch_let(session, let);
    /* An unknown function may yet be defined. In the first of two recurrences that call each other,
       that is to be expected. */
    if (!check_typed(session, let->body, head, false) &&
        !(session->fault.provisional && function_calls_itself(&session->problem.definitions, let)))
        remark(session, EVENT_WARNING, session->fault.span, "%s", session->fault.message);
    fault_clear(&session->fault);
    return true;
}

bool command_let(Session *session, Parser *parser) {
    const Node *head = parse_let_head(parser);
    const Node *body =
        head && parser_expect(parser, TOKEN_ASSIGN, "'='") ? parse_expression(parser) : NULL;
    if (body && parser->token.kind == TOKEN_COMMA)
        return refuse(parser->fault, parser->token.span,
                      "a definition is a statement of its own, so part them with ';'. A start is "
                      "written start x = 1, y = 2");
    if (body && (parser->token.kind == TOKEN_RANGE || parser->token.kind == TOKEN_COLON))
        return refuse(parser->fault, parser->token.span,
                      "a list of steps is written as in [i/10 for i = 0..20]");
    if (!body || !parser_expect_end(parser) || !define_let(session, parser->source, head, body))
        return false;
    if (!session->instance && !session->groups)
        check_whole(session);
    const Problem *problem = &session->problem;
    if (problem->goal.formula && problem->definitions.list->len <= MOST_RECHECKED) {
        note_misreads(session, problem->goal.formula, NULL);
        if (!parser->source->name && g_str_has_suffix(head->name, "0"))
            note_unused_lets(session);
    }
    return true;
}

bool command_override(Session *session, Parser *parser) {
    Override override = {.name = parser->token.name};
    if (!parser_expect(parser, TOKEN_NAME, "a name") || !parser_expect(parser, TOKEN_ASSIGN, "'='"))
        return false;
    override.value = parse_expression(parser);
    if (override.value)
        g_array_append_val(session->overrides, override);
    return override.value != NULL;
}

static const Node *parse_var_head(Parser *parser) {
    Token name = parser->token;
    g_autoptr(GPtrArray) ranges = g_ptr_array_new();
    if (!parser_expect(parser, TOKEN_NAME, "a name, as in: var x[1..n]"))
        return NULL;
    if (parser_accept(parser, TOKEN_OPEN_SQUARE)) {
        do {
            const Node *ends[2] = {parse_expression(parser)};
            if (!ends[0] || !parser_expect_range(parser, "'..', as in: var x[1..n]") ||
                !(ends[1] = parse_expression(parser)))
                return NULL;
            g_ptr_array_add(ranges, node_new(parser->source, NODE_RANGE,
                                             span_join(ends[0]->span, ends[1]->span), 2, ends));
        } while (parser_accept(parser, TOKEN_COMMA));
        parser_expect(parser, TOKEN_CLOSE_SQUARE, "']'");
    }
    if (ranges->len > MAX_DIMENSIONS)
        refuse(parser->fault, name.span, "this passes the limit of %d indices for an array",
               MAX_DIMENSIONS);
    return parser->fault->message ? NULL : head_new(parser, name, ranges);
}

/* Lays the array out by itself. Only a size that is wrong whatever the lets say is an error. */
static bool check_size(Session *session, const Definition *var) {
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    Definitions alone = definitions_new(session->name_table);
    Layout *layout = layout_new();
    g_ptr_array_add(names, (void *)var->head);
    definitions_add(&alone, var);
    Expansion *x =
        expansion_new((ExpansionSetup){.definitions = &alone, .budget = 2.0 * MAX_VARIABLES},
                      layout, &session->fault);
    if (!compile_variables(x, names, NULL) && session->fault.provisional)
        fault_clear(&session->fault);
    expansion_free(x);
    layout_free(layout);
    definitions_clear(&alone);
    return !session->fault.message;
}

/* After the name in var x >= 0, <= 1 or var x[1..n] in [0, 1]. Adds a bound, if there is one. */
static bool parse_var_bounds(Session *session, Parser *parser, Span name, const Node *head,
                             GPtrArray *items) {
    Item item = {.target = node_name(parser->source, name, head->name)};
    if (parser_accept_word(parser, "in")) {
        const Node *ends = parse_expression(parser);
        if (!ends || ends->kind != NODE_LIST || ends->count != 2)
            return refuse(parser->fault, parser->previous,
                          "expected two bounds, as in: var x in [0, 1]");
        item.lower = ends->args[0];
        item.upper = ends->args[1];
    }
    for (;;) {
        Parser ahead = *parser;
        parser_accept(&ahead, TOKEN_COMMA);
        TokenKind kind = parser_advance(&ahead).kind;
        if (kind != TOKEN_GREATER_EQUAL && kind != TOKEN_LESS_EQUAL)
            break;
        *parser = ahead;
        if (!(*(kind == TOKEN_GREATER_EQUAL ? &item.lower : &item.upper) =
                  parse_expression(parser)))
            return false;
    }
    item.span = span_join(head->span, parser->previous);
    if (item.lower || item.upper)
        g_ptr_array_add(items,
                        memcpy(source_alloc(parser->source, sizeof item), &item, sizeof item));
    return check_typed(session, item.lower, NULL, false) &&
           check_typed(session, item.upper, NULL, false);
}

bool command_var(Session *session, Parser *parser) {
    g_autoptr(GPtrArray) declared = g_ptr_array_new();
    g_autoptr(GPtrArray) bounds = g_ptr_array_new();
    do {
        Span name = parser->token.span;
        const Node *head = parse_var_head(parser);
        if (!head || !parse_var_bounds(session, parser, name, head, bounds))
            return false;
        g_ptr_array_add(declared, definition_new(parser->source, DEFINED_BY_VAR, head, NULL));
        if (!check_size(session, declared->pdata[declared->len - 1]))
            return false;
    } while (parser_accept(parser, TOKEN_COMMA));
    if (parser_at_word(parser, "integer") || parser_at_word(parser, "binary"))
        return refuse(parser->fault, parser->token.span, "%s", advice_on_word("integer"));
    if (!parser_expect_end(parser))
        return false;
    for (guint k = 0; k < declared->len; k++)
        define(session, declared->pdata[k]);
    if (bounds->len > 0)
        return add_items(session, g_steal_pointer(&bounds));
    if (!session->instance && !session->groups)
        check_whole(session);
    return true;
}
