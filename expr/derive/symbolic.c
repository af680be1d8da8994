/* The formula becomes a few parts, each a graph whose leaves are names. A sum is a name, S1, in
   the part where it stands, and its general term, T1, is a part of its own. */
#include "expr/derive/symbolic.h"

#include "expr/derive/algebra.h"
#include "expr/derive/derive.h"

#include <string.h>

/* Beyond these, the derivatives are too long to read, and are refused. */
enum { MOST_SYMBOLS = 100, MOST_PARTS = 40, MOST_STEPS = 3000 };

typedef struct {
    char *name, *heading; /* no heading for f itself */
    const Graph *graph;
} PrintedPart;

typedef struct NameBinding {
    const char *name;
    const Graph *value;
    const struct NameBinding *outer;
} NameBinding;

typedef struct {
    const Definitions *definitions;
    Pool *pool;
    GPtrArray *inputs, *constants, *texts;
    GArray *parts;
    int steps;
} Writer;

static const Graph *graph_of(Writer *w, const Node *node, const NameBinding *scope);

/* Keeps the text until the end. */
static char *kept(Writer *w, char *text) {
    g_ptr_array_add(w->texts, text);
    return text;
}

static const char *text_of(Writer *w, const Graph *graph) {
    char *text = w->steps < MOST_STEPS ? algebra_text(graph, w->inputs, w->constants) : NULL;
    if (!text)
        w->steps = MOST_STEPS;
    return text ? kept(w, text) : "";
}

static const Graph *symbol(Writer *w, bool is_input, const char *name) {
    GPtrArray *names = is_input ? w->inputs : w->constants;
    guint k;
    if (!g_ptr_array_find_with_equal_func(names, name, g_str_equal, &k)) {
        k = names->len;
        g_ptr_array_add(names, (void *)name);
    }
    if (w->inputs->len > MOST_SYMBOLS)
        w->steps = MOST_STEPS;
    return graph_leaf(w->pool, is_input ? OP_INPUT : OP_CONSTANT, k);
}

/* The arguments' texts, with a separator. */
static const char *joined(Writer *w, const Node *node, int count, const NameBinding *scope,
                          const char *separator) {
    GString *text = g_string_new(NULL);
    for (int k = 0; k < count; k++)
        g_string_append_printf(text, "%s%s", k ? separator : "",
                               text_of(w, graph_of(w, node->args[k], scope)));
    return kept(w, g_string_free(text, FALSE));
}

static bool has_variables(const Writer *w, const Node *node, const NameBinding *scope) {
    g_autoptr(GPtrArray) names = names_found(w->definitions, node);
    for (guint k = 0; k < names->len; k++) {
        const NameBinding *binding = scope;
        while (binding && binding->name != ((Node *)names->pdata[k])->name)
            binding = binding->outer;
        const Node *name = names->pdata[k];
        if (binding ? binding->value->has_input
                    : !name->definition && names_variable(w->definitions, name->name))
            return true;
    }
    return false;
}

/* Adds the part for a term, and returns its name. */
static const char *add_part(Writer *w, const Graph *graph) {
    PrintedPart part = {.name = kept(w, g_strdup_printf("T%u", w->parts->len + 1)), .graph = graph};
    g_array_append_val(w->parts, part);
    if (w->parts->len > MOST_PARTS)
        w->steps = MOST_STEPS;
    return part.name;
}

/* A name for something made of the last `count` parts, with the definition that it is shown by. */
static const Graph *name_parts(Writer *w, int count, const char *definition) {
    PrintedPart *first = &g_array_index(w->parts, PrintedPart, w->parts->len - (guint)count);
    const char *name = kept(w, g_strconcat("S", first->name + 1, NULL));
    first->heading = kept(w, g_strdup_printf("%s = %s", name, definition));
    return symbol(w, true, name);
}

static const char *loop_word(const Node *node) {
    if (node->kind == NODE_SUM)
        return "sum";
    return node->op == OP_MULTIPLY ? "prod" : op_name(node->op);
}

