#include "expr/evaluate/elimination.h"

#include "expr/syntax/syntax.h"
#include "solver/algebra/algebra.h"

/* A gradient is long from this many entries on. */
enum { LONG_GRADIENT = 48 };
/* With few variables none is, since a full Hessian costs little. But with many links, as in a
   regression, one that has half of the variables is, if BLAS can gain anything on it. */
enum { FEW_VARIABLES = 200, MANY_LINKS = 50000, WORTH_BLAS = 8 };
/* Multiplications allowed for one Hessian. */
static const double most_work = 20.0 * MAX_HESSIAN_ENTRIES;

/* A sparse matrix under construction, a row at a time, in any order of rows. */
typedef struct {
    int *begin, *end, *column;
    double *value;
    int used, room;
} Rows;

struct Elimination {
    const Links *links;
    int n, inner, kept;
    int *renumber; /* an inner slot's row of A, or -1 if it is eliminated */
    bool *curved, *needed;
    bool *plain; /* its links are its gradient: they lead to variables, each once */
    Hessian w;
    Rows p, t, g, a; /* P, WP, G and A */
    double *diagonal;
    int *where; /* of each column in the row under construction */
    double work;
};

static Rows rows_new(int count, int room) {
    return (Rows){.begin = g_new0(int, count + 1),
                  .end = g_new0(int, count + 1),
                  .column = g_new(int, room + 1),
                  .value = g_new(double, room + 1),
                  .room = room + 1};
}

static inline void make_room(Rows *rows, int more) {
    if (rows->used + more <= rows->room)
        return;
    rows->room = 2 * rows->room + more;
    rows->column = g_renew(int, rows->column, rows->room);
    rows->value = g_renew(double, rows->value, rows->room);
}

static void rows_clear(Rows *rows) {
    g_free(rows->begin);
    g_free(rows->end);
    g_free(rows->column);
    g_free(rows->value);
}

static inline void add_entry(Elimination *e, Rows *to, int row, int column, double value) {
    int at = e->where[column];
    if (at >= to->begin[row] && at < to->used && to->column[at] == column) {
        to->value[at] += value;
        return;
    }
    make_room(to, 1);
    e->where[column] = to->used;
    to->column[to->used] = column;
    to->value[to->used++] = value;
    to->end[row] = to->used;
}

static void start_row(Rows *rows, int row) {
    rows->begin[row] = rows->end[row] = rows->used;
}

static bool too_large(const Elimination *e) {
    return e->work > most_work ||
           MAX(MAX(e->p.used, e->t.used), MAX(e->g.used, e->a.used)) > MAX_HESSIAN_ENTRIES;
}

static void add_row(Elimination *e, Rows *to, int row, double weight, const Rows *from,
                    int source) {
    if (too_large(e))
        return;
    e->work += from->end[source] - from->begin[source];
    for (int k = from->begin[source]; k < from->end[source]; k++)
        add_entry(e, to, row, from->column[k], weight * from->value[k]);
}

/* Adds weight times row `source` of P, which is a unit row for a variable or a kept slot. */
static void add_gradient(Elimination *e, Rows *to, int row, double weight, int source) {
    if (source < e->n || e->renumber[source - e->n] >= 0)
        add_entry(e, to, row, source, weight);
    else
        add_row(e, to, row, weight, &e->p, source - e->n);
}

static int shortest_kept(const Links *l) {
    if (l->n > FEW_VARIABLES)
        return LONG_GRADIENT;
    bool many = l->start[l->inner] >= MANY_LINKS;
    return many ? CLAMP(l->n / 2, WORTH_BLAS, LONG_GRADIENT) : G_MAXINT;
}

static void find_plain(Elimination *e) {
    const Links *l = e->links;
    g_autofree int *last_reader = zeroed_array(e->n + e->inner, sizeof(int));
    for (int s = 0; s < e->inner; s++) {
        bool plain = e->needed[s];
        for (int link = l->start[s]; plain && link < l->start[s + 1]; link++) {
            plain = l->input[link] < e->n && last_reader[l->input[link]] != s + 1;
            last_reader[l->input[link]] = s + 1;
        }
        e->plain[s] = plain;
    }
}

