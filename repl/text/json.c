/* JSON is written straight into the text: a tree of a million numbers would take longer to build
   than the problem takes to solve. The names of variables hold no character that needs escaping. */
#include "expr/syntax/syntax.h"
#include "repl/text/text.h"

#include <math.h>

enum { LONG_LIST = 1000 };

static void append_number(GString *out, double number, bool fast) {
    if (isfinite(number))
        g_string_append(out, (fast ? number_exact_fast(number) : number_exact(number)).text);
    else
        g_string_append(out, "null");
}

void json_append_number(GString *out, double number) {
    append_number(out, number, false);
}

void json_append_string(GString *out, const char *text) {
    g_string_append_c(out, '"');
    for (const char *c = text; *c; c++)
        if (*c == '"' || *c == '\\' || g_ascii_iscntrl(*c))
            g_string_append_printf(out, "\\u%04x", *c);
        else
            g_string_append_c(out, *c);
    g_string_append_c(out, '"');
}

static void append_field(GString *out, const char *key, double number) {
    g_string_append_printf(out, ", \"%s\": ", key);
    json_append_number(out, number);
}

static void append_list(GString *out, int count, const double *numbers) {
    g_string_append_c(out, '[');
    for (int k = 0; k < count; k++) {
        if (k > 0)
            g_string_append_len(out, ", ", 2);
        append_number(out, numbers[k], count > LONG_LIST);
    }
    g_string_append_c(out, ']');
}

static void append_by_name(GString *out, const Layout *layout, const double *values) {
    g_string_append_c(out, '{');
    for (guint k = 0; k < layout->variables->len; k++) {
        const Variable *variable = layout->variables->pdata[k];
        g_string_append_printf(out, "%s\"%s\": ", k ? ", " : "", variable->name);
        if (variable->dimensions == 0)
            json_append_number(out, values[variable->offset]);
        else
            append_list(out, variable->size, values + variable->offset);
    }
    g_string_append_c(out, '}');
}

void json_append_point(GString *out, const Instance *in, const double *x) {
    g_autofree double *point = instance_point(in, x);
    append_by_name(out, in->layout, point);
}

static void append_active(GString *out, const Instance *in, const Result *r) {
    g_string_append(out, ", \"active\": [");
    for (int i = 0, count = 0; i < in->n; i++) {
        if (!r->active[i])
            continue;
        g_string_append(out, count++ ? ", {\"name\": \"" : "{\"name\": \"");
        layout_append_name(out, in->layout, in->position[i]);
        g_string_append(out, r->active[i] == SIDE_LOWER
                                 ? "\", \"bound\": \"lower\", \"multiplier\": "
                                 : "\", \"bound\": \"upper\", \"multiplier\": ");
        append_number(out, fabs(r->g[i]), in->n > LONG_LIST);
        g_string_append_c(out, '}');
    }
    g_string_append_c(out, ']');
}

static void append_attempts(GString *out, const Instance *in, int count, const Attempt *attempts,
                            const char *more) {
    for (int k = 0; k < count; k++) {
        g_string_append_printf(
            out, "%s{\"step\": \"%s\", \"x\": ", out->str[out->len - 1] == '[' ? "" : ", ",
            step_kinds[attempts[k].kind].name);
        if (attempts[k].x)
            json_append_point(out, in, attempts[k].x);
        else
            g_string_append(out, "null");
        append_field(out, "f", in->sign * attempts[k].f);
        append_field(out, "rho", attempts[k].rho);
        if (instance_is_constrained(in))
            append_field(out, "violation", attempts[k].violation);
        g_string_append_printf(out, ", \"accepted\": %s%s}", attempts[k].taken ? "true" : "false",
                               more);
    }
}

static void append_iteration(GString *out, Run *run, const Trial *trial) {
    const Row *row = run_row(run, trial->k);
    g_string_append_printf(out, "{\"k\": %d, \"x\": ", row->k);
    json_append_point(out, run->instance, trial->model->x);
    append_field(out, "f", row->f);
    append_field(out, "scaled_gradient_norm", row->gradient_norm);
    append_field(out, "delta", row->radius);
    append_field(out, "rho", row->rho);
    append_field(out, "rho_c", row->rho_c);
    append_field(out, "lambda", row->lambda);
    if (instance_is_constrained(run->instance)) {
        append_field(out, "violation", row->violation);
        append_field(out, "outer", row->outer ? (double)row->outer : NAN);
        append_field(out, "penalty", row->outer ? row->penalty : NAN);
    }
    if (trial->descent_evaluations > 0)
        append_field(out, "descent_evals", trial->descent_evaluations);
    g_string_append_printf(out, ", \"step\": \"%s\", \"accepted\": %s, \"trials\": [",
                           step_kinds[row->kind].name, row->accepted ? "true" : "false");
    append_attempts(out, run->instance, trial->tried, trial->attempts, "");
    if (row->k == run_position(run)) {
        Result r = run_result(run);
        append_attempts(out, run->instance, r.tried, r.attempts, ", \"verdict\": true");
    }
    g_string_append(out, "]}");
}

static void append_trace(GString *out, Run *run) {
    g_string_append(out, ", \"trace\": [");
    const Trial *trial; /* NULL after Ctrl-C */
    for (int k = 1; k <= run_position(run) && (trial = run_whole_trial(run, k)); k++)
        append_iteration(g_string_append(out, k > 1 ? ", " : ""), run, trial);
    g_string_append_c(out, ']');
}

GString *json_of_run(Run *run, bool trace) {
    const Instance *in = run->instance;
    Result r = run_result(run);
    g_autofree char *words = verdict_words(in, &r);
    GString *out = g_string_new(NULL);
    g_string_printf(out, "{\"status\": \"%s\", \"method\": \"%s\", \"n\": %d",
                    status_names[r.status],
                    method_names[run_settings(run, r.iterations + 1).method], in->n);
    append_field(out, "f", in->sign * r.f);
    g_string_append(out, ", \"x\": ");
    json_append_point(out, in, r.x);
    g_string_append_printf(
        out, ", \"iterations\": %d, \"f_evals\": %d, \"g_evals\": %d, \"h_evals\": %d",
        r.iterations, r.counts.f, r.counts.g, r.counts.h);
    append_field(out, "scaled_gradient_norm", r.gradient_norm);
    g_string_append_printf(out, ", \"second_order\": \"%s\"", order_names[r.second_order]);
    append_active(out, in, &r);
    json_append_constraints(out, in, &r);
    json_append_string(g_string_append(out, ", \"message\": "), words);
    g_string_append_printf(out, ", \"seconds\": {\"setup\": %.6f, \"solve\": %.6f}", in->seconds,
                           run->seconds);
    json_append_fit(out, in, run->review, run->start);
    if (trace)
        append_trace(out, run);
    return out;
}

GString *json_of_evaluation(const Evaluation *e) {
    int n = e->layout->size;
    GString *out = g_string_new("{\"names\": [");
    for (int i = 0; i < n; i++) {
        g_string_append(out, i ? ", \"" : "\"");
        layout_append_name(out, e->layout, i);
        g_string_append_c(out, '"');
    }
    g_string_append_c(out, ']');
    append_field(out, "f", e->f);
    g_string_append(out, ", \"gradient\": ");
    append_list(out, n, e->gradient);
    g_string_append(out, e->hessian ? ", \"hessian\": [" : ", \"hessian\": null");
    for (int i = 0; e->hessian && i < n; i++) {
        g_string_append(out, i ? ", " : "");
        append_list(out, n, e->hessian + (size_t)i * n);
    }
    return g_string_append(out, e->hessian ? "]" : "");
}