static const Graph *loop_from(Writer *w, const Node *node, int level, const NameBinding *scope,
                              GString *loops) {
    if (level < node->args[0]->count) {
        const Node *range = node->args[0]->args[level];
        if (range->kind != NODE_RANGE) {
            g_string_append_printf(
                loops, range->kind == NODE_ROWS ? "the rows%s" : " if %s",
                range->kind == NODE_ROWS ? "" : text_of(w, graph_of(w, range, scope)));
            return loop_from(w, node, level + 1, scope, loops);
        }
        g_string_append_printf(loops, "%s%s = %s", level ? ", " : "", range->name,
                               joined(w, range, 2, scope, ".."));
        if (range->count == 3)
            g_string_append_printf(loops, " by %s", text_of(w, graph_of(w, range->args[2], scope)));
        return loop_from(w, node, level + 1,
                         &(NameBinding){range->name, symbol(w, false, range->name), scope}, loops);
    }
    const Graph *term = graph_of(w, node->args[1], scope);
    const char *body = term->has_input ? add_part(w, term) : text_of(w, term);
    const char *text = kept(w, g_strdup_printf("%s(%s, %s)", loop_word(node), loops->str, body));
    return term->has_input ? name_parts(w, 1, text) : symbol(w, false, text);
}

static bool reads_no_formulas(const Node *node, const Node *parent, void *data) {
    (void)parent;
    const Definition *table = node->kind == NODE_ELEMENT ? node->definition : NULL;
    return !table || table->body->kind != NODE_LIST ||
           !formula_has_variables(data, table->body, NULL);
}

/* A sum over the entries of a list such as [x, y] has no general term, and is written out. NULL for
 * any other. */
static const Graph *unrolled(Writer *w, const Node *node, const NameBinding *scope) {
    const Node *range = node->args[0]->args[0];
    if (node->args[0]->count > 1 || range->count != 2 || range->kind != NODE_RANGE ||
        range->args[0]->kind != NODE_NUMBER || range->args[1]->kind != NODE_NUMBER ||
        range->args[1]->number - range->args[0]->number > MOST_PARTS ||
        visit_free_names(node, NULL, reads_no_formulas, (void *)w->definitions))
        return NULL;
    const Graph *all = NULL;
    for (int k = 0; k <= range->args[1]->number - range->args[0]->number; k++) {
        const Graph *term = graph_of(
            w, node->args[1],
            &(NameBinding){range->name, graph_number(w->pool, range->args[0]->number + k), scope});
        all =
            all ? graph_make(w->pool, node->kind == NODE_SUM ? OP_ADD : node->op, all, term) : term;
    }
    return all;
}

/* The formula that such a list has at this element, if its indices are numbers; else NULL. */
static const Node *listed_entry(Writer *w, const Node *element, const NameBinding *scope) {
    const Node *entry =
        reads_no_formulas(element, NULL, (void *)w->definitions) ? NULL : element->definition->body;
    for (int d = 0; entry && d < element->count; d++) {
        const Graph *index = graph_of(w, element->args[d], scope);
        bool inside = entry->kind == NODE_LIST && index->op == OP_NUMBER && index->number >= 1 &&
                      index->number <= entry->count;
        entry = inside ? entry->args[(int)index->number - 1] : NULL;
    }
    return entry;
}

static const Graph *choice_of(Writer *w, const Node *node, const NameBinding *scope) {
    const char *condition = joined(w, node, 1, scope, "");
    const Graph *yes = graph_of(w, node->args[1], scope), *no = graph_of(w, node->args[2], scope);
    bool varies = yes->has_input || no->has_input;
    const char *first = varies ? add_part(w, yes) : text_of(w, yes);
    const char *second = varies ? add_part(w, no) : text_of(w, no);
    const char *text = kept(w, g_strdup_printf("if(%s, %s, %s)", condition, first, second));
    return varies ? name_parts(w, 2, text) : symbol(w, false, text);
}

static const Graph *written_out(Writer *w, const Definition *let, const Node *call, int k,
                                const NameBinding *outer, const NameBinding *inner) {
    if (k == call->count)
        return graph_of(w, let->body, inner);
    return written_out(
        w, let, call, k + 1, outer,
        &(NameBinding){let->head->args[k]->name, graph_of(w, call->args[k], outer), inner});
}

