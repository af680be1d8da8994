/* From a program to its plan. */
#include "expr/enclose/enclose.h"

#include "expr/enclose/plan.h"
#include "expr/enclose/slopes.h"

/* Ranges for one block, about 9 MB: more would gain nothing, for they leave the caches. */
enum { MOST_RANGES = 500000 };

/* Profiles have as many pieces as these operations allow, or there are none. */
enum { PROFILE_OPERATIONS = 2000000, FEWEST_PIECES = 64, MOST_PIECES = 1024 };

static int end_of_outputs(const Tape *tape, int outputs) {
    int end = 0;
    for (int k = 0; k < outputs; k++)
        end = MAX(end, tape->outputs[k] + 1);
    return end;
}

static void add_profiles(Plan *plan, Box box, const int *first_part) {
    const Tape *tape = plan->tape;
    int pieces = MOST_PIECES;
    while ((double)pieces * plan->end[1] > PROFILE_OPERATIONS)
        pieces /= 2;
    Part **parts = g_new0(Part *, plan->end[0]);
    bool any = false;
    for (const int *part = first_part; part < tape->outputs + plan->first_of_hessian;
         part += PART_OUTPUTS) {
        int i = (int)tape->code[part[PART_VARIABLE]].number;
        Interval side = {box.lower[i], box.upper[i]};
        if (pieces < FEWEST_PIECES || isinf(interval_width(side)) ||
            part[PART_VALUE] >= plan->end[0])
            continue;
        Part made = {part[PART_SLOPE], part[PART_VARIABLE], profile_new(side, pieces)};
        parts[part[PART_VALUE]] = g_memdup2(&made, sizeof made);
        any = true;
    }
    plan->parts = parts;
    if (any)
        room_fill_profiles(plan, pieces);
}

static Plan *plan_new(Formula *formula, const Subject *subject, const GPtrArray *outputs,
                      int parts) {
    const GArray *rows = subject->program->rows;
    int n = subject->n, m = (int)rows->len;
    int first_part = (int)fmin((1.0 + m) * (1 + n), outputs->len);
    Tape *tape =
        tape_compile(formula->pool, (const Graph *const *)outputs->pdata, (int)outputs->len);
    Plan *plan = g_new(Plan, 1);
    *plan = (Plan){.n = n,
                   .m = m,
                   .block = CLAMP(MOST_RANGES / tape->length, 1, MOST_REGIONS),
                   .first_of_hessian = first_part + PART_OUTPUTS * parts,
                   .tape = tape,
                   .forms = g_new(Form, tape->length),
                   .constants = g_array_steal(formula->constants, NULL),
                   .allowed = g_new(Interval, m),
                   .weights = g_new(double, n)};
    for (int j = 0; j < m; j++)
        plan->allowed[j] = (Interval){g_array_index(rows, ProgramRow, j).lower,
                                      g_array_index(rows, ProgramRow, j).upper};
    plan->end[0] = end_of_outputs(tape, 1 + m);
    plan->end[1] = end_of_outputs(tape, plan->first_of_hessian);
    plan->end[2] = tape->length;
    for (int k = 0; k < tape->length; k++)
        plan->forms[k] = form_of(plan, k);
    growth_weigh(plan);
    add_profiles(plan, subject->box, tape->outputs + first_part);
    return plan;
}

static bool has_interval_forms(const Formula *formula, Fault *fault) {
    bool checked[OP_COUNT] = {false};
    for (guint k = 0; k < formula->graphs->len; k++) {
        const Graph *graph = formula->graphs->pdata[k];
        if (graph->a && !checked[graph->op] && !op_encloses(graph->op))
            return refuse(fault, (Span){0},
                          "%s has no interval form, so nothing can be proved of it",
                          op_name(graph->op));
        checked[graph->op] = true;
    }
    return true;
}

bool enclosure_new(Subject subject, Enclosure *enclosure, Fault *fault) {
    Formula formula = formula_new();
    g_autoptr(GPtrArray) outputs = g_ptr_array_new();
    g_ptr_array_set_size(outputs, 1 + (int)subject.program->rows->len);
    bool ok = formula_write_out(&formula, &subject, (const Graph **)outputs->pdata) ||
              refuse(fault, (Span){0},
                     "written out, this passes the limit of %d operations for a global search",
                     MAX_ENCLOSED_OPERATIONS);
    int parts = 0, order = ok ? formula_differentiate(&formula, subject.n, outputs, &parts) : 0;
    ok = ok && has_interval_forms(&formula, fault);
    if (ok) {
        Plan *plan = plan_new(&formula, &subject, outputs, parts);
        *enclosure = (Enclosure){.n = subject.n,
                                 .m = plan->m,
                                 .allowed = plan->allowed,
                                 .order = order,
                                 .block = plan->block,
                                 .cost = plan->tape->length,
                                 .context = plan,
                                 .open_room = room_open,
                                 .close_room = room_close,
                                 .enclose = room_enclose,
                                 .narrow = room_narrow};
    }
    formula_clear(&formula);
    return ok;
}

void enclosure_clear(Enclosure *enclosure) {
    Plan *plan = enclosure->context;
    for (int k = 0; k < plan->end[0]; k++) {
        if (plan->parts[k])
            profile_clear(&plan->parts[k]->profile);
        g_free(plan->parts[k]);
    }
    g_free((void *)plan->parts);
    tape_free(plan->tape);
    g_free(plan->forms);
    g_free(plan->constants);
    g_free(plan->allowed);
    g_free(plan->weights);
    g_free(plan);
}
