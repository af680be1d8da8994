/* Many models give the same curve for two sets of parameters: a width enters as its square, or a
   sine changes its sign with half a turn of its phase. Of such mirror images people expect the one
   with positive widths and frequencies; then with positive amplitudes; and with a phase within ±π.
   Each change is tried, and kept only if f stays the same. */
#include "solver/fit/projection.h"

#include <math.h>

typedef struct {
    Projection *p;
    double *x, *image;
    double f, tolerance;
    Set phases;
} Mirror;

/* One negative nonlinear parameter outweighs all the linear ones. A phase may have either sign. */
static int negative_weight(const Mirror *m, const double *x) {
    int weight = 0;
    for (int i = 0; i < m->p->residuals->n; i++)
        if (x[i] < 0 && (m->p->linear & set_of(i)))
            weight++;
        else if (x[i] < 0 && (m->p->nonlinear & ~m->phases & set_of(i)))
            weight += m->p->linears + 1;
    return weight;
}

/* The image, with its linear parameters solved for, replaces x if it fits as well and its weight of
   negative parameters is at most this. */
static bool take_image(Mirror *m, int most_weight) {
    const Projection *p = m->p;
    bool inside = true;
    for (int i = 0; i < p->residuals->n; i++)
        inside &= m->image[i] == m->x[i] ||
                  (m->image[i] > p->box.lower[i] && m->image[i] < p->box.upper[i]);
    bool taken = inside && fabs(project(m->p, m->image) - m->f) <= m->tolerance &&
                 negative_weight(m, m->image) <= most_weight;
    vector_copy(p->residuals->n, taken ? m->image : m->x, taken ? m->x : m->image);
    return taken;
}

/* Changes the sign of parameter i: alone, or with one other, as of w and φ in cos(w·t + φ). */
static void make_positive(Mirror *m, int i) {
    const Projection *p = m->p;
    int lighter = negative_weight(m, m->x) - 1;
    m->image[i] = -m->x[i];
    bool taken = take_image(m, lighter);
    for (int j = 0; j < p->residuals->n && !taken; j++) {
        bool may_help = m->x[j] < 0 || (m->phases & set_of(j));
        if (j == i || !may_help || !(coupling_of(p->residuals, i) & p->nonlinear & set_of(j)))
            continue;
        m->image[i] = -m->x[i];
        m->image[j] = -m->x[j];
        taken = take_image(m, lighter);
    }
}

static void turn_phase(Mirror *m, int i) {
    Period period = m->p->residuals->period(m->p->residuals->context, i, m->x);
    if (negative_weight(m, m->x) > 0) {
        m->image[i] = m->x[i] - copysign(period.length / 2, m->x[i]);
        take_image(m, negative_weight(m, m->x) - 1);
    }
    if (period.is_angle && fabs(m->x[i]) > period.length / 2) {
        m->image[i] = remainder(m->x[i], period.length);
        take_image(m, negative_weight(m, m->x));
    }
}

void choose_mirror_image(Projection *p, double *x, double f, double tolerance) {
    const Residuals *residuals = p->residuals;
    int n = residuals->n;
    Mirror m = {
        .p = p, .x = x, .image = arena_doubles(&p->arena, n), .f = f, .tolerance = tolerance};
    vector_copy(n, x, m.image);
    for (int i = 0; residuals->period && i < n; i++)
        if ((p->nonlinear & set_of(i)) && residuals->period(residuals->context, i, x).length > 0)
            m.phases |= set_of(i);
    for (int i = 0; i < n; i++)
        if (x[i] < 0 && (p->nonlinear & ~m.phases & set_of(i)))
            make_positive(&m, i);
    for (int i = 0; i < n; i++)
        if (m.phases & set_of(i))
            turn_phase(&m, i);
}
