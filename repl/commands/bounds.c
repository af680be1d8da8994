/* bound and start. */
#include "expr/syntax/syntax.h"
#include "repl/commands/commands.h"

typedef struct {
    Session *session;
    Parser *parser;
} Context;

/* How surely the node is a variable: 0 if it cannot be, 1 if it could, 2 if it is known as one. */
static int variable_rank(const Context *c, const Node *node) {
    const Definitions *definitions = &c->session->problem.definitions;
    if ((node->kind != NODE_NAME && node->kind != NODE_ELEMENT) ||
        !names_variable(definitions, node->name))
        return 0;
    return definitions_find(definitions, node->name) ||
                   problem_uses(&c->session->problem, node->name)
               ? 2
               : 1;
}

static bool lacks_known_variable(const Node *node, const Node *parent, void *data) {
    return variable_rank(data, node) < 2 ||
           (parent && parent->kind == NODE_CALL && g_ascii_strcasecmp(parent->name, "length") == 0);
}

static bool general_constraint(const Context *c, Span span) {
    return refuse(c->parser->fault, span,
                  "only bounds on single variables are supported, as in 0 <= x <= 1; for any other "
                  "constraint, substitute it or add a penalty to the objective");
}

static const char *kind_of_name(const Definition *definition) {
    if (!definition)
        return "a constant";
    return definition->body ? "defined by let" : "a column of the data";
}

static bool check_target(const Context *c, const Item *item) {
    const Node *target = item->target;
    if (variable_rank(c, target) > 0)
        return true;
    if (target->kind != NODE_NAME && target->kind != NODE_ELEMENT)
        return item->start
                   ? refuse(c->parser->fault, target->span, "expected the name of a variable")
                   : general_constraint(c, item->span);
    const Definition *definition = definitions_find(&c->session->problem.definitions, target->name);
    return refuse(c->parser->fault, target->span,
                  "'%s' is %s, not a variable; only single variables take bounds and starts. To "
                  "make it one, say var %s",
                  target->name, kind_of_name(definition), target->name);
}

static bool is_less(TokenKind kind) {
    return kind == TOKEN_LESS || kind == TOKEN_LESS_EQUAL;
}

static bool is_relation(TokenKind kind) {
    return kind >= TOKEN_ASSIGN && kind != TOKEN_UNEQUAL;
}

/* Takes in "target RELATION value", or "value RELATION target" if `reversed`. */
static void relate(Item *item, TokenKind relation, const Node *value, bool reversed) {
    if (relation < TOKEN_LESS)
        item->lower = item->upper = value;
    else
        *(is_less(relation) != reversed ? &item->upper : &item->lower) = value;
}

static bool parse_bound(const Context *c, Item *item) {
    Parser *parser = c->parser;
    const Node *left = parse_expression(parser);
    if (!left || (!is_relation(parser->token.kind) && !parser_unexpected(parser, "<=, >= or =")))
        return false;
    TokenKind first = parser_advance(parser).kind;
    const Node *middle = parse_expression(parser);
    if (!middle)
        return false;
    bool double_sided = is_relation(parser->token.kind);
    int left_rank = variable_rank(c, left), middle_rank = variable_rank(c, middle);
    bool reversed = double_sided || middle_rank > left_rank ||
                    (left_rank == 0 && (left->kind == NODE_NUMBER || left->kind == NODE_NEGATE) &&
                     middle->name);
    item->target = reversed ? middle : left;
    relate(item, first, reversed ? left : middle, reversed);
    if (!double_sided)
        return true;
    Token second = parser_advance(parser);
    if (first < TOKEN_LESS || second.kind < TOKEN_LESS || is_less(first) != is_less(second.kind))
        return refuse(parser->fault, second.span,
                      "both signs must point the same way, as in 0 <= x <= 1");
    relate(item, second.kind, parse_expression(parser), false);
    return !parser->fault->message;
}

static bool parse_start(const Context *c, Item *item) {
    item->target = parse_expression(c->parser);
    if (item->target && parser_expect(c->parser, TOKEN_ASSIGN, "'=' and a value"))
        item->start = parse_expression(c->parser);
    return item->start != NULL;
}

static bool check_item(Context *c, const Item *item) {
    const Node *values[] = {item->lower, item->upper == item->lower ? NULL : item->upper,
                            item->start};
    if (!check_typed(c->session, item->target, item->loops, true) || !check_target(c, item))
        return false;
    for (int k = 0; k < 3; k++) {
        if (!check_typed(c->session, values[k], item->loops, true))
            return false;
        if (values[k] && !visit_free_names(values[k], item->loops, lacks_known_variable, c))
            return item->start ? refuse(c->parser->fault, values[k]->span,
                                        "this value cannot depend on the variables")
                               : general_constraint(c, item->span);
    }
    return true;
}

