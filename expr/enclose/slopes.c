/* `derive` gives the partial derivatives of each single operation w(a, b), and the chain rule
   joins them here, where no number is rounded:

       wᵢ = Σ w_a aᵢ        wᵢⱼ = Σ w_a aᵢⱼ + Σ Σ w_ab aᵢ bⱼ */
#include "expr/enclose/slopes.h"

#include "expr/derive/derive.h"

/* The gradient takes a pass over the graph for each variable. All are kept: 80 MB at this limit. */
static const double most_gradient_steps = 1e7;
/* The Hessian takes a pass for each pair of variables: about a second at this limit. */
static const double most_hessian_steps = 5e7;
enum { MOST_HESSIAN_VARIABLES = 128 }; /* its tests take n³ steps for each box */

enum { BY_A, BY_B, BY_AA, BY_AB, BY_BB, PARTIALS };

typedef struct {
    WholeGraph *formula;
    int n, size; /* the graphs with an id below `size` are differentiated */
    Pool *pool;  /* of the rules */
    const Graph **rules[OP_COUNT];
    const Graph **partials; /* PARTIALS for each graph, made as they are needed */
    const Graph **first;    /* n rows of `size` */
} Differentiation;

static const Graph *partial(Differentiation *c, const Graph *w, int by) {
    const Graph **known = &c->partials[(size_t)w->id * PARTIALS + by];
    Op op = w->op == OP_TIMES ? OP_MULTIPLY : w->op;
    if (!c->rules[op]) {
        const Graph *a = graph_leaf(c->pool, OP_INPUT, 0), *b = graph_leaf(c->pool, OP_INPUT, 1);
        c->rules[op] = derive(c->pool, graph_exact(c->pool, op, a, w->b ? b : NULL), 2);
    }
    if (!*known)
        *known = whole_copy(c->formula, c->rules[op][by], (const Graph *[]){w->a, w->b}, NULL);
    return *known;
}

static const Graph *plus(Differentiation *c, const Graph *a, const Graph *b) {
    return whole_make(c->formula, OP_ADD, a, b);
}

static const Graph *times(Differentiation *c, const Graph *a, const Graph *b) {
    const Graph *zero = c->formula->zero;
    return a == zero || b == zero ? zero : whole_make(c->formula, OP_MULTIPLY, a, b);
}

/* Twice is a product, which unlike a sum does not forget that both are one number. */
static const Graph *plus_or_twice(Differentiation *c, const Graph *a, const Graph *b) {
    return a == b ? times(c, whole_number(c->formula, 2), a) : plus(c, a, b);
}

static const Graph *term(Differentiation *c, const Graph *w, int by, const Graph *factor) {
    return factor == c->formula->zero ? factor : times(c, partial(c, w, by), factor);
}

static const Graph *of_operand(const Differentiation *c, const Graph *const *row,
                               const Graph *operand) {
    return operand ? row[operand->id] : c->formula->zero;
}

/* Σ w_a row[a] */
static const Graph *carried(Differentiation *c, const Graph *w, const Graph *const *row) {
    const Graph *by_a = term(c, w, BY_A, row[w->a->id]);
    return plus_or_twice(c, by_a, term(c, w, BY_B, of_operand(c, row, w->b)));
}

static void first_pass(Differentiation *c, int i, const Graph **row) {
    for (int id = 0; id < c->size; id++) {
        const Graph *w = c->formula->graphs->pdata[id];
        if (w->a && w->has_input)
            row[id] = carried(c, w, row);
        else
            row[id] = w->op == OP_INPUT && w->number == i ? c->formula->one : c->formula->zero;
    }
}

static const Graph *second_of(Differentiation *c, const Graph *w, const Graph *const *by_i,
                              const Graph *const *by_j, const Graph *const *row) {
    const Graph *ai = by_i[w->a->id], *bi = of_operand(c, by_i, w->b);
    const Graph *aj = by_j[w->a->id], *bj = of_operand(c, by_j, w->b);
    if (w->op == OP_EXP) /* a factor that is taken out widens the interval once only */
        return times(c, w, plus(c, times(c, ai, aj), row[w->a->id]));
    const Graph *sum = carried(c, w, row);
    sum = plus(c, sum, term(c, w, BY_AA, times(c, ai, aj)));
    sum = plus(c, sum, term(c, w, BY_BB, times(c, bi, bj)));
    if (partial(c, w, BY_AB) == c->formula->zero)
        return sum;
    const Graph *mixed = times(c, ai, bj);
    return plus(c, sum, term(c, w, BY_AB, plus_or_twice(c, mixed, times(c, aj, bi))));
}

