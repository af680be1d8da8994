#include "expr/fit/outline.h"

/* Operations in one row, as a tree. Each guess walks several such trees many times. */
enum { LARGEST_ROW = 4000 };
/* In all the rows: about 100 MB. */
enum { MOST_PARTS = 2000000 };

typedef struct {
    Outline *outline;
    const Part **slots;
    int parts;
} OutlineBuilder;

static const Part *keep(OutlineBuilder *builder, Part part) {
    Part *kept = arena_alloc(&builder->outline->arena, 1, sizeof part);
    *kept = part;
    builder->parts++;
    return kept;
}

static void couple(Outline *outline, uint64_t first, uint64_t second) {
    for (int j = 0; first && second && j < outline->n; j++) {
        if (first >> j & 1)
            outline->coupling[j] |= second;
        if (second >> j & 1)
            outline->coupling[j] |= first;
    }
}

static const Part *apply(OutlineBuilder *builder, Op op, const Part *a, const Part *b) {
    uint64_t second = b ? b->uses : 0, both = a->uses | second;
    if (op == OP_MULTIPLY || op == OP_TIMES)
        couple(builder->outline, a->uses, second);
    else if (op == OP_DIVIDE)
        couple(builder->outline, both, second);
    else if (op != OP_ADD && op != OP_SUBTRACT && op != OP_NEGATE)
        couple(builder->outline, both, both);
    return keep(builder, (Part){.op = op,
                                .a = a,
                                .b = b,
                                .uses = both,
                                .varies = a->varies || (b && b->varies),
                                .size = MIN(1 + a->size + (b ? b->size : 0), LARGEST_ROW)});
}

static const Part *number(OutlineBuilder *builder, double value, bool varies) {
    return keep(builder, (Part){.op = OP_NUMBER, .number = value, .varies = varies, .size = 1});
}

/* For instance k of the block. */
static const Part *part_of(OutlineBuilder *builder, const Graph *graph, const Block *block, int k) {
    if (graph->op == OP_NUMBER)
        return number(builder, graph->number, false);
    if (graph->op == OP_CONSTANT) {
        Column column = block->constants[(int)graph->number];
        return number(builder, column_at(column, k), !column.uniform);
    }
    if (graph->op == OP_INPUT) {
        const Part *held = builder->slots[slot_at(block->inputs[(int)graph->number], k)];
        return held ? held : number(builder, 0, false);
    }
    const Part *a = part_of(builder, graph->a, block, k);
    return apply(builder, graph->op, a, graph->b ? part_of(builder, graph->b, block, k) : NULL);
}

static void fill_slots(OutlineBuilder *builder, const Program *program, Parameters parameters) {
    for (int v = 0; v < program->variables; v++)
        builder->slots[v] = number(builder, parameters.values[v], false);
    for (int i = 0; i < parameters.n; i++)
        builder->slots[parameters.position[i]] = keep(
            builder, (Part){.op = OP_INPUT, .parameter = i, .uses = UINT64_C(1) << i, .size = 1});
    for (guint b = 0; b < program->inner->len && builder->parts < MOST_PARTS; b++) {
        const Block *block = &g_array_index(program->inner, Block, b);
        for (int k = 0; k < block->count; k++) {
            const Part **slot = &builder->slots[slot_at(block->out, k)];
            const Part *part = part_of(builder, block->shape->graph, block, k);
            *slot = *slot ? apply(builder, OP_ADD, *slot, part) : part;
        }
    }
}

Outline *outline_new(const Program *program, int count, Parameters parameters) {
    if (parameters.n > MOST_OUTLINED)
        return NULL;
    Outline *outline = g_new(Outline, 1);
    *outline = (Outline){.n = parameters.n, .count = count};
    OutlineBuilder builder = {outline, arena_alloc(&outline->arena, program->slots, sizeof(Part *)),
                              0};
    fill_slots(&builder, program, parameters);
    outline->rows = builder.slots + program->variables;
    outline->cost = builder.parts;
    bool whole = builder.parts < MOST_PARTS;
    for (int row = 0; whole && row < count; row++)
        whole = outline->rows[row]->size < LARGEST_ROW;
    if (!whole)
        g_clear_pointer(&outline, outline_free);
    return outline;
}

void outline_free(Outline *outline) {
    if (outline)
        arena_clear(&outline->arena);
    g_free(outline);
}

const uint64_t *outline_coupling(const Outline *outline) {
    return outline->coupling;
}

uint64_t outline_uses(const Outline *outline) {
    uint64_t uses = 0;
    for (int row = 0; row < outline->count; row++)
        uses |= outline->rows[row]->uses;
    return uses;
}

double outline_cost(const Outline *outline) {
    return outline->cost;
}

double part_value(const Part *part, const double *x) {
    if (!part->a)
        return part->op == OP_INPUT ? x[part->parameter] : part->number;
    return op_value(part->op, part_value(part->a, x), part->b ? part_value(part->b, x) : 0);
}
