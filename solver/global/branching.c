/* Branch and bound. Until there is a proof, the boxes with the lowest bounds are examined first.
   After that, or once none can be had, the largest are, for a while: they may hide more minimisers.

   The bound that is reported does not depend on the best point being right. It is the least of
   the ceiling and of the bounds of all boxes that are left. */
#include "solver/global/minimisers.h"

#include <omp.h>

/* A full round has this many blocks of boxes, and so can use this many threads. */
enum { BLOCKS = 16 };
/* A round has this many boxes, and one more for every ROUND_DIVISOR that have been examined. */
enum { SMALLEST_ROUND = 4, ROUND_DIVISOR = 64 };

/* The search aims at this fraction of the tolerance, so that it holds for the printed digits too.
 */
static const double aim = 0.9;
/* After the proof, the search for more minimisers may take as long again; or this many operations,
   some hundredths of a second, if that is more. */
static const double extra_operations = 6e6;
/* What a box costs beside its enclosures, in operations. */
static const double overhead = 200;
/* Rounds between local runs from the lowest box. They are frequent at first, when a better point
   saves most. */
enum { EARLY_RUN_INTERVAL = 4, RUN_INTERVAL = 64 };
/* The listing of minimisers gives up after this many local runs in a row that find no new one. */
enum { MOST_IDLE_RUNS = 30 };
/* Points that are tried, to find one where a formula is undefined. */
enum { MOST_DOMAIN_PROBES = 200 };

struct Branching {
    Arena arena;
    BranchingSetup setup;
    Interval *root;
    Queue queue;
    Sieve *sieves[BLOCKS];
    BoxOutcome *outcomes;
    Minimisers known;
    Cell *settled;      /* boxes that need no more splitting */
    Cell *stuck;        /* the lowest of those that allow none */
    double set_aside;   /* the least bound among all those */
    double least_tried; /* the lowest f from which the local solver has started */
    long long rounds, last_box;
    Findings findings;
};

static double ceiling_of(const Branching *s) {
    return s->known.value.hi + minimisers_tie(&s->known);
}

/* A bound from here up proves the best point. */
static double goal_of(const Branching *s) {
    double f = s->known.list[0].f;
    return s->known.count > 0 ? f - aim * PROOF_TOLERANCE * greater(fabs(f), 1) : INFINITY;
}

static double bound_of(const Branching *s) {
    const Queue *queue = &s->queue;
    double bound = lesser(s->set_aside, s->known.value.lo);
    size_t count = queue->order == LOWEST_FIRST && queue->count > 0 ? 1 : queue->count;
    for (size_t k = 0; k < count; k++)
        bound = lesser(bound, queue_cell(queue, k)->bound);
    return bound;
}

/* Rounding may have made f look lower at the best point than it is, as for (1 − cos x)/x² by 0. */
static bool is_best_value_sure(const Branching *s) {
    double f = s->known.list[0].f;
    return s->known.value.hi - f <= PROOF_TOLERANCE * greater(fabs(f), 1);
}

static Obstacle obstacle_of(const Branching *s) {
    bool stuck = s->stuck && s->stuck->bound < goal_of(s);
    if (stuck && box_is_open(s->queue.n, s->stuck->box))
        return OBSTACLE_OPEN_SIDE;
    if (s->known.value.lo < goal_of(s) || (s->known.count > 0 && !is_best_value_sure(s)))
        return OBSTACLE_ROUNDING;
    return stuck ? OBSTACLE_SINGULAR : OBSTACLE_NONE;
}

static void show(const Branching *s, const Cell *cell) {
    Exclusion left = cell->single ? BY_CURVATURE : BY_NONE;
    if (s->setup.watch)
        s->setup.watch(s->setup.watcher, cell->box, cell->bound > ceiling_of(s) ? BY_VALUE : left);
}

Branching *branching_new(BranchingSetup setup) {
    Arena arena = {0};
    Branching *s = arena_alloc(&arena, 1, sizeof *s);
    int n = setup.box.n, places = BLOCKS * setup.enclosure->block;
    *s = (Branching){.arena = arena,
                     .setup = setup,
                     .queue.n = n,
                     .set_aside = INFINITY,
                     .least_tried = INFINITY,
                     .findings.domain = CONSTANT};
    s->root = arena_alloc(&s->arena, n, sizeof(Interval));
    s->outcomes = arena_alloc(&s->arena, places, sizeof(BoxOutcome));
    for (int k = 0; k < places; k++)
        s->outcomes[k].centre = arena_doubles(&s->arena, n);
    s->sieves[0] = sieve_new(&s->arena, setup.enclosure);
    s->known = minimisers_new(&s->arena, &s->setup, s->sieves[0]);
    Cell *first = queue_new_cell(&s->queue, NULL);
    first->bound = -INFINITY;
    for (int i = 0; i < n; i++)
        first->box[i] = s->root[i] = (Interval){setup.box.lower[i], setup.box.upper[i]};
    queue_push(&s->queue, first);
    minimisers_solve(&s->known, setup.start, true);
    return s;
}

