/* The memory that a run will need. */
#include "repl/session/allowed.h"

#include "repl/system/system.h"

/* The address space that a run takes, as measured on the large samples. A dense run holds the
   model's matrix, its factor, its eigenvectors with LAPACK's workspace, and B if it is updated. */
enum { BYTES_PER_VARIABLE = 1408, BYTES_PER_HESSIAN_ENTRY = 72, DENSE_MATRICES = 8 };

enum { BYTES_PER_ROW = 1536, BYTES_PER_JACOBIAN_ENTRY = 200 };

/* Hidden variables and rows count too. */
static double bytes_for_constraints(const Instance *in) {
    const Constrained *c = &in->smooth.callbacks;
    if (c->m == 0)
        return 0;
    return (double)BYTES_PER_ROW * (c->m + in->smooth.box.n - in->n) +
           (double)BYTES_PER_JACOBIAN_ENTRY * c->jacobian.start[c->m];
}

static double bytes_needed(const Instance *in, const Settings *settings) {
    const Sparse *off = &in->objective.pattern.off;
    double n = in->n, entries = off->start[off->rows];
    bool dense = settings->hessian == HESSIAN_BFGS || settings->hessian == HESSIAN_SR1 ||
                 settings->subproblem == SUBPROBLEM_DENSE;
    return BYTES_PER_VARIABLE * n + BYTES_PER_HESSIAN_ENTRY * entries + bytes_for_constraints(in) +
           (dense ? DENSE_MATRICES * n * n * sizeof(double) : 0);
}

bool budget_allows(const Instance *in, const Settings *settings, Fault *fault) {
    const double mib = 1 << 20;
    double needed = bytes_needed(in, settings);
    return needed <= memory_room() ||
           refuse(fault, (Span){0},
                  "this needs about %.0f MiB of memory, which passes the limit of %.0f MiB that "
                  "ulimit sets",
                  (needed + memory_limit() - memory_room()) / mib + 1, memory_limit() / mib);
}
