#include "solver/trial.h"

Trial trial_new(Arena *arena, const Model *model, int n) {
    Trial trial = {.model = model, .p = arena_doubles(arena, n)};
    for (int k = 0; k < MOST_CANDIDATES; k++)
        trial.candidates[k].point = arena_doubles(arena, n);
    return trial;
}

void trial_reset(Trial *trial, double f, double radius) {
    Trial blank = {.model = trial->model,
                   .f = f,
                   .gradient_norm = trial->model->gradient_norm,
                   .p = trial->p,
                   .radius = radius};
    for (int k = 0; k < MOST_CANDIDATES; k++)
        blank.candidates[k].point = trial->candidates[k].point;
    *trial = blank;
}