void branching_free(Branching *s) {
    for (int k = 0; k < BLOCKS && s->sieves[k]; k++)
        sieve_close(s->sieves[k]);
    queue_clear(&s->queue);
    Arena arena = s->arena;
    arena_clear(&arena);
}

/* One round */

/* Early rounds are small, since a better point may soon make most of their boxes needless. */
static int take_cells(Branching *s) {
    int count = 0;
    double wanted = lesser(SMALLEST_ROUND + (double)s->findings.boxes / ROUND_DIVISOR,
                           BLOCKS * s->setup.enclosure->block);
    while (s->queue.count > 0 && count < wanted) {
        Cell *cell = queue_pop(&s->queue);
        if (cell->bound <= ceiling_of(s)) {
            s->outcomes[count++].cell = cell;
        } else {
            show(s, cell);
            queue_drop_cell(&s->queue, cell);
        }
    }
    return count;
}

static int thread_number(void) {
#ifdef _OPENMP
    return omp_get_thread_num();
#else
    return 0;
#endif
}

static int threads_for(const Branching *s, int boxes) {
#ifdef _OPENMP
    const double most_ranges = 8e6; /* in the workspaces of all threads: about 150 MB */
    const double least_work = 2e4;  /* operations that are worth starting a thread for */
    const Enclosure *e = s->setup.enclosure;
    double most = lesser(lesser(omp_get_max_threads(), BLOCKS), most_ranges / (e->cost * e->block));
    most = lesser(most, lesser(boxes, boxes * (e->cost + overhead) / least_work));
    return s->setup.watch ? 1 : (int)greater(most, 1);
#else
    (void)s;
    (void)boxes;
    return 1;
#endif
}

/* What becomes of a box depends on nothing but the box and the round. */
static void examine_cells(Branching *s, int count) {
    if (count == 0)
        return;
    Round round = {&s->setup, s->root, ceiling_of(s), minimisers_best(&s->known)};
    int threads = threads_for(s, count);
    int block = (int)lesser(s->setup.enclosure->block, ceil((double)count / threads));
    for (int k = 0; k < threads; k++)
        if (!s->sieves[k])
            s->sieves[k] = sieve_new(&s->arena, s->setup.enclosure);
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (int first = 0; first < count; first += block)
        sieve_boxes(s->sieves[thread_number()], &round, (int)lesser(block, count - first),
                    s->outcomes + first);
    s->findings.boxes += count;
}

/* Runs the local solver from a centre that beats the best point. Now and then it also runs from the
   box with the lowest bound, whose centre need not be feasible. */
static void improve_best(Branching *s, int count) {
    const BoxOutcome *lowest = NULL, *lowest_box = NULL;
    for (const BoxOutcome *o = s->outcomes; o < s->outcomes + count; o++) {
        if (!lowest || o->centre_top < lowest->centre_top)
            lowest = o;
        if (!o->excluded && (!lowest_box || o->cell->bound < lowest_box->cell->bound))
            lowest_box = o;
        if (o->centre_top < INFINITY)
            s->known.highest = greater(s->known.highest, o->centre_top);
    }
    double to_beat = lesser(s->known.value.hi, s->least_tried) - minimisers_tie(&s->known);
    s->rounds++;
    bool due = s->rounds % (s->rounds < RUN_INTERVAL ? EARLY_RUN_INTERVAL : RUN_INTERVAL) == 1;
    due |= obstacle_of(s) == OBSTACLE_ROUNDING; /* another point may round better */
    if (lowest && lowest->centre_top < to_beat) {
        s->least_tried = lowest->centre_top;
        minimisers_solve_inside(&s->known, lowest->centre, true);
        if (lowest->centre_top < goal_of(s)) /* the run ended higher, as it can with constraints */
            minimisers_solve_inside(&s->known, lowest->centre, false);
    } else if (due && lowest_box && lowest_box->cell->bound < goal_of(s)) {
        minimisers_solve_inside(&s->known, lowest_box->centre, true);
    }
}

static void split(Branching *s, Cell *cell, int side) {
    Cell *other = queue_new_cell(&s->queue, cell);
    cell->box[side].hi = other->box[side].lo = split_point(cell->box[side]);
    Cell *halves[] = {cell, other};
    for (int k = 0; k < 2; k++) {
        /* Depth first, so that an infinite side which cannot be ruled out is soon found out. */
        if (box_is_open(s->queue.n, halves[k]->box))
            halves[k]->estimate = -DBL_MAX / (1 + 1.0 / cell->depth);
        queue_push(&s->queue, halves[k]);
    }
}

/* Splitting it would show no more: f is level on it, or has one minimiser there. */
static bool is_settled(const Branching *s, const BoxOutcome *o) {
    double bound = o->cell->bound, tie = minimisers_tie(&s->known);
    bool level = o->top - bound <= tie, single = o->convex && bound >= s->known.value.hi - tie;
    return bound >= goal_of(s) && (level || single || o->side < 0);
}

