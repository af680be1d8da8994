/* A graph is cut into pieces. libmatheval differentiates each piece with respect to what lies
   beyond its cuts, a rule stands in for it where it cannot, and the chain rule joins them:

       ∂f/∂x = Σₐ fₐ ∂uₐ/∂x        ∂²f/∂x∂y = Σₐ fₐ ∂²uₐ/∂x∂y + Σₐ Σᵦ fₐᵦ ∂uₐ/∂x ∂uᵦ/∂y */
#include "expr/derive/derive.h"

#include "expr/derive/rules.h"

/* Operations in one piece: libmatheval's derivatives swell with the cube of this. */
enum { PIECE_SIZE = 16, MOST_CUTS = PIECE_SIZE + 1 };

typedef struct {
    Pool *pool;
    int n;
    GHashTable *known; /* graph → its derivatives */
} Derivation;

typedef struct {
    GString *text;
    int size, cuts, constants;
    const Graph *cut[MOST_CUTS], *constant[MOST_CUTS];
    const Graph *partials[MOST_CUTS + MOST_CUTS * (MOST_CUTS + 1) / 2];
} Piece;

static void write_placeholder(Piece *piece, const Graph *graph) {
    const Graph **known = graph->has_input ? piece->cut : piece->constant;
    int *count = graph->has_input ? &piece->cuts : &piece->constants;
    int k = 0;
    while (k < *count && known[k] != graph)
        k++;
    if (k == *count)
        known[(*count)++] = graph;
    g_string_append_printf(piece->text, "%c%d", graph->has_input ? 'v' : 'c', k);
}

static void write_piece(Pool *pool, Piece *piece, const Graph *graph) {
    if (!graph->has_input || !graph->a || rule_for(graph) || piece->size == PIECE_SIZE) {
        write_placeholder(piece, graph);
        return;
    }
    piece->size++;
    g_string_append_printf(piece->text, "(%s(", graph->b ? "" : op_name(graph->op));
    write_piece(pool, piece, graph->a);
    g_string_append_c(piece->text, ')');
    if (graph->b && graph->op == OP_POW) {
        g_string_append_printf(piece->text, "^%d", (int)graph->b->number);
    } else if (graph->op == OP_DIVIDE) { /* by a constant */
        g_string_append_c(piece->text, '*');
        write_placeholder(piece, graph_make(pool, OP_DIVIDE, graph_number(pool, 1), graph->b));
    } else if (graph->b) {
        g_string_append(piece->text, op_name(graph->op));
        write_piece(pool, piece, graph->b);
    }
    g_string_append_c(piece->text, ')');
}

static void differentiate_piece(Pool *pool, Piece *piece, const Graph *graph) {
    piece->text = g_string_new(NULL);
    write_piece(pool, piece, graph);
    const Graph *const *partials = differentiate(pool, piece->text->str, piece->cuts);
    for (int k = 0; k < piece->cuts + packed(piece->cuts, 0); k++)
        piece->partials[k] = graph_substitute(pool, partials[k], piece->cut, piece->constant);
    g_string_free(piece->text, TRUE);
}

static void apply_rule(Pool *pool, Piece *piece, const Graph *graph, const Rule *rule) {
    piece->cuts = graph->b ? 2 : 1;
    piece->cut[0] = graph->a;
    piece->cut[1] = graph->b;
    for (int k = 0; k < piece->cuts + packed(piece->cuts, 0); k++)
        piece->partials[k] =
            graph_substitute(pool, graph_read(pool, rule->partials[k]), piece->cut, NULL);
}

static const Graph *add_product(Pool *pool, const Graph *sum, Op times, const Graph *a,
                                const Graph *b) {
    if (graph_is(a, 0) || graph_is(b, 0))
        return sum;
    return graph_make(pool, OP_ADD, sum, graph_make(pool, times, a, b));
}

/* Adds to `out` all that flows through cut a, given the derivatives u of every cut. */
static void chain(const Derivation *d, const Piece *piece, Op times, int a, const Graph **const *u,
                  const Graph **out) {
    int n = d->n;
    for (int k = 0; k < n + packed(n, 0); k++)
        out[k] = add_product(d->pool, out[k], times, piece->partials[a], u[a][k]);
    for (int j = 0; j < n; j++) {
        const Graph *slope = graph_number(d->pool, 0); /* ∂fₐ/∂xⱼ */
        for (int b = 0; b < piece->cuts; b++)
            slope =
                add_product(d->pool, slope, times,
                            piece->partials[piece->cuts + packed(MAX(a, b), MIN(a, b))], u[b][j]);
        for (int i = j; i < n; i++)
            out[n + packed(i, j)] =
                add_product(d->pool, out[n + packed(i, j)], times, slope, u[a][i]);
    }
}

static const Graph **derivatives_of(const Derivation *d, const Graph *graph);

static void derive_operation(const Derivation *d, const Graph *graph, const Graph **out) {
    const Rule *rule = rule_for(graph);
    Piece piece = {0};
    if (rule)
        apply_rule(d->pool, &piece, graph, rule);
    else
        differentiate_piece(d->pool, &piece, graph);
    const Graph **u[MOST_CUTS] = {0};
    for (int a = 0; a < piece.cuts; a++)
        u[a] = derivatives_of(d, piece.cut[a]);

    const Graph **relative = NULL;
    if (rule && rule->chain == CHAIN_RELATIVE) {
        const Graph *last = graph->b ? graph->b : graph->a;
        const Graph **absolute = derivatives_of(d, last);
        relative = g_new(const Graph *, d->n + packed(d->n, 0));
        for (int k = 0; k < d->n + packed(d->n, 0); k++)
            relative[k] = graph_make(d->pool, OP_DIVIDE, absolute[k], last);
        u[piece.cuts - 1] = relative;
    }
    for (int a = 0; a < piece.cuts; a++)
        chain(d, &piece, rule && rule->chain == CHAIN_GUARDED ? OP_TIMES : OP_MULTIPLY, a, u, out);
    g_free(relative);
}

static const Graph **derivatives_of(const Derivation *d, const Graph *graph) {
    const Graph **out = g_hash_table_lookup(d->known, graph);
    if (out)
        return out;
    int count = d->n + packed(d->n, 0);
    out = g_new(const Graph *, count + 1);
    const Graph *zero = graph_number(d->pool, 0);
    for (int k = 0; k < count; k++)
        out[k] = zero;
    if (graph->op == OP_INPUT)
        out[(int)graph->number] = graph_number(d->pool, 1);
    else if (graph->has_input)
        derive_operation(d, graph, out);
    g_hash_table_insert(d->known, (void *)graph, out);
    return out;
}

const Graph **derive(Pool *pool, const Graph *graph, int n) {
    Derivation d = {pool, n, g_hash_table_new_full(NULL, NULL, NULL, g_free)};
    const Graph **derivatives = derivatives_of(&d, graph);
    g_hash_table_steal(d.known, graph);
    g_hash_table_unref(d.known);
    return derivatives;
}
