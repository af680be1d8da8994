/* Lists of bounds, constraints and starts. */
#include "expr/syntax/syntax.h"
#include "repl/commands/commands.h"

typedef struct {
    Session *session;
    Parser *parser;
    const Node *loops; /* of the statement, read ahead */
    GPtrArray *items;
    bool may_be_settled; /* a relation needs no variable */
} ItemReader;

static bool is_index(const ItemReader *c, const Node *node) {
    for (int k = 0; c->loops && node->kind == NODE_NAME && k < c->loops->count; k++)
        if (c->loops->args[k]->name == node->name)
            return true;
    return false;
}

/* How surely the node is a variable: 0 if it cannot be, 1 if it could, 2 if it is known as one. */
static int variable_rank(const ItemReader *c, const Node *node) {
    const Definitions *definitions = &c->session->problem.definitions;
    if ((node->kind != NODE_NAME && node->kind != NODE_ELEMENT) ||
        !names_variable(definitions, node->name) || is_index(c, node))
        return 0;
    return definitions_find(definitions, node->name) ||
                   problem_uses(&c->session->problem, node->name)
               ? 2
               : 1;
}

static bool has_variables(const ItemReader *c, const Node *node) {
    return formula_has_variables(&c->session->problem.definitions, node, c->loops);
}

static bool lacks_known_variable(const Node *node, const Node *parent, void *data) {
    return variable_rank(data, node) < 2 ||
           (parent && parent->kind == NODE_CALL && array_function(parent->name) == OF_LENGTH);
}

static const char *kind_of_name(const Definition *definition) {
    if (!definition)
        return "a constant";
    return definition->body ? "defined by let" : "a column of the data";
}

static bool check_target(const ItemReader *c, const Item *item) {
    const Node *target = item->target;
    if (variable_rank(c, target) > 0 || target->name == all_variables)
        return true;
    if (!item->start && (c->may_be_settled || has_variables(c, target) ||
                         has_variables(c, item->lower) || has_variables(c, item->upper)))
        return true;
    if (target->kind != NODE_NAME && target->kind != NODE_ELEMENT)
        return refuse(c->parser->fault, item->start ? target->span : item->span,
                      item->start ? "expected the name of a variable"
                                  : "this has no variable, so it bounds nothing");
    const Definition *definition = definitions_find(&c->session->problem.definitions, target->name);
    return refuse(c->parser->fault, target->span,
                  "'%s' is %s, not a variable. To make it one, say var %s", target->name,
                  kind_of_name(definition), target->name);
}

static bool is_less(TokenKind kind) {
    return kind == TOKEN_LESS || kind == TOKEN_LESS_EQUAL;
}

static bool is_relation(TokenKind kind) {
    return kind >= TOKEN_ASSIGN && kind != TOKEN_UNEQUAL;
}

static Item *new_item(const ItemReader *c, const Node *target, Span span) {
    Item *item = source_alloc(c->parser->source, sizeof *item);
    *item = (Item){.target = target, .loops = c->loops, .span = span};
    g_ptr_array_add(c->items, item);
    return item;
}

/* "left RELATION right", as an item of the right side if `reversed`. */
static Item *relate(const ItemReader *c, const Node *left, TokenKind relation, const Node *right,
                    bool reversed) {
    Item *item = new_item(c, reversed ? right : left, span_join(left->span, right->span));
    const Node *value = reversed ? left : right;
    item->reversed = reversed;
    if (relation < TOKEN_LESS)
        item->lower = item->upper = value;
    else
        *(is_less(relation) != reversed ? &item->upper : &item->lower) = value;
    return item;
}

/* 0 <= x <= 1 is one item, but 0 <= x <= y is two, and a longer chain has one for each sign. */
static bool parse_chain(const ItemReader *c, const Node *left) {
    Parser *parser = c->parser;
    TokenKind first = parser_advance(parser).kind;
    const Node *middle = parse_expression(parser);
    if (!middle)
        return false;
    bool reversed =
        is_relation(parser->token.kind) || variable_rank(c, middle) > variable_rank(c, left) ||
        (!has_variables(c, left) && (has_variables(c, middle) || (!left->name && middle->name)));
    Item *item = relate(c, left, first, middle, reversed);
    while (is_relation(parser->token.kind)) {
        Token sign = parser_advance(parser);
        if (first < TOKEN_LESS || sign.kind < TOKEN_LESS || is_less(first) != is_less(sign.kind))
            return refuse(parser->fault, sign.span,
                          "both signs must point the same way, as in 0 <= x <= 1");
        const Node *right = parse_expression(parser);
        if (!right)
            return false;
        if (item->target == middle && !has_variables(c, left) && !has_variables(c, right)) {
            *(is_less(first) ? &item->upper : &item->lower) = right;
            item->span = span_join(item->span, right->span);
        } else {
            item = relate(c, middle, sign.kind, right, false);
        }
        middle = right;
    }
    return true;
}

