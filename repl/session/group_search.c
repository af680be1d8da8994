/* The search for a fit such as a[g]*exp(-k[g]*t) + c. Once the shared parameters are known, each
   group is a small fit of its own. So a few groups are searched together, to find the shared ones,
   and then each group by itself. A run on all the data then corrects the shared parameters, and the
   groups that still fit badly are searched again. */
#include "repl/session/row_groups.h"
#include "repl/session/start_search.h"

#include <math.h>
#include <stdlib.h>

enum {
    PILOT_GROUPS = 3,        /* fewer may not determine the shared parameters */
    ROWS_PER_PARAMETER = 3,  /* with fewer, the pilot would fit noise, so it takes more groups */
    MOST_ROUNDS = 3,         /* of searching again; each must have found something */
    ROUND_ITERATIONS = 50,   /* of the run between them, which starts near a minimum */
    WORK_FOR_ALL_GROUPS = 10 /* times that of one search */
};
/* A group is searched again if its loss a row is this many times the median. */
static const double suspicious = 2;
/* A new fit of a group must lower its loss by this fraction, to be in another basin. */
static const double clear_gain = 1e-3;

typedef struct {
    const GArray *rows;
    double rank; /* the groups are sorted by this, falling */
} RankedGroup;

typedef struct {
    const Instance *in;
    const bool *moving;
    bool *own; /* of each free variable: it moves, and belongs to some group */
    int count;
    RankedGroup *groups;
    double work, *x;
    Effort *effort;
} GroupSearch;

static int by_falling_rank(const void *first, const void *second) {
    const RankedGroup *a = first, *b = second;
    if (a->rank != b->rank)
        return a->rank > b->rank ? -1 : 1;
    return g_array_index(a->rows, int, 0) - g_array_index(b->rows, int, 0);
}

/* How much the group's data vary. A blank would tell nothing of the shared parameters. */
static double signal_in(const GroupSearch *s, const GArray *rows) {
    g_autoptr(RowSample) sample = sample_of_rows(s->in, rows, START_ROWS);
    const SamplePart *part = &sample->part[0];
    Fault ignored = {0};
    g_autofree double *y = sample_values(sample, part, s->x, part->response->observed, &ignored);
    fault_clear(&ignored);
    double signal = y ? constant_fit(part->count, y, NULL) : 0;
    return isfinite(signal) ? signal : 0;
}

static double loss_a_row(const GroupSearch *s, const GArray *rows) {
    g_autoptr(RowSample) sample = sample_of_rows(s->in, rows, START_ROWS);
    Fault ignored = {0};
    g_autofree double *r = sample_residuals(sample, s->x, FORM_LOSS, &ignored);
    fault_clear(&ignored);
    effort_add(s->effort, (Effort){.residuals = 1, .rows = sample->count});
    double loss = r ? vector_dot(sample->count, r, r) / sample->count : NAN;
    return isnan(loss) ? INFINITY : loss;
}

static void rank_groups(GroupSearch *s, double (*rank)(const GroupSearch *, const GArray *)) {
    for (int k = 0; k < s->count; k++)
        s->groups[k].rank = rank(s, s->groups[k].rows);
    qsort(s->groups, (size_t)s->count, sizeof *s->groups, by_falling_rank);
}

/* True if the sample's fit clearly gains. */
static bool improve(GroupSearch *s, RowSample *sample, double work, uint64_t seed) {
    SearchPlan plan = {set_of_all(sample->box.n), work, seed};
    return improve_sample(sample, plan, s->x, s->effort) > clear_gain;
}

/* The first groups together, for all their parameters; NULL if those are too many. */
static RowSample *sample_of_first(const GroupSearch *s, int groups) {
    g_autoptr(GArray) rows = g_array_new(FALSE, FALSE, sizeof(int));
    for (int k = 0; k < groups; k++)
        g_array_append_vals(rows, s->groups[k].rows->data, s->groups[k].rows->len);
    g_autoptr(RowSample) sample = sample_of_rows(s->in, rows, START_ROWS);
    return sample_compile_some(sample, s->moving, s->x) ? g_steal_pointer(&sample) : NULL;
}

