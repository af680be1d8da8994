/* Writes a program out with its derivatives, and compiles that to one tape for intervals. */
#include "expr/enclose/enclose.h"

#include "expr/enclose/plan.h"
#include "expr/enclose/slopes.h"

/* Ranges for one block, about 9 MB: more would gain nothing, for they leave the caches. */
enum { MOST_RANGES = 500000 };

/* Filling the range tables may take this many operations, some hundredths of a second. */
enum { TABLE_OPERATIONS = 2000000 };
/* A table with fewer pieces than the first would gain nothing over splitting boxes. */
enum { FEWEST_PIECES = 64, MOST_PIECES = 1024 };

static int end_of_outputs(const Tape *tape, int outputs) {
    int end = 0;
    for (int k = 0; k < outputs; k++)
        end = MAX(end, tape->outputs[k] + 1);
    return end;
}

static void add_range_tables(Plan *plan, Box box, const int *first_part) {
    const Tape *tape = plan->tape;
    int pieces = MOST_PIECES;
    while ((double)pieces * plan->end[1] > TABLE_OPERATIONS)
        pieces /= 2;
    TabulatedPart **parts = g_new0(TabulatedPart *, plan->end[0]);
    bool any = false;
    for (const int *part = first_part; part < tape->outputs + plan->first_of_hessian;
         part += PART_OUTPUTS) {
        int i = (int)tape->code[part[PART_VARIABLE]].number;
        Interval side = {box.lower[i], box.upper[i]};
        if (pieces < FEWEST_PIECES || isinf(interval_width(side)) ||
            part[PART_VALUE] >= plan->end[0])
            continue;
        TabulatedPart made = {part[PART_SLOPE], part[PART_VARIABLE], range_table_new(side, pieces)};
        parts[part[PART_VALUE]] = g_memdup2(&made, sizeof made);
        any = true;
    }
    plan->parts = parts;
    if (any)
        tape_fill_range_tables(plan, pieces);
}

static Plan *plan_new(WholeGraph *formula, const EnclosedProblem *subject, const GPtrArray *outputs,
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
    add_range_tables(plan, subject->box, tape->outputs + first_part);
    return plan;
}

static bool has_interval_forms(const WholeGraph *formula, Fault *fault) {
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

bool enclosure_new(EnclosedProblem subject, Enclosure *enclosure, Fault *fault) {
    WholeGraph formula = whole_new();
    g_autoptr(GPtrArray) outputs = g_ptr_array_new();
    g_ptr_array_set_size(outputs, 1 + (int)subject.program->rows->len);
    bool ok = whole_write_out(&formula, &subject, (const Graph **)outputs->pdata) ||
              refuse(fault, (Span){0},
                     "written out, this passes the limit of %d operations for a global search",
                     MAX_ENCLOSED_OPERATIONS);
    int parts = 0, order = ok ? whole_differentiate(&formula, subject.n, outputs, &parts) : 0;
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
                                 .workspace_new = interval_workspace_new,
                                 .workspace_free = interval_workspace_free,
                                 .enclose = tape_enclose,
                                 .narrow = tape_narrow};
    }
    whole_clear(&formula);
    return ok;
}

void enclosure_clear(Enclosure *enclosure) {
    Plan *plan = enclosure->context;
    for (int k = 0; k < plan->end[0]; k++) {
        if (plan->parts[k])
            range_table_clear(&plan->parts[k]->table);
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