static const Graph *operation_of(Writer *w, Op op, const Node *node, const NameBinding *scope) {
    const Graph *graph = graph_of(w, node->args[0], scope);
    if (node->count == 1)
        return graph_make(w->pool, op, graph, NULL);
    for (int k = 1; k < node->count; k++) {
        const Graph *next = graph_of(w, node->args[k], scope);
        bool is_e = op == OP_POW && graph == symbol(w, false, "e") &&
                    !definitions_find(w->definitions, name_intern(w->definitions->name_table, "e"));
        graph =
            is_e ? graph_exact(w->pool, OP_EXP, next, NULL) : graph_make(w->pool, op, graph, next);
    }
    return graph;
}

/* A let is written out if it holds variables; otherwise its name says more. */
static const Graph *name_of(Writer *w, const Node *node, const NameBinding *scope) {
    for (const NameBinding *binding = scope; binding && node->kind == NODE_NAME && !node->global;
         binding = binding->outer)
        if (binding->name == node->name)
            return binding->value;
    const Node *entry = listed_entry(w, node, scope);
    if (entry)
        return graph_of(w, entry, NULL);
    const Definition *let = definition_of(w->definitions, node);
    bool is_let = let && let->body && node->kind != NODE_ELEMENT && let->head->count == node->count;
    Op op = node->kind == NODE_CALL && !is_let ? op_find(node->name, OP_POW) : OP_COUNT;
    if (op != OP_COUNT)
        return operation_of(w, op, node, scope);
    bool varies = has_variables(w, node, scope);
    if (is_let && varies)
        return written_out(w, let, node, 0, scope, NULL);
    if (node->kind == NODE_NAME)
        return symbol(w, varies, node->name);
    const char *format = node->kind == NODE_CALL ? "%s(%s)" : "%s[%s]";
    return symbol(
        w, varies,
        kept(w, g_strdup_printf(format, node->name, joined(w, node, node->count, scope, ", "))));
}

static const Graph *graph_of(Writer *w, const Node *node, const NameBinding *scope) {
    static const char *const comparisons[] = {" == ", " != ", " < ", " <= ", " > ", " >= "};
    if (node->kind == NODE_NUMBER || ++w->steps >= MOST_STEPS)
        return graph_number(w->pool, node->number);
    switch (node->kind) {
    case NODE_NAME:
    case NODE_ELEMENT:
    case NODE_CALL:
        return name_of(w, node, scope);
    case NODE_SUM:
    case NODE_FOLD: {
        g_autoptr(GString) loops = g_string_new(NULL);
        const Graph *written = unrolled(w, node, scope);
        return written ? written : loop_from(w, node, 0, scope, loops);
    }
    case NODE_IF:
        return choice_of(w, node, scope);
    case NODE_COMPARE:
        return symbol(w, false,
                      joined(w, node, 2, scope, comparisons[node->comparison - TOKEN_EQUAL]));
    case NODE_AND:
        return symbol(w, false, joined(w, node, 2, scope, " and "));
    case NODE_OR:
        return symbol(w, false,
                      kept(w, g_strdup_printf("(%s)", joined(w, node, 2, scope, " or "))));
    case NODE_TEXT:
        return symbol(w, false, kept(w, span_excerpt(node->span)));
    default:
        return operation_of(w, op_of_operator(node->kind), node, scope);
    }
}

static void add_line(GPtrArray *lines, char *lead, const char *formula) {
    SymbolicLine *line = g_new(SymbolicLine, 1);
    *line = (SymbolicLine){NULL, g_strdup(formula)};
    line->lead = lead;
    g_ptr_array_add(lines, line);
}

static void line_free(void *data) {
    SymbolicLine *line = data;
    g_free(line->lead);
    g_free(line->formula);
    g_free(line);
}

/* "∂f/∂x = ", or with a second variable "∂²f/∂x∂y = ". */
static char *lead_of(const char *indent, const char *of, const char *by, const char *and_by) {
    if (!and_by)
        return g_strdup_printf("%s∂%s/∂%s = ", indent, of, by);
    if (and_by == by)
        return g_strdup_printf("%s∂²%s/∂%s² = ", indent, of, by);
    return g_strdup_printf("%s∂²%s/∂%s∂%s = ", indent, of, by, and_by);
}