static void copy_links(const Links *l, int s, Rows *to) {
    int count = l->start[s + 1] - l->start[s];
    make_room(to, count);
    const int *input = l->input + l->start[s], *slope = l->slope + l->start[s];
    int *column = to->column + to->used;
    double *value = to->value + to->used;
    for (int k = 0; k < count; k++) {
        column[k] = input[k];
        value[k] = l->slopes[slope[k]];
    }
    to->end[s] = to->used += count;
}

static void find_gradients(Elimination *e) {
    const Links *l = e->links;
    int shortest = shortest_kept(l);
    e->p.used = e->g.used = 0;
    for (int k = 0; k < e->inner; k++) {
        int s = l->sequence[k];
        start_row(&e->p, s);
        start_row(&e->g, s);
        if (e->plain[s]) {
            if (l->start[s + 1] - l->start[s] < shortest)
                e->renumber[s] = -1;
            copy_links(l, s, e->renumber[s] >= 0 ? &e->g : &e->p);
            continue;
        }
        for (int link = l->start[s]; e->needed[s] && link < l->start[s + 1]; link++)
            add_gradient(e, &e->p, s, l->slopes[l->slope[link]], l->input[link]);
        if (e->p.end[s] - e->p.begin[s] < shortest)
            e->renumber[s] = -1;
        for (int at = e->p.begin[s]; e->renumber[s] >= 0 && at < e->p.end[s]; at++)
            if (e->p.column[at] < e->n)
                add_entry(e, &e->g, s, e->p.column[at], e->p.value[at]);
            else
                add_row(e, &e->g, s, e->p.value[at], &e->g, e->p.column[at] - e->n);
    }
}

static int row_of_a(const Elimination *e, int i) {
    return i < e->n ? i : e->renumber[i - e->n];
}

/* The rows of P that belong to eliminated slots, transposed. */
static Rows transposed_gradients(const Elimination *e) {
    int order = e->n + e->inner;
    Rows t = rows_new(order, e->p.used);
    for (int k = 0; k < e->p.used; k++)
        t.begin[e->p.column[k] + 1]++;
    for (int i = 0; i < order; i++)
        t.end[i + 1] = t.begin[i + 1] += t.begin[i];
    for (int s = 0; s < e->inner; s++)
        for (int k = e->p.begin[s]; e->renumber[s] < 0 && k < e->p.end[s]; k++) {
            int at = t.end[e->p.column[k]]++;
            t.column[at] = e->n + s;
            t.value[at] = e->p.value[k];
        }
    return t;
}

/* A = Pᵀ(WP), with its diagonal set apart and its columns renumbered. */
static void multiply_out(Elimination *e) {
    const Sparse *off = &e->w.off;
    e->t.used = e->a.used = 0;
    for (int i = 0; i < off->rows; i++) {
        start_row(&e->t, i);
        if (i < e->n || e->curved[i - e->n])
            add_gradient(e, &e->t, i, e->w.diagonal[i], i);
        for (int k = off->start[i]; k < off->start[i + 1]; k++)
            add_gradient(e, &e->t, i, off->value[k], off->column[k]);
    }
    Rows pt = transposed_gradients(e);
    for (int i = 0; i < off->rows; i++) {
        int row = row_of_a(e, i);
        if (row < 0)
            continue;
        Rows *a = &e->a;
        start_row(a, row);
        add_entry(e, a, row, i, 0);
        add_row(e, a, row, 1, &e->t, i);
        for (int k = pt.begin[i]; k < pt.end[i]; k++)
            add_row(e, a, row, pt.value[k], &e->t, pt.column[k]);
        e->diagonal[row] = a->value[a->begin[row]];
        a->begin[row + 1] = --a->used;
        for (int k = a->begin[row]; k < a->used; k++) {
            a->column[k] = row_of_a(e, a->column[k + 1]);
            a->value[k] = a->value[k + 1];
        }
    }
    rows_clear(&pt);
}