static RowSample *choose_pilot(const GroupSearch *s) {
    RowSample *pilot = NULL;
    for (int groups = 1; groups <= MIN(s->count, MOST_SEARCHED); groups++) {
        RowSample *larger = sample_of_first(s, groups);
        if (!larger)
            break;
        sample_free(pilot);
        pilot = larger;
        if (groups >= PILOT_GROUPS && pilot->count >= ROWS_PER_PARAMETER * pilot->box.n)
            break;
    }
    return pilot;
}

/* Searches the first `count` groups, each for its own parameters. One that stands in several
   groups, as in a[row] + b[column], is left to the first of them. Returns how many clearly gained.
 */
static int search_each(GroupSearch *s, int count, uint64_t seed) {
    g_autofree bool *open = g_memdup2(s->own, (gsize)(s->in->n + 1) * sizeof *open);
    double work = s->work * fmin(1, (double)WORK_FOR_ALL_GROUPS / count);
    int gained = 0;
    for (int k = 0; k < count && !stop_pending(s->in->stop); k++) {
        g_autoptr(RowSample) sample = sample_of_rows(s->in, s->groups[k].rows, START_ROWS);
        if (!sample_compile_some(sample, open, s->x)) {
            effort_add(s->effort, (Effort){.shortfall = SEARCH_SKIPPED});
            continue;
        }
        gained += improve(s, sample, work, seed);
        for (int j = 0; j < sample->box.n; j++)
            open[sample->parameters[j]] = false;
    }
    return gained;
}

/* Runs the whole fit from x. If that moves it far, the shared parameters were wrong for every
   group. Returns how many groups, now the first, are to be searched again. */
static int groups_in_doubt(GroupSearch *s, double *f) {
    const double far = 0.5; /* of f */
    Outcome before = run_from(s->in, s->x, 0, s->effort);
    Outcome after =
        run_from(s->in, s->x, MIN(ROUND_ITERATIONS, affordable_iterations(s->in)), s->effort);
    if (after.f < before.f)
        vector_copy(s->in->n, after.x, s->x);
    g_free(before.x);
    g_free(after.x);
    *f = fmin(before.f, after.f);
    rank_groups(s, loss_a_row);
    if (after.f < far * before.f)
        return s->count;
    int count = 0;
    while (count < s->count && s->groups[count].rank > suspicious * s->groups[s->count / 2].rank)
        count++;
    return count;
}

/* Where groups overlap, the gain of one may be a greater loss to others; then it is undone. */
static void search_again(GroupSearch *s) {
    g_autofree double *best = copy_of_point(s->in, s->x);
    double lowest = INFINITY, f;
    for (int round = 0; round <= MOST_ROUNDS && !stop_pending(s->in->stop); round++) {
        int doubtful = groups_in_doubt(s, &f);
        if (f > lowest)
            break;
        lowest = f;
        vector_copy(s->in->n, s->x, best);
        if (round == MOST_ROUNDS || doubtful == 0 ||
            search_each(s, doubtful, (uint64_t)round + 1) == 0)
            break;
    }
    vector_copy(s->in->n, best, s->x);
}

bool search_by_groups(const Instance *in, const bool *moving, double work, double *x,
                      Effort *effort) {
    g_autoptr(GPtrArray) columns = instance_index_columns(in);
    g_autoptr(GPtrArray) rows =
        columns->len > 0 ? group_rows(columns, in->data_rows, in->usable_rows) : NULL;
    if (!rows || rows->len <= PILOT_GROUPS)
        return false;
    g_autofree bool *own = zeroed_array(in->n + 1, sizeof *own);
    g_autofree RankedGroup *groups = zeroed_array(rows->len, sizeof *groups);
    GroupSearch s = {in, moving, own, (int)rows->len, groups, work, NULL, effort};
    s.x = x;
    bool any_shared = false;
    for (int i = 0; i < in->n; i++) {
        own[i] = moving[i] && instance_belongs_to_group(in, i);
        any_shared |= moving[i] && !own[i];
    }
    for (int k = 0; k < s.count; k++)
        groups[k].rows = rows->pdata[k];
    rank_groups(&s, signal_in);
    g_autoptr(RowSample) pilot = choose_pilot(&s);
    if (!pilot)
        return false;
    effort->groups = s.count;
    if (any_shared)
        improve(&s, pilot, work, 0);
    search_each(&s, s.count, 0);
    search_again(&s);
    return true;
}