/* After "in". An end may have a round bracket, as in [0, inf). */
static bool parse_interval(const ItemReader *c, const Node *target) {
    static const char what[] = "an interval, as in [0, 1]";
    Parser *parser = c->parser;
    if (!parser_accept(parser, TOKEN_OPEN) && !parser_expect(parser, TOKEN_OPEN_SQUARE, what))
        return false;
    const Node *lower = parse_expression(parser);
    const Node *upper =
        lower && parser_expect(parser, TOKEN_COMMA, what) ? parse_expression(parser) : NULL;
    if (!upper ||
        (!parser_accept(parser, TOKEN_CLOSE) && !parser_expect(parser, TOKEN_CLOSE_SQUARE, what)))
        return false;
    Item *item = relate(c, lower, TOKEN_LESS_EQUAL, target, true);
    item->span = span_join(target->span, parser->previous);
    if (has_variables(c, lower) || has_variables(c, upper))
        relate(c, target, TOKEN_LESS_EQUAL, upper, false)->span = item->span;
    else
        item->upper = upper;
    return true;
}

/* In x, y >= 0, the names with no relation of their own share the next one. */
static bool parse_relation(const ItemReader *c) {
    Parser *parser = c->parser;
    g_autoptr(GPtrArray) sharing = g_ptr_array_new();
    const Node *left = parse_expression(parser);
    while (left && (left->kind == NODE_NAME || left->kind == NODE_ELEMENT) &&
           parser_accept(parser, TOKEN_COMMA)) {
        g_ptr_array_add(sharing, (void *)left);
        left = parse_expression(parser);
    }
    guint first = c->items->len;
    if (!left || (!is_relation(parser->token.kind) && !parser_at_word(parser, "in") &&
                  !parser_unexpected(parser, "<=, >= or =")))
        return false;
    if (!(parser_accept_word(parser, "in") ? parse_interval(c, left) : parse_chain(c, left)))
        return false;
    for (guint k = first, last = c->items->len; k < last && sharing->len > 0; k++) {
        const Item *shared = c->items->pdata[k];
        if (shared->target != left && shared->lower != left && shared->upper != left)
            return refuse(
                parser->fault, shared->span,
                "names share a relation that comes after them, as in x, y >= 0 or x, y in [0, 1]");
        for (guint n = 0; n < sharing->len; n++) {
            const Node *name = sharing->pdata[n];
            Item *item = new_item(c, name, name->span);
            *item = *shared;
            item->span = span_join(name->span, shared->span);
            item->target = shared->target == left ? name : shared->target;
            item->lower = shared->lower == left ? name : shared->lower;
            item->upper = shared->upper == left ? name : shared->upper;
        }
    }
    return true;
}

static bool parse_start(const ItemReader *c) {
    Parser *parser = c->parser;
    const Node *target = parse_expression(parser);
    if (target && c->items->len == 0 && parser_at_end(parser) && !has_variables(c, target)) {
        new_item(c, node_name(parser->source, target->span, all_variables), target->span)->start =
            target;
        return true;
    }
    if (!target ||
        !parser_expect(parser, TOKEN_ASSIGN,
                       "'=' and a value, as in start x = 1, y = 2; or write start [1, 2]"))
        return false;
    const Node *value = parse_expression(parser);
    if (!value)
        return false;
    bool in_pairs =
        target->kind == NODE_LIST && value->kind == NODE_LIST && target->count == value->count;
    for (int k = 0; k < (in_pairs ? target->count : 1); k++) /* (x, y) = (1, 2) */
        new_item(c, in_pairs ? target->args[k] : target, span_join(target->span, value->span))
            ->start = in_pairs ? value->args[k] : value;
    return true;
}