static void add_derivatives(Writer *w, GPtrArray *lines, const PrintedPart *part, bool second,
                            const char *indent) {
    int n = (int)w->inputs->len;
    char **names = (char **)w->inputs->pdata;
    g_autofree const Graph **derivatives = derive(w->pool, part->graph, n);
    guint before = lines->len;
    for (int j = 0; j < n; j++)
        for (int i = j; i < (second ? n : j + 1); i++) {
            const Graph *graph = derivatives[second ? n + packed(i, j) : j];
            const char *text = graph_is(graph, 0) ? "0" : text_of(w, graph);
            if (strcmp(text, "0") != 0)
                add_line(lines, lead_of(indent, part->name, names[j], second ? names[i] : NULL),
                         text);
        }
    if (lines->len == before && (*indent || w->parts->len == 0))
        add_line(lines, g_strdup(indent),
                 second ? "All its second derivatives are 0." : "All its derivatives are 0.");
}

/* So that x comes before y, as in the table. */
static void name_scalars_in_order(Writer *w, const Node *formula) {
    g_autoptr(GPtrArray) names = names_found(w->definitions, formula);
    names_sort(names);
    for (guint k = 0; k < names->len; k++) {
        const Node *node = names->pdata[k];
        if (node->kind == NODE_NAME && !node->definition &&
            names_variable(w->definitions, node->name))
            symbol(w, true, node->name);
    }
}

static Writer writer_new(const Definitions *definitions) {
    return (Writer){definitions,
                    pool_new(),
                    g_ptr_array_new(),
                    g_ptr_array_new(),
                    g_ptr_array_new_with_free_func(g_free),
                    g_array_new(FALSE, FALSE, sizeof(PrintedPart)),
                    0};
}

static void writer_clear(Writer *w) {
    pool_free(w->pool);
    g_ptr_array_unref(w->inputs);
    g_ptr_array_unref(w->constants);
    g_ptr_array_unref(w->texts);
    g_array_unref(w->parts);
}

char *symbolic_partial(const Definitions *definitions, const Node *formula, const Node *by,
                       const Node *and_by) {
    Writer w = writer_new(definitions);
    const Graph *graph = graph_of(&w, formula, NULL);
    const Graph *first = graph_of(&w, by, NULL),
                *second = and_by ? graph_of(&w, and_by, NULL) : first;
    char *text = NULL;
    if (w.parts->len == 0 && w.steps < MOST_STEPS) {
        int n = (int)w.inputs->len, i = (int)first->number, j = (int)second->number;
        g_autofree const Graph **derivatives = derive(w.pool, graph, n);
        text = algebra_text(derivatives[and_by ? n + packed(MAX(i, j), MIN(i, j)) : i], w.inputs,
                            w.constants);
    }
    writer_clear(&w);
    return text;
}

GPtrArray *symbolic_derivatives(const Definitions *definitions, const Node *formula, bool second,
                                Fault *fault) {
    Writer w = writer_new(definitions);
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(line_free);
    name_scalars_in_order(&w, formula);
    PrintedPart whole = {.name = kept(&w, g_strdup("f")), .graph = graph_of(&w, formula, NULL)};
    if (w.parts->len > 0)
        add_line(lines, g_strdup("f = "), text_of(&w, whole.graph));
    if (w.steps < MOST_STEPS && (w.parts->len == 0 || whole.graph->a))
        add_derivatives(&w, lines, &whole, second, w.parts->len ? "  " : "");
    for (guint k = 0; k < w.parts->len && w.steps < MOST_STEPS; k++) {
        const PrintedPart *part = &g_array_index(w.parts, PrintedPart, k);
        if (part->heading)
            add_line(lines, g_strdup(""), part->heading);
        add_line(lines, g_strdup_printf("%s = ", part->name), text_of(&w, part->graph));
        add_derivatives(&w, lines, part, second, "  ");
    }
    bool ok =
        w.steps < MOST_STEPS ||
        refuse(fault, (Span){0}, "these derivatives are too long to show; eval gives their values");
    writer_clear(&w);
    return ok ? g_steal_pointer(&lines) : NULL;
}
