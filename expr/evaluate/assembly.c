#include "expr/evaluate/assembly.h"

#include "expr/evaluate/elimination.h"
#include "solver/algebra/algebra.h"

/* Where two inputs of an instance are the same slot, their mixed derivative counts twice on the
   diagonal. */
typedef struct {
    int row, entry;
} DoubledEntry;

struct Assembly {
    const Program *program;
    int size;                     /* of the array that the blocks add into */
    int order;                    /* of W: the free variables, then the inner slots */
    int *slot;                    /* of each row of W */
    int *start, *column, *source; /* W off its diagonal, and the entry that each value comes from */
    GArray *doubled;
    const Slots **entries; /* of each block: where each pair of its kernel goes */
    Elimination *elimination;
    /* Where the low-rank form saves little, it is multiplied out: */
    Arena arena;
    Hessian factored, full;
    double *dense; /* NULL if it is not */
};

/* The mixed second derivatives of all instances, in the order of the blocks. */
typedef struct {
    int count;
    int *low, *high; /* the two slots */
    int *entry;
} CrossTerms;

/* How many the pair gives. Two scalar variables give one for the whole block. */
static int cross_terms_of(const Block *block, InputPair pair) {
    if (pair.i == pair.j)
        return 0;
    return slots_uniform(block->inputs[pair.i]) && slots_uniform(block->inputs[pair.j])
               ? 1
               : block->count;
}

static bool list_cross_terms(const Program *program, const Kernel *kernels, CrossTerms *m) {
    guint blocks = program_blocks(program);
    double count = 0;
    for (guint b = 0; b < blocks; b++) {
        const Block *block = program_block(program, b);
        const Kernel *kernel = &kernels[block->shape->number];
        for (int p = 0; p < kernel->pair_count; p++)
            count += cross_terms_of(block, kernel->pairs[p]);
    }
    if (count > MAX_HESSIAN_ENTRIES)
        return false;
    *m = (CrossTerms){0, g_new(int, count + 1), g_new(int, count + 1), g_new(int, count + 1)};
    for (guint b = 0; b < blocks; b++) {
        const Block *block = program_block(program, b);
        const Kernel *kernel = &kernels[block->shape->number];
        for (int p = 0; p < kernel->pair_count; p++) {
            InputPair pair = kernel->pairs[p];
            for (int k = 0, last = cross_terms_of(block, pair); k < last; k++) {
                int i = slot_at(block->inputs[pair.i], k);
                int j = slot_at(block->inputs[pair.j], k);
                m->low[m->count] = MIN(i, j);
                m->high[m->count++] = MAX(i, j);
            }
        }
    }
    return true;
}

/* Gives the same entry to all that have the same two slots. Entries are numbered in order of first
   appearance, so that a block's tend to be neighbours. Leaves the distinct pairs in low and high,
   and returns how many. */
static int number_cross_terms(CrossTerms *m, int slots) {
    int *head = g_new0(int, slots + 1);       /* lists by low slot, linked through `entry` */
    int *first_with = g_new0(int, slots + 1); /* the first with each high slot */
    for (int k = m->count; k-- > 0;) {
        m->entry[k] = head[m->low[k]];
        head[m->low[k]] = k + 1;
    }
    for (int low = 0; low < slots; low++)
        for (int k = head[low] - 1, next; k >= 0; k = next) {
            int *first = &first_with[m->high[k]];
            if (!*first || m->low[*first - 1] != low)
                *first = k + 1;
            next = m->entry[k] - 1;
            m->entry[k] = *first - 1;
        }
    g_free(head);
    g_free(first_with);
    int distinct = 0;
    for (int k = 0; k < m->count; k++)
        if (m->entry[k] == k) {
            m->low[distinct] = m->low[k];
            m->high[distinct] = m->high[k];
            m->entry[k] = slots + distinct++;
        } else {
            m->entry[k] = m->entry[m->entry[k]];
        }
    return distinct;
}

static void give_entries(Assembly *a, Program *program, const Kernel *kernels, const int *entry,
                         bool *curved) {
    for (guint b = 0; b < program_blocks(program); b++) {
        const Block *block = program_block(program, b);
        const Kernel *kernel = &kernels[block->shape->number];
        Slots entries[MOST_INPUTS * (MOST_INPUTS + 1) / 2];
        for (int p = 0; p < kernel->pair_count; p++) {
            int count = cross_terms_of(block, kernel->pairs[p]);
            entries[p] = count ? program_keep_slots(program, slots_of(entry, count), count)
                               : block->inputs[kernel->pairs[p].i];
            entry += count;
            for (int k = 0; !count && curved && k < block->count; k++)
                curved[slot_at(entries[p], k)] = true;
        }
        a->entries[b] = program_keep(program, entries, (size_t)kernel->pair_count * sizeof(Slots));
    }
}