/* G with the rows of the kept slots only, in their order. */
static void pack_sums(Elimination *e, double *values) {
    for (int s = 0; s < e->inner; s++) {
        vector_copy(e->g.end[s] - e->g.begin[s], e->g.value + e->g.begin[s], values);
        values += e->g.end[s] - e->g.begin[s];
    }
}

static void find_sums_pattern(Elimination *e) {
    int *start = g_new0(int, e->inner + 1);
    int *column = g_new(int, e->g.used + 1);
    for (int s = 0; s < e->inner; s++) {
        if (e->renumber[s] < 0)
            continue;
        int used = start[e->kept];
        for (int k = e->g.begin[s]; k < e->g.end[s]; k++)
            column[used++] = e->g.column[k];
        e->renumber[s] = e->n + e->kept++;
        start[e->kept] = used;
    }
    e->w.sums = (Sparse){e->kept, start, column, NULL};
}

Elimination *elimination_new(const Links *links, const bool *curved, const bool *needed,
                             Sparse off) {
    Elimination *e = g_new0(Elimination, 1);
    int n = e->n = links->n;
    e->links = links;
    e->inner = links->inner;
    e->needed = g_memdup2(needed, (gsize)e->inner * sizeof *needed);
    e->renumber = g_new0(int, e->inner);
    e->curved = g_memdup2(curved, (gsize)e->inner * sizeof *curved);
    e->where = g_new0(int, off.rows);
    e->w = (Hessian){.n = n, .off = off};
    e->p = rows_new(e->inner, 0);
    e->g = rows_new(e->inner, links->start[e->inner]);
    e->plain = g_new0(bool, e->inner + 1);
    find_plain(e);
    /* A first run, on zeros, finds the pattern. */
    find_gradients(e);
    find_sums_pattern(e);
    if (e->kept < e->inner) {
        e->w.diagonal = g_new0(double, off.rows);
        e->w.off.value = g_new0(double, off.start[off.rows] + 1);
        e->diagonal = g_new0(double, off.rows);
        e->t = rows_new(off.rows, 0);
        e->a = rows_new(off.rows, 0);
        multiply_out(e);
    }
    if (too_large(e))
        g_clear_pointer(&e, elimination_free);
    return e;
}

void elimination_free(Elimination *e) {
    if (!e)
        return;
    const void *arrays[] = {e->renumber,     e->plain,        e->curved,   e->needed,
                            e->w.diagonal,   e->w.off.value,  e->diagonal, e->where,
                            e->w.sums.start, e->w.sums.column};
    for (size_t k = 0; k < G_N_ELEMENTS(arrays); k++)
        g_free((void *)arrays[k]);
    rows_clear(&e->p);
    rows_clear(&e->t);
    rows_clear(&e->g);
    rows_clear(&e->a);
    g_free(e);
}

Hessian elimination_pattern(const Elimination *e) {
    Hessian pattern = {.n = e->n, .off = e->w.off, .sums = e->w.sums};
    if (e->kept < e->inner)
        pattern.off = (Sparse){e->n + e->kept, e->a.begin, e->a.column, NULL};
    return pattern;
}

Hessian elimination_input(const Elimination *e, const Hessian *h) {
    return e->kept < e->inner ? e->w : *h; /* with nothing to eliminate, W is A */
}

void elimination_run(Elimination *e, Hessian *h) {
    e->work = 0;
    find_gradients(e);
    pack_sums(e, h->sums.value);
    if (e->kept == e->inner)
        return;
    multiply_out(e);
    vector_copy(e->n + e->kept, e->diagonal, h->diagonal);
    vector_copy(e->a.used, e->a.value, h->off.value);
}