static void set_aside(Branching *s, Cell *cell, bool settled) {
    s->set_aside = lesser(s->set_aside, cell->bound);
    cell->next = s->settled;
    s->settled = cell;
    if (!settled && (!s->stuck || cell->bound < s->stuck->bound))
        s->stuck = cell;
}

static void dispose(Branching *s, const BoxOutcome *o) {
    Cell *cell = o->cell;
    cell->depth++;
    if (o->domain < s->findings.domain)
        s->findings.domain = o->domain;
    if (o->excluded) {
        queue_drop_cell(&s->queue, cell);
    } else if (is_settled(s, o) || o->side < 0) {
        cell->single = o->convex && is_settled(s, o);
        set_aside(s, cell, is_settled(s, o));
    } else if (o->shrunk) {
        queue_push(&s->queue, cell);
    } else {
        split(s, cell, o->side);
    }
}

static void choose_order(Branching *s) {
    bool proving = !obstacle_of(s) && bound_of(s) < goal_of(s);
    QueueOrder order = proving ? LOWEST_FIRST : LARGEST_FIRST;
    if (order == s->queue.order)
        return;
    queue_reorder(&s->queue, order);
    double boxes = (double)s->findings.boxes;
    s->last_box = (long long)(boxes + greater(boxes, extra_operations /
                                                         (s->setup.enclosure->cost + overhead)));
}

bool branching_step(Branching *s) {
    int count = take_cells(s);
    examine_cells(s, count);
    improve_best(s, count);
    for (int k = 0; k < count; k++)
        dispose(s, &s->outcomes[k]);
    choose_order(s);
    s->findings.exhausted = s->queue.bytes > s->setup.memory;
    return s->queue.count > 0 && !s->findings.exhausted &&
           (s->queue.order == LOWEST_FIRST || s->findings.boxes < s->last_box);
}

/* The end */

/* Each box that is as low as the best point lies by a known minimiser, or gets a local run. */
static bool look_into(Branching *s, const Cell *cell, int *idle) {
    double *x = s->outcomes[0].centre;
    if (cell->bound > ceiling_of(s))
        return true;
    bool holds_best = box_holds(s->queue.n, cell->box, minimisers_best(&s->known));
    for (int i = 0; i < s->queue.n; i++)
        x[i] = interval_middle(cell->box[i]);
    /* With constraints, the points between the two need not be feasible. */
    bool beside = s->setup.enclosure->m > 0 && minimisers_touch(&s->known, cell->box);
    if (holds_best || beside || minimisers_near(&s->known, x))
        return true;
    *idle = minimisers_solve_inside(&s->known, x, true) ? 0 : *idle + 1;
    return *idle < MOST_IDLE_RUNS && s->known.count < s->known.capacity;
}

/* Ranges are too wide, so "perhaps undefined" may be a false alarm. Looks for a point that is. */
static void probe_domain(Branching *s) {
    int probes = (int)lesser(MOST_DOMAIN_PROBES, extra_operations / s->setup.enclosure->cost);
    double *x = s->outcomes[0].centre;
    for (int k = 0; k < probes && s->findings.domain == DEFINED_PERHAPS; k++) {
        spread_start(s->setup.box, s->setup.start, 1, probes, k, x);
        const Enclosed *values = sieve_point(s->sieves[0], x);
        for (int j = 0; j <= s->setup.enclosure->m; j++)
            if (values[j].regularity == DEFINED_NOWHERE)
                s->findings.domain = DEFINED_NOWHERE;
    }
}

void branching_finish(Branching *s, bool (*stop)(void *context), void *context) {
    bool looking = branching_findings(s).proved;
    int idle = 0, unsettled = 0;
    probe_domain(s);
    for (const Cell *cell = s->settled; cell; cell = cell->next) {
        show(s, cell);
        looking = looking && !stop(context) && look_into(s, cell, &idle);
    }
    for (size_t k = 0; k < s->queue.count; k++) {
        const Cell *cell = queue_cell(&s->queue, k);
        show(s, cell);
        if (!looking || cell->bound > ceiling_of(s) || minimisers_touch(&s->known, cell->box))
            continue;
        looking = unsettled++ < MOST_IDLE_RUNS && !stop(context) && look_into(s, cell, &idle);
    }
    minimisers_sort(&s->known);
    s->findings.complete =
        looking && unsettled == 0 && !(s->stuck && s->stuck->bound <= ceiling_of(s));
}

Findings branching_findings(const Branching *s) {
    Findings findings = s->findings;
    findings.found = s->known.count > 0;
    findings.top = s->known.value.hi;
    findings.bound = bound_of(s);
    findings.proved = findings.found && is_best_value_sure(s) &&
                      s->known.list[0].f - findings.bound <=
                          PROOF_TOLERANCE * greater(fabs(s->known.list[0].f), 1);
    findings.obstacle = findings.proved ? OBSTACLE_NONE : obstacle_of(s);
    findings.obstacle_box = s->stuck ? s->stuck->box : NULL;
    findings.local_runs = s->known.runs;
    findings.count = s->known.count;
    findings.minimisers = s->known.list;
    return findings;
}