static void second_pass(Differentiation *c, int i, int j, const Graph **row) {
    const Graph **by_i = c->first + (size_t)i * c->size, **by_j = c->first + (size_t)j * c->size;
    const Graph *zero = c->formula->zero;
    for (int id = 0; id < c->size; id++) {
        const Graph *w = c->formula->graphs->pdata[id];
        if (!w->a || by_i[id] == zero || by_j[id] == zero)
            row[id] = zero;
        else if (w->op == OP_ADD || w->op == OP_SUBTRACT || w->op == OP_NEGATE)
            row[id] = carried(c, w, row);
        else
            row[id] = second_of(c, w, by_i, by_j, row);
    }
}

static const Graph *output(const GPtrArray *outputs, guint k) {
    return outputs->pdata[k];
}

static bool add_gradients(Differentiation *c, GPtrArray *outputs) {
    guint functions = outputs->len;
    if ((double)c->n * (c->size + functions) > most_gradient_steps)
        return false;
    c->first = g_new(const Graph *, (size_t)c->n * c->size + 1);
    for (int i = 0; i < c->n; i++) {
        first_pass(c, i, c->first + (size_t)i * c->size);
        if (whole_too_long(c->formula))
            return false;
    }
    for (guint k = 0; k < functions; k++)
        for (int i = 0; i < c->n; i++)
            g_ptr_array_add(outputs,
                            (void *)c->first[(size_t)i * c->size + output(outputs, k)->id]);
    return true;
}

static int add_parts(const Differentiation *c, GPtrArray *outputs) {
    WholeGraph *f = c->formula;
    bool *joined = g_new0(bool, c->size); /* to other variables */
    int parts = 0;
    for (int id = c->size; id-- > 0;) {
        const Graph *w = f->graphs->pdata[id];
        VariablesUsed on = whole_dependence(f, w);
        if (on.variable == SEVERAL_VARIABLES) {
            joined[w->a->id] = joined[(w->b ? w->b : w->a)->id] = true;
        } else if (on.repeated && joined[id]) {
            g_ptr_array_add(outputs, (void *)w);
            g_ptr_array_add(outputs, (void *)c->first[(size_t)on.variable * c->size + id]);
            g_ptr_array_add(outputs, (void *)whole_input(f, on.variable));
            parts++;
        }
    }
    g_free(joined);
    return parts;
}

static bool add_hessian(Differentiation *c, GPtrArray *outputs, int m) {
    if (c->n > MOST_HESSIAN_VARIABLES || (double)packed(c->n, 0) * c->size > most_hessian_steps)
        return false;
    const Graph **row = g_new(const Graph *, c->size);
    for (int i = 0; i < c->n; i++)
        for (int j = 0; j <= i && !whole_too_long(c->formula); j++) {
            second_pass(c, i, j, row);
            const Graph *entry = row[output(outputs, 0)->id];
            for (int k = 0; k < m; k++)
                entry = plus(c, entry,
                             times(c, whole_input(c->formula, c->n + k),
                                   row[output(outputs, 1 + (guint)k)->id]));
            g_ptr_array_add(outputs, (void *)entry);
        }
    g_free((void *)row);
    return !whole_too_long(c->formula);
}

int whole_differentiate(WholeGraph *formula, int n, GPtrArray *outputs, int *parts) {
    Differentiation c = {
        .formula = formula, .n = n, .size = (int)formula->graphs->len, .pool = pool_new()};
    c.partials = g_new0(const Graph *, (size_t)c.size *PARTIALS);
    int m = (int)outputs->len - 1, order = 0;
    if (add_gradients(&c, outputs)) {
        *parts = add_parts(&c, outputs);
        guint before = outputs->len;
        order = add_hessian(&c, outputs, m) ? 2 : 1;
        if (order == 1)
            g_ptr_array_set_size(outputs, (int)before);
    }
    for (int op = 0; op < OP_COUNT; op++)
        g_free((void *)c.rules[op]);
    g_free((void *)c.partials);
    g_free((void *)c.first);
    pool_free(c.pool);
    return order;
}
