/* Results and iterations as JSON. */
#include "repl/text/text.h"

#include <math.h>

void json_by_name(GString *out, const char *key, const Layout *layout, const double *values) {
    json_open(out, key, '{');
    for (guint k = 0; k < layout->variables->len; k++) {
        const Variable *variable = layout->variables->pdata[k];
        if (variable->dimensions == 0)
            json_number(out, variable->name, values[variable->offset]);
        else
            json_numbers(out, variable->name, variable->size, values + variable->offset);
    }
    json_close(out, '}');
}

void json_point(GString *out, const char *key, const Instance *in, const double *x) {
    g_autofree double *point = instance_point(in, x);
    json_by_name(out, key, in->layout, point);
}

void json_counts(GString *out, Counts counts) {
    json_integer(out, "f_evals", counts.f);
    json_integer(out, "g_evals", counts.g);
    json_integer(out, "h_evals", counts.h);
}

static void write_name(GString *out, const char *key, const Layout *layout, int position) {
    json_open(out, key, '"');
    layout_append_name(out, layout, position);
    json_close(out, '"');
}

static void write_active_bounds(GString *out, const Instance *in, const Result *r) {
    json_open(out, "active", '[');
    for (int i = 0; i < in->n; i++) {
        if (!r->active[i])
            continue;
        json_open(out, NULL, '{');
        write_name(out, "name", in->layout, in->position[i]);
        g_string_append(json_key(out, "bound"),
                        r->active[i] == SIDE_LOWER ? "\"lower\"" : "\"upper\"");
        json_number_among(out, "multiplier", fabs(r->g[i]), in->n);
        json_close(out, '}');
    }
    json_close(out, ']');
}

static void write_attempts(GString *out, const Instance *in, int count, const Attempt *attempts,
                           bool of_verdict) {
    for (int k = 0; k < count; k++) {
        json_open(out, NULL, '{');
        json_string(out, "step", step_kinds[attempts[k].kind].name);
        if (attempts[k].x)
            json_point(out, "x", in, attempts[k].x);
        else
            json_null(out, "x");
        json_number(out, "f", in->sign * attempts[k].f);
        json_number(out, "rho", attempts[k].rho);
        if (instance_is_constrained(in))
            json_number(out, "violation", attempts[k].violation);
        json_bool(out, "accepted", attempts[k].taken);
        if (of_verdict)
            json_bool(out, "verdict", true);
        json_close(out, '}');
    }
}

static void write_iteration(GString *out, const Run *run, const Trial *trial) {
    const Row *row = run_row(run, trial->k);
    json_integer(out, "k", row->k);
    json_point(out, "x", run->instance, trial->model->x);
    json_number(out, "f", row->f);
    json_number(out, "scaled_gradient_norm", row->gradient_norm);
    json_number(out, "delta", row->radius);
    json_number(out, "rho", row->rho);
    json_number(out, "rho_c", row->rho_c);
    json_number(out, "lambda", row->lambda);
    if (instance_is_constrained(run->instance)) {
        json_number(out, "violation", row->violation);
        json_number(out, "outer", row->outer ? (double)row->outer : NAN);
        json_number(out, "penalty", row->outer ? row->penalty : NAN);
    }
    if (trial->descent_evaluations > 0)
        json_number(out, "descent_evals", trial->descent_evaluations);
    json_string(out, "step", step_kinds[row->kind].name);
    json_bool(out, "accepted", row->accepted);
    json_open(out, "trials", '[');
    write_attempts(out, run->instance, trial->tried, trial->attempts, false);
    if (run->finished && row->k == run_position(run)) {
        Result r = run_result(run);
        write_attempts(out, run->instance, r.tried, r.attempts, true);
    }
    json_close(out, ']');
}

void json_last_iteration(GString *out, Run *run) {
    const Trial *trial = run_trial(run, run_position(run)), *whole = NULL;
    if (trial->tried > 0 && !trial->attempts[0].x)
        whole = run_whole_trial(run, trial->k); /* NULL if it is stopped on the way */
    write_iteration(out, run, whole ? whole : trial);
}

static void write_trace(GString *out, Run *run) {
    json_open(out, "trace", '[');
    const Trial *trial; /* NULL if it is stopped on the way */
    for (int k = 1; k <= run_position(run) && (trial = run_whole_trial(run, k)); k++) {
        json_open(out, NULL, '{');
        write_iteration(out, run, trial);
        json_close(out, '}');
    }
    json_close(out, ']');
}

static void write_run(GString *out, const Run *run) {
    const Instance *in = run->instance;
    Result r = run_result(run);
    g_autofree char *words = verdict_words(in, &r);
    json_string(out, "status", status_names[r.status]);
    json_string(out, "method", method_names[run_settings(run, r.iterations + 1).method]);
    json_integer(out, "n", in->n);
    json_number(out, "f", in->sign * r.f);
    json_point(out, "x", in, r.x);
    json_integer(out, "iterations", r.iterations);
    json_counts(out, r.counts);
    json_number(out, "scaled_gradient_norm", r.gradient_norm);
    json_string(out, "second_order", order_names[r.second_order]);
    write_active_bounds(out, in, &r);
    json_constraints(out, in, &r);
    json_string(out, "message", words);
    g_string_append_printf(json_key(out, "seconds"), "{\"setup\": %.6f, \"solve\": %.6f}",
                           in->seconds, run->seconds);
    json_fit(out, in, run->review, run->start);
}

void json_minima(GString *out, const Run *run) {
    const Instance *in = run->instance;
    const GArray *minima = run->minima;
    json_open(out, "minima", '[');
    for (guint k = 0; k < minima->len; k++) {
        const Minimum *minimum = &g_array_index(minima, Minimum, k);
        json_open(out, NULL, '{');
        json_integer(out, "count", minimum->count);
        json_number(out, "f", in->sign * minimum->f);
        json_point(out, "x", in, minimum->x);
        json_close(out, '}');
    }
    json_close(out, ']');
}

void json_evaluation(GString *out, const Evaluation *e) {
    int n = e->layout->size;
    json_open(out, "names", '[');
    for (int i = 0; i < n; i++)
        write_name(out, NULL, e->layout, i);
    json_close(out, ']');
    json_number(out, "f", e->f);
    json_numbers(out, "gradient", n, e->gradient);
    if (!e->hessian) {
        json_null(out, "hessian");
        return;
    }
    json_open(out, "hessian", '[');
    for (int i = 0; i < n; i++)
        json_numbers(out, NULL, n, e->hessian + (size_t)i * n);
    json_close(out, ']');
}

void json_answer(GString *out, const Answer *answer) {
    if (answer->run)
        write_run(out, answer->run);
    if (answer->run && answer->trace)
        write_trace(out, answer->run);
    if (answer->keys)
        answer->keys(out, answer->subject);
}
