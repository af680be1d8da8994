#include "expr/evaluate/elimination.h"

#include "expr/evaluate/gradients.h"
#include "solver/algebra/algebra.h"

/* A gradient of this many entries is kept as a row of G. Multiplied out, it would give the Hessian
   more than 2,000 entries. */
enum { LONG_GRADIENT = 48 };
/* Up to this many variables a full Hessian costs little, so no gradient is kept... */
enum { FEW_VARIABLES = 200 };
/* ...unless there are this many links, as in a regression. Then BLAS multiplies the rows of G out
   faster than the sparse code could, if they have half of the variables... */
enum { MANY_LINKS = 50000 };
/* ...and at least this many. */
enum { WORTH_BLAS = 8 };

/* An entry of Pᵀ. */
typedef struct {
    int node, place; /* of the slot whose gradient has it, and in the values of P */
} TransposedEntry;

struct Elimination {
    Gradients *gradients;
    int n, order;      /* the variables, and those with the kept slots: the order of A */
    bool w_is_a;       /* every slot is kept, and in its own place */
    bool *curved;      /* each inner slot has an entry on the diagonal of W, or not */
    Hessian w;         /* its values are in arrays of its own, unless it is A */
    int *node;         /* of each row of A */
    int *first_of_row; /* of Pᵀ, in `transposed` */
    TransposedEntry *transposed;
    SparseRows wp, a; /* A without its diagonal; its values go straight into the Hessian */
    RowSum sum;
};

static int long_gradient(const Links *l) {
    if (l->n > FEW_VARIABLES)
        return LONG_GRADIENT;
    bool many = l->start[l->inner] >= MANY_LINKS;
    return many ? CLAMP(l->n / 2, WORTH_BLAS, LONG_GRADIENT) : G_MAXINT;
}

static void transpose_p(Elimination *e) {
    const Gradients *d = e->gradients;
    const SparseRows *p = &d->p;
    e->first_of_row = g_new0(int, e->order + 2);
    e->transposed = g_new(TransposedEntry, entry_count(p) + 1);
    int *next =
        e->first_of_row + 1; /* filling a row moves this to the start of the following one */
    for (int k = 0; k < entry_count(p); k++)
        next[p->column[k] + 1]++;
    for (int i = 0; i < e->order; i++)
        next[i + 1] += next[i];
    for (int s = 0; s < d->links->inner; s++)
        if (!d->kept[s])
            for (int k = p->start[d->row[s]]; k < p->start[d->row[s] + 1]; k++)
                e->transposed[next[p->column[k]]++] = (TransposedEntry){e->n + s, k};
}

static void multiply_wp(Elimination *e) {
    const Sparse *off = &e->w.off;
    for (int i = 0; i < off->rows && !row_sum_too_large(&e->sum); i++) {
        row_begin(&e->sum, &e->wp, i);
        if (i < e->n || e->curved[i - e->n])
            gradients_add(e->gradients, &e->sum, e->w.diagonal[i], i);
        for (int k = off->start[i]; k < off->start[i + 1]; k++)
            gradients_add(e->gradients, &e->sum, off->value[k], off->column[k]);
        row_end(&e->sum);
    }
}

/* A = Pᵀ(WP). For a variable or a kept slot, the row of P is a unit vector. */
static void multiply_a(Elimination *e, double *diagonal) {
    const double *p = e->gradients->p.value;
    for (int i = 0; i < e->order && !row_sum_too_large(&e->sum); i++) {
        row_begin(&e->sum, &e->a, i);
        row_add_multiple(&e->sum, 1, &e->wp, e->node[i]);
        for (int k = e->first_of_row[i]; k < e->first_of_row[i + 1]; k++)
            row_add_multiple(&e->sum, diagonal ? p[e->transposed[k].place] : 0, &e->wp,
                             e->transposed[k].node);
        double on_diagonal = row_take(&e->sum, i);
        if (diagonal)
            diagonal[i] = on_diagonal;
        row_end(&e->sum);
    }
}

/* False if it passes the limits. */
static bool find_pattern_of_a(Elimination *e) {
    const Sparse *off = &e->w.off;
    e->w.diagonal = g_new0(double, off->rows);
    e->w.off.value = g_new0(double, off->start[off->rows] + 1);
    e->wp = sparse_rows_new(off->rows);
    e->a = sparse_rows_new(e->order);
    e->sum = row_sum_new(e->order);
    transpose_p(e);
    multiply_wp(e);
    multiply_a(e, NULL);
    if (row_sum_too_large(&e->sum))
        return false;
    sparse_rows_allocate(&e->wp);
    return true;
}

Elimination *elimination_new(const Links *links, const bool *curved, const bool *needed,
                             Sparse off) {
    Gradients *d = gradients_new(links, needed, long_gradient(links));
    if (!d)
        return NULL;
    int n = links->n;
    Elimination *e = g_new(Elimination, 1);
    *e = (Elimination){.gradients = d,
                       .n = n,
                       .order = n + d->g.count,
                       .w_is_a = true,
                       .curved = g_memdup2(curved, (gsize)links->inner * sizeof *curved),
                       .w = {.n = n, .off = off},
                       .node = g_new0(int, n + d->g.count + 1)};
    for (int i = 0; i < n; i++)
        e->node[i] = i;
    for (int s = 0; s < links->inner; s++) {
        e->w_is_a &= d->kept[s] && d->row[s] == s;
        if (d->kept[s])
            e->node[n + d->row[s]] = n + s;
    }
    if (!e->w_is_a && !find_pattern_of_a(e))
        g_clear_pointer(&e, elimination_free);
    return e;
}

void elimination_free(Elimination *e) {
    if (!e)
        return;
    gradients_free(e->gradients);
    sparse_rows_clear(&e->wp);
    sparse_rows_clear(&e->a);
    row_sum_clear(&e->sum);
    void *arrays[] = {
        e->curved, e->w.diagonal, e->w.off.value, e->node, e->first_of_row, e->transposed, e};
    for (size_t k = 0; k < G_N_ELEMENTS(arrays); k++)
        g_free(arrays[k]);
}

Hessian elimination_pattern(const Elimination *e) {
    const SparseRows *g = &e->gradients->g;
    return (Hessian){.n = e->n,
                     .off =
                         e->w_is_a ? e->w.off : (Sparse){e->order, e->a.start, e->a.column, NULL},
                     .sums = {g->count, g->start, g->column, NULL}};
}

double *elimination_sums(const Elimination *e) {
    return e->gradients->g.value;
}

Hessian elimination_input(const Elimination *e, const Hessian *h) {
    return e->w_is_a ? *h : e->w;
}

void elimination_run(Elimination *e, Hessian *h) {
    const SparseRows *g = &e->gradients->g;
    gradients_update(e->gradients);
    if (h->sums.value != g->value)
        vector_copy(entry_count(g), g->value, h->sums.value);
    if (e->w_is_a)
        return;
    multiply_wp(e);
    e->a.value = h->off.value;
    multiply_a(e, h->diagonal);
    e->a.value = NULL;
}
