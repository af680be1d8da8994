#include "expr/evaluate/links.h"

#include "expr/evaluate/traits.h"

static void number_nodes(Links *l, const Program *program, const int *position) {
    l->node = g_new(int, program->slots + 1);
    for (int slot = 0; slot < program->slots; slot++)
        l->node[slot] = slot < program->variables ? -1 : l->n + slot - program->variables;
    for (int i = 0; i < l->n; i++)
        l->node[position[i]] = i;
}

/* How many instances in a row are known to add to the same slot. */
static int run_length(const Block *block) {
    return slots_uniform(block->out) ? block->count : 1;
}

/* Leaves the links of slot s in start[s + 2], and the runs that add to it in pending[s]. */
static void count_links(Links *l, const Program *program, int *pending) {
    bool any_fixed = l->n < program->variables;
    for (guint b = 0; b < program->inner->len; b++) {
        const Block *block = program_block(program, b);
        l->first_slope[b + 1] = l->first_slope[b] + block->count * block->shape->inputs;
        for (int first = 0, run = run_length(block); first < block->count; first += run) {
            int s = slot_at(block->out, first) - program->variables;
            int count = run * block->shape->inputs;
            for (int j = 0; any_fixed && j < block->shape->inputs; j++)
                for (int k = first; k < first + run; k++)
                    count -= l->node[slot_at(block->inputs[j], k)] < 0;
            pending[s]++;
            l->start[s + 2] += count;
        }
    }
}

/* Writes the links of a run of block b from `link` on, and returns where they end. */
static int write_links(const Links *l, const Block *block, guint b, int first, int link) {
    const int inputs = block->shape->inputs, count = block->count, end = first + run_length(block),
              first_slope = l->first_slope[b];
    for (int k = first; k < end; k++)
        for (int j = 0; j < inputs; j++) {
            int node = l->node[slot_at(block->inputs[j], k)];
            if (node >= 0) {
                l->input[link] = node;
                l->slope[link++] = first_slope + j * count + k;
            }
        }
    return link;
}

/* Sorts the links by the slot that they belong to, and orders the slots. */
static void sort_links(Links *l, const Program *program, int *pending) {
    int *next = l->start + 1; /* filling a slot moves this to the start of the following one */
    int done = 0;
    for (int s = 0; s < l->inner; s++) {
        next[s + 1] += next[s];
        if (pending[s] == 0)
            l->sequence[done++] = s;
    }
    l->input = g_new(int, next[l->inner] + 1);
    l->slope = g_new(int, next[l->inner] + 1);
    for (guint b = 0; b < program->inner->len; b++) {
        const Block *block = program_block(program, b);
        for (int first = 0; first < block->count; first += run_length(block)) {
            int s = slot_at(block->out, first) - program->variables;
            next[s] = write_links(l, block, b, first, next[s]);
            if (--pending[s] == 0)
                l->sequence[done++] = s;
        }
    }
}

Links *links_new(const Program *program, int n, const int *position) {
    double slopes = 0;
    for (guint b = 0; b < program->inner->len; b++)
        slopes += program_block(program, b)->count * program_block(program, b)->shape->inputs;
    if (slopes > MAX_HESSIAN_ENTRIES)
        return NULL;
    int inner = program->slots - program->variables;
    Links *l = g_new(Links, 1);
    *l = (Links){.n = n,
                 .inner = inner,
                 .sequence = g_new0(int, inner + 1),
                 .start = g_new0(int, inner + 2),
                 .first_slope = g_new0(int, program->inner->len + 1),
                 .slopes = g_new(double, (gsize)slopes + 1)};
    g_autofree int *pending = zeroed_array(inner, sizeof *pending);
    number_nodes(l, program, position);
    l->affine = affine_slots(program, l->node);
    count_links(l, program, pending);
    sort_links(l, program, pending);
    return l;
}

void links_free(Links *l) {
    if (!l)
        return;
    void *arrays[] = {l->affine, l->node,        l->sequence, l->start, l->input,
                      l->slope,  l->first_slope, l->slopes,   l};
    for (size_t k = 0; k < G_N_ELEMENTS(arrays); k++)
        g_free(arrays[k]);
}

void links_keep_slope(Links *l, guint block, int input, int count, Column slope) {
    column_copy(slope, count, l->slopes + l->first_slope[block] + (size_t)input * count);
}

void links_mark_inputs(const Links *l, bool *marked) {
    for (int k = l->inner; k-- > 0;) {
        int s = l->sequence[k];
        for (int link = l->start[s]; marked[l->n + s] && link < l->start[s + 1]; link++)
            marked[l->input[link]] = true;
    }
}