static GPtrArray *parse_items(Context *c, bool (*parse_item)(const Context *, Item *)) {
    Parser *parser = c->parser;
    g_autoptr(GPtrArray) items = g_ptr_array_new();
    do {
        Item *item = source_alloc(parser->source, sizeof *item);
        Span start = parser->token.span;
        if (!parse_item(c, item))
            return NULL;
        item->span = span_join(start, parser->previous);
        g_ptr_array_add(items, item);
    } while (parser_accept(parser, TOKEN_COMMA));
    const Node *loops = parser_accept_word(parser, "for") ? parse_loops(parser) : NULL;
    if (parser->fault->message || !parser_expect_end(parser) ||
        !check_typed(c->session, loops, NULL, true))
        return NULL;
    for (guint k = 0; k < items->len; k++) {
        ((Item *)items->pdata[k])->loops = loops;
        if (!check_item(c, items->pdata[k]))
            return NULL;
    }
    return g_steal_pointer(&items);
}

static void warn_if_unused(const Context *c, const Node *target) {
    Problem *problem = &c->session->problem;
    if (!problem->goal.formula || problem_uses(problem, target->name))
        return;
    g_autoptr(GPtrArray) used = names_found(&problem->definitions, problem->goal.formula);
    Guess guess = {.typed = target->name};
    for (guint k = 0; k < used->len; k++)
        guess_consider(&guess, ((Node *)used->pdata[k])->name);
    g_autofree char *hint = guess_hint(&guess, "");
    remark(c->session, "warning", target->span, "the objective does not use '%s'%s", target->name,
           hint);
}

/* In print, 0 <= x, y <= 1 puts both variables between 0 and 1. */
static void warn_if_shared(Session *session, const Item *first, const Item *second) {
    if (first->lower && !first->upper && first->lower->span.start < first->target->span.start &&
        second->upper && !second->lower && second->upper->span.start > second->target->span.start &&
        first->target->name != second->target->name)
        remark(session, "note", span_join(first->span, second->span),
               "these are two bounds, each on one side of one variable");
}

static GPtrArray *parse_statement(Session *session, Parser *parser,
                                  bool (*parse_item)(const Context *, Item *)) {
    Span start = parser->token.span;
    Context c = {session, parser};
    g_autoptr(GPtrArray) items = parse_items(&c, parse_item);
    if (!items || !check_alone(session, (Goal){0}, items, span_join(start, parser->previous)))
        return NULL;
    for (guint k = 0; k < items->len; k++)
        warn_if_unused(&c, ((Item *)items->pdata[k])->target);
    if (items->len == 2)
        warn_if_shared(session, items->pdata[0], items->pdata[1]);
    return g_steal_pointer(&items);
}

GPtrArray *parse_values(Session *session, Parser *parser) {
    return parse_statement(session, parser, parse_start);
}

/* A script can be edited. At the prompt, a statement with a wrong index is mended by typing it
   again. */
static void drop_mended(Session *session, const Item *item) {
    Problem *problem = &session->problem;
    if (item->span.source->name || item->target->kind != NODE_ELEMENT)
        return;
    Fault fault = {0};
    instance_free(instance_build(problem, BUILD_CHECK, NULL, &fault));
    for (guint k = problem->items->len; k-- > 0;) {
        const Item *old = problem->items->pdata[k];
        if (item_covers(item, old) && span_contains(old->target->span, fault.span) &&
            fault.span.start > old->target->span.start) {
            remark(session, "note", old->span, "this had a wrong index, and is replaced");
            g_ptr_array_remove_index(problem->items, k);
        }
    }
    fault_clear(&fault);
}

static bool add_items(Session *session, GPtrArray *items) {
    if (!items)
        return false;
    session_problem_changes(session);
    for (guint k = 0; k < items->len; k++)
        drop_mended(session, items->pdata[k]);
    for (guint k = 0; k < items->len; k++)
        problem_add_item(&session->problem, items->pdata[k]);
    g_ptr_array_unref(items);
    check_whole(session);
    return true;
}

bool command_bound(Session *session, Parser *parser) {
    return add_items(session, parse_statement(session, parser, parse_bound));
}

bool command_start(Session *session, Parser *parser) {
    return add_items(session, parse_values(session, parser));
}