/* Both triangles of W by rows, leaving out fixed variables, whose `row` is -1. */
static void make_rows(Assembly *a, const CrossTerms *m, int distinct, const int *row,
                      bool *curved) {
    a->start = g_new0(int, a->order + 1);
    for (int k = 0; k < distinct; k++) {
        int i = row[m->low[k]];
        int j = row[m->high[k]];
        if (i >= 0 && j >= 0 && i != j) {
            a->start[i + 1]++;
            a->start[j + 1]++;
        }
    }
    for (int i = 0; i < a->order; i++)
        a->start[i + 1] += a->start[i];
    int entries = a->start[a->order];
    g_autofree int *next = g_memdup2(a->start, ((gsize)a->order + 1) * sizeof *next);
    bool in_order = a->order > LONG_FULL_ROW && entries == (double)a->order * (a->order - 1);
    a->column = g_new(int, entries + 1);
    a->source = g_new(int, entries + 1);
    for (int k = 0; k < distinct; k++) {
        int i = row[m->low[k]];
        int j = row[m->high[k]];
        int entry = a->program->slots + k;
        if (i >= 0 && i == j) {
            g_array_append_vals(a->doubled, &(DoubledEntry){i, entry}, 1);
            curved[m->low[k]] = true;
        } else if (i >= 0 && j >= 0) {
            int ij = in_order ? a->start[i] + j - (j > i) : next[i]++;
            int ji = in_order ? a->start[j] + i - (i > j) : next[j]++;
            a->column[ij] = j;
            a->column[ji] = i;
            a->source[ij] = a->source[ji] = entry;
        }
    }
}

static Hessian pattern_of_w(const Assembly *a) {
    static const int no_rows[] = {0};
    return (Hessian){
        .n = a->order, .off = {a->order, a->start, a->column, NULL}, .sums = {.start = no_rows}};
}

/* The inner slots whose gradients the Hessian needs; false if there are none. A constraint's own
   slot is seldom one. With no constraints nearly all are needed, and so all are taken. */
static bool find_needed(const Assembly *a, const Links *links, const bool *curved, bool *needed) {
    bool any = false;
    for (int s = 0; s < links->inner; s++) {
        int i = links->n + s;
        any |= needed[i] = a->program->rows->len == 0 || curved[s] || a->start[i + 1] > a->start[i];
    }
    if (a->program->rows->len > 0)
        links_mark_inputs(links, needed);
    return any;
}

static void consider_multiplying_out(Assembly *a) {
    enum { MOST_VARIABLES = 2000 }; /* beyond, one product takes seconds */
    Hessian pattern = elimination_pattern(a->elimination);
    int n = pattern.n;
    if (n > MOST_VARIABLES || 2.0 * pattern.sums.start[pattern.sums.rows] < (double)n * n ||
        !hessian_has_dense_sums(&pattern))
        return;
    a->factored = hessian_like(&a->arena, &pattern);
    a->factored.sums.value = elimination_sums(a->elimination);
    a->full = hessian_full_pattern(&a->arena, n);
    a->dense = arena_doubles(&a->arena, (size_t)n * n);
}

Assembly *assembly_new(Program *program, const Kernel *kernels, const Links *links) {
    CrossTerms cross_terms;
    if (!list_cross_terms(program, kernels, &cross_terms))
        return NULL;
    int distinct = number_cross_terms(&cross_terms, program->slots);
    Assembly *a = g_new0(Assembly, 1);
    a->program = program;
    a->size = program->slots + distinct;
    a->order = links->n + links->inner;
    a->slot = g_new(int, a->order + 1);
    a->doubled = g_array_new(FALSE, FALSE, sizeof(DoubledEntry));
    for (int slot = 0; slot < program->slots; slot++)
        if (links->node[slot] >= 0)
            a->slot[links->node[slot]] = slot;
    g_autofree bool *curved =
        zeroed_array(program->slots, sizeof *curved); /* W has a diagonal entry */
    a->entries = g_new(const Slots *, program_blocks(program) + 1);
    give_entries(a, program, kernels, cross_terms.entry, links->inner ? curved : NULL);
    g_free(cross_terms.entry);
    make_rows(a, &cross_terms, distinct, links->node, curved);
    g_free(cross_terms.low);
    g_free(cross_terms.high);
    g_autofree bool *needed = zeroed_array(a->order, sizeof *needed);
    if (!find_needed(a, links, curved + program->variables, needed))
        a->order = links->n;
    else if (!(a->elimination = elimination_new(links, curved + program->variables,
                                                needed + links->n, pattern_of_w(a).off)))
        g_clear_pointer(&a, assembly_free);
    else
        consider_multiplying_out(a);
    return a;
}

void assembly_free(Assembly *a) {
    if (!a)
        return;
    elimination_free(a->elimination);
    arena_clear(&a->arena);
    g_array_unref(a->doubled);
    g_free(a->entries);
    g_free(a->slot);
    g_free(a->start);
    g_free(a->column);
    g_free(a->source);
    g_free(a);
}

int assembly_size(const Assembly *a) {
    return a->size;
}

const Slots *assembly_entries(const Assembly *a, guint block) {
    return a->entries[block];
}

Hessian assembly_pattern(const Assembly *a) {
    if (a->dense)
        return a->full;
    return a->elimination ? elimination_pattern(a->elimination) : pattern_of_w(a);
}

static double entry_of(const double *first, const double *second, int entry) {
    return first[entry] + (second ? second[entry] : 0);
}

void assembly_finish(Assembly *a, const double *first, const double *second, Hessian *result) {
    Hessian *h = a->dense ? &a->factored : result;
    Hessian w = a->elimination ? elimination_input(a->elimination, h) : *h;
    FOR_EACH(i, a->order, w.diagonal[i] = entry_of(first, second, a->slot[i]));
    FOR_EACH(k, a->start[a->order], w.off.value[k] = entry_of(first, second, a->source[k]));
    for (guint k = 0; k < a->doubled->len; k++) {
        DoubledEntry doubled = g_array_index(a->doubled, DoubledEntry, k);
        w.diagonal[doubled.row] += 2 * entry_of(first, second, doubled.entry);
    }
    if (a->elimination)
        elimination_run(a->elimination, h);
    if (a->dense) {
        hessian_to_dense(h, a->dense);
        hessian_from_dense(result, a->dense);
    }
}