static bool check_item(ItemReader *c, const Item *item) {
    for (int k = 0; k < ITEM_PARTS - 1; k++)
        if (!check_typed(c->session, item_part(item, k), item->loops, true))
            return false;
    if (item->start && !visit_free_names(item->start, item->loops, lacks_known_variable, c))
        return refuse(c->parser->fault, item->start->span,
                      "this value cannot depend on the variables");
    return check_target(c, item);
}

static bool at_loops(const Parser *parser) {
    TokenKind before = parser->previous_kind;
    return parser_at_word(parser, "for") && parser->lexer.depth == 0 &&
           parser_peek(parser).kind == TOKEN_NAME && before <= TOKEN_COMMA;
}

/* Which names are indices must be known before the items are read. NULL if there is no `for`. */
static const Node *parse_loops_ahead(Parser *ahead) {
    parser_advance(ahead);
    while (!parser_at_end(ahead) && !at_loops(ahead))
        parser_advance(ahead);
    if (!parser_accept_word(ahead, "for"))
        return NULL;
    if (parser_peek(ahead).kind == TOKEN_NAME && !g_str_equal(parser_peek(ahead).name, "in"))
        parser_accept_word(ahead, "all");
    return parse_loops(ahead);
}

static GPtrArray *parse_items(Session *session, Parser *parser,
                              bool (*parse_item)(const ItemReader *), bool may_be_settled) {
    Span start = parser->token.span;
    Parser ahead = *parser;
    g_autoptr(GPtrArray) items = g_ptr_array_new();
    ItemReader c = {session, parser, parser_at_end(parser) ? NULL : parse_loops_ahead(&ahead),
                    items, may_be_settled};
    bool more = !parser->fault->message;
    while (more && parse_item(&c))
        more = (parser_accept(parser, TOKEN_COMMA) || parser_accept_word(parser, "and")) &&
               !at_loops(parser);
    if (!parser->fault->message && c.loops && at_loops(parser)) {
        ahead.joined = parser->joined;
        *parser = ahead;
    }
    if (parser->fault->message || !parser_expect_end(parser) ||
        !check_typed(session, c.loops, NULL, true))
        return NULL;
    for (guint k = 0; k < items->len; k++)
        if (!check_item(&c, items->pdata[k]))
            return NULL;
    return check_alone(session, (Goal){0}, items, span_join(start, parser->previous))
               ? g_steal_pointer(&items)
               : NULL;
}

GPtrArray *parse_relations(Session *session, Parser *parser) {
    return parse_items(session, parser, parse_relation, false);
}

GPtrArray *parse_constraints(Session *session, Parser *parser) {
    return parse_items(session, parser, parse_relation, true);
}

GPtrArray *parse_values(Session *session, Parser *parser) {
    return parse_items(session, parser, parse_start, false);
}

static void warn_if_unused(Session *session, const Node *name) {
    Problem *problem = &session->problem;
    if (!problem->goal.formula || name->name == all_variables || problem_uses(problem, name->name))
        return;
    g_autoptr(GPtrArray) used = names_found(&problem->definitions, problem->goal.formula);
    Guess guess = {.typed = name->name};
    for (guint k = 0; k < used->len; k++)
        guess_consider(&guess, ((Node *)used->pdata[k])->name);
    g_autofree char *hint = guess_hint(&guess, "");
    remark(session, EVENT_WARNING, name->span, "the objective does not use '%s'%s", name->name,
           hint);
}

/* A slip in a constraint would silently become a variable that makes it idle. */
static void note_new_variables(Session *session, const Item *constraint) {
    Problem *problem = &session->problem;
    Fault ignored = {0};
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    item_names(problem, constraint, names, &ignored);
    fault_clear(&ignored);
    for (guint k = 0; problem->goal.formula && k < names->len; k++) {
        const Node *name = names->pdata[k];
        if (!is_known_name(problem, name->name))
            note_once(session, name->span,
                      "'%s' is a new variable, which the objective does not use, unless a let "
                      "gives it a value",
                      name->name);
    }
}

