#include "expr/evaluate/gradients.h"

/* A long gradient that lacks at most this fraction of the variables, as that of Ax lacks the
   intercept, is filled up with zeros: full rows need no indices. */
static const double most_padding = 0.125;

void gradients_add(const Gradients *d, RowSum *sum, double weight, int node) {
    int n = d->links->n;
    if (node < n)
        row_add(sum, node, weight);
    else if (d->kept[node - n])
        row_add(sum, n + d->row[node - n], weight);
    else
        row_add_multiple(sum, weight, &d->p, d->row[node - n]);
}

/* The same by the variables alone. */
static void add_whole_gradient(Gradients *d, double weight, int node) {
    int n = d->links->n, row = node < n ? 0 : d->row[node - n];
    const SparseRows *p = &d->p;
    if (node < n) {
        row_add(&d->sum, node, weight);
    } else if (d->kept[node - n]) {
        row_add_multiple(&d->sum, weight, &d->g, row);
    } else if (p->consecutive[row] && p->column[p->start[row + 1] - 1] < n) {
        row_add_multiple(&d->sum, weight, p, row);
    } else {
        for (int k = p->start[row]; k < p->start[row + 1]; k++) {
            double product = p->value ? op_times(weight, p->value[k]) : 0;
            if (p->column[k] < n)
                row_add(&d->sum, p->column[k], product);
            else
                row_add_multiple(&d->sum, product, &d->g, p->column[k] - n);
        }
    }
}

/* Begins the row of slot s, and adds all that it reads. A new row is left once it is this long. */
static void add_links(Gradients *d, int s, int long_enough) {
    const Links *l = d->links;
    row_begin(&d->sum, d->kept[s] ? &d->g : &d->p, d->row[s]);
    for (int link = l->start[s]; d->needed[s] && link < l->start[s + 1]; link++) {
        if (d->sum.is_new && new_row_length(&d->sum) >= long_enough)
            return;
        double slope = d->sum.is_new ? 0 : l->slopes[l->slope[link]];
        if (l->input[link] < l->n)
            row_add(&d->sum, l->input[link], slope);
        else if (d->kept[s])
            add_whole_gradient(d, slope, l->input[link]);
        else
            gradients_add(d, &d->sum, slope, l->input[link]);
    }
}

/* Decides whether slot s is kept, and finds the pattern of its gradient. */
static void find_pattern(Gradients *d, int s, int long_from) {
    if (long_from > 0) {
        d->row[s] = d->p.count;
        add_links(d, s, long_from);
        if (new_row_length(&d->sum) < long_from) {
            row_end(&d->sum);
            return;
        }
        row_discard(&d->sum);
    }
    int n = d->links->n;
    d->kept[s] = true;
    d->row[s] = d->g.count;
    add_links(d, s, G_MAXINT);
    int missing = n - new_row_length(&d->sum);
    if (long_from > 0 && missing > 0 && missing <= most_padding * n)
        for (int i = 0; i < n; i++)
            row_add(&d->sum, i, 0);
    row_end(&d->sum);
}

Gradients *gradients_new(const Links *links, const bool *needed, int long_from) {
    int inner = links->inner;
    Gradients *d = g_new(Gradients, 1);
    *d = (Gradients){.links = links,
                     .p = sparse_rows_new(inner),
                     .g = sparse_rows_new(inner),
                     .needed = g_memdup2(needed, (gsize)inner * sizeof *needed),
                     .kept = g_new0(bool, inner + 1),
                     .row = g_new0(int, inner + 1),
                     .sum = row_sum_new(links->n + inner)};
    for (int k = 0; k < inner; k++) {
        find_pattern(d, links->sequence[k], long_from);
        if (row_sum_too_large(&d->sum)) {
            gradients_free(d);
            return NULL;
        }
    }
    sparse_rows_allocate(&d->p);
    sparse_rows_allocate(&d->g);
    return d;
}

void gradients_free(Gradients *d) {
    if (!d)
        return;
    sparse_rows_clear(&d->p);
    sparse_rows_clear(&d->g);
    row_sum_clear(&d->sum);
    g_free(d->needed);
    g_free(d->kept);
    g_free(d->row);
    g_free(d);
}

void gradients_update(Gradients *d) {
    const Links *l = d->links;
    for (int k = 0; k < l->inner; k++) {
        int s = l->sequence[k];
        if (d->needed[s] && !(d->has_values && l->affine[s])) {
            add_links(d, s, G_MAXINT);
            row_end(&d->sum);
        }
    }
    d->has_values = true;
}