/* In print, 0 <= x, y <= 1 puts both variables between 0 and 1. */
static void warn_if_shared(Session *session, const Item *first, const Item *second) {
    if (first->lower && !first->upper && first->reversed && second->upper && !second->lower &&
        !second->reversed && first->target->name != second->target->name &&
        !item_is_constraint(&session->problem, first) &&
        !item_is_constraint(&session->problem, second))
        remark(session, EVENT_NOTE, span_join(first->span, second->span),
               "these are two bounds, each on one side of one variable; for both sides of both, "
               "write x, y in [0, 1]");
}

/* Whoever types x <= 3 after s.t. x <= 1 may think that it loosens that. */
static void note_what_still_holds(Session *session, const Item *item) {
    const Problem *problem = &session->problem;
    for (guint k = 0; item->target->kind == NODE_NAME && k < problem->items->len &&
                      problem->items->len <= MOST_RECHECKED;
         k++) {
        const Item *old = problem->items->pdata[k];
        bool same_side = (old->lower && item->lower) || (old->upper && item->upper);
        if (same_side && (old->holds || item->holds) && nodes_equal(old->target, item->target) &&
            !item_is_constraint(problem, old))
            remark(session, EVENT_NOTE, old->span,
                   "this still holds too, since subject to neither replaces a bound nor is "
                   "replaced; clear %s forgets both",
                   item->target->name);
    }
}

/* A script can be edited. At the prompt, a statement with a wrong index is mended by typing it
   again. */
static void drop_mended(Session *session, const Item *item) {
    Problem *problem = &session->problem;
    if (item->span.source->name || item->target->kind != NODE_ELEMENT)
        return;
    Fault fault = {0};
    instance_free(instance_build(problem, BUILD_CHECK, NULL, &session->stop, &fault));
    for (guint k = problem->items->len; k-- > 0;) {
        const Item *old = problem->items->pdata[k];
        if (item_covers(item, old) && span_contains(old->target->span, fault.span) &&
            fault.span.start > old->target->span.start) {
            remark(session, EVENT_NOTE, old->span, "this had a wrong index, and is replaced");
            problem_remove_item(problem, k);
        }
    }
    fault_clear(&fault);
}

bool add_items(Session *session, GPtrArray *items) {
    if (!items)
        return false;
    Problem *problem = &session->problem;
    session_problem_changes(session);
    for (guint k = 0; k < items->len; k++) {
        drop_mended(session, items->pdata[k]);
        if (item_is_constraint(problem, items->pdata[k]))
            note_new_variables(session, items->pdata[k]);
        else
            note_what_still_holds(session, items->pdata[k]);
    }
    for (guint k = 0; k < items->len; k++)
        problem_add_item(problem, items->pdata[k]);
    for (guint k = 0; k < items->len; k++) {
        const Item *item = items->pdata[k];
        if (!item_is_constraint(problem, item))
            warn_if_unused(session, item->target);
        for (int part = 0; item_is_constraint(problem, item) && part < ITEM_PARTS - 1; part++)
            note_misreads(session, item_part(item, part), item->loops);
        if (k > 0)
            warn_if_shared(session, items->pdata[k - 1], item);
    }
    Span span = items->len > 0 ? ((Item *)items->pdata[0])->span : (Span){0};
    Settled settled = settle_constraints(
        problem, problem->items->len - MIN(items->len, problem->items->len), &session->stop);
    if (settled.dropped > 0)
        remark(session, EVENT_NOTE, span, "a constraint with no variable holds, so it is dropped");
    if (settled.failing > 0)
        remark(session, EVENT_WARNING, span,
               "a constraint with no variable does not hold, so the problem is infeasible; drop "
               "removes it");
    g_ptr_array_unref(items);
    check_whole(session);
    return true;
}

bool command_bound(Session *session, Parser *parser) {
    return add_items(session, parse_relations(session, parser));
}

static bool forget_starts(Session *session) {
    session_problem_changes(session);
    for (guint k = session->problem.items->len; k-- > 0;)
        if (((Item *)session->problem.items->pdata[k])->start)
            problem_remove_item(&session->problem, k);
    return true;
}

bool command_start(Session *session, Parser *parser) {
    Parser after = *parser;
    if (parser_accept_word(&after, "auto") && parser_at_end(&after)) {
        *parser = after;
        return forget_starts(session);
    }
    if (parser_at_word(parser, "at") && parser_peek(parser).kind != TOKEN_ASSIGN &&
        !is_known_name(&session->problem, parser->token.name))
        parser_advance(parser);
    return add_items(session, parse_values(session, parser));
}
