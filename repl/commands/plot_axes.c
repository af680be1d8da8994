/* Which axis a name stands for. Where no axis has that name, x is across and y is up. */
#include "repl/commands/plot.h"

static bool is_named(const Node *node, const char *name) {
    return node->kind == NODE_NAME && g_ascii_strcasecmp(node->name, name) == 0;
}

/* Which free variable this names; -1 on an error. */
static int free_variable(const Instance *in, const Node *node, Fault *fault) {
    if (node->kind != NODE_NAME && node->kind != NODE_ELEMENT) {
        refuse(fault, node->span, "this picture takes variables; plot FORMULA draws a formula");
        return -1;
    }
    Expansion *x = instance_expansion(in, NULL, fault);
    int position = compile_position(x, node);
    expansion_free(x);
    for (int i = 0; i < in->n; i++)
        if (in->position[i] == position)
            return i;
    refuse(fault, node->span, "this variable is fixed; name one that is free");
    return -1;
}

/* x, y or f, where that is no single variable. */
static bool is_direction(const Instance *in, const Node *node) {
    const Variable *variable = layout_find(in->layout, node->name);
    return (is_named(node, "x") || is_named(node, "y") || is_named(node, "f")) &&
           (!variable || variable->dimensions > 0);
}

static bool add_to_view(View *view, int i, const Node *name, Fault *fault) {
    if (view->across < 0)
        view->across = i;
    else if (view->up < 0 && i != view->across)
        view->up = i;
    return i == view->across || i == view->up ||
           refuse(fault, name->span, "a picture has two axes, and this is a third variable");
}

/* Two ranges give the axes in their order, but y stays up. One range takes no axis away. */
static View completed(View view, const PlotRequest *request, int n) {
    if (view.up >= 0)
        return is_named(request->range[0].name, "y") ? (View){view.up, view.across} : view;
    if (view.across < 2)
        return (View){0, n > 1 ? 1 : -1};
    return (View){0, view.across};
}

static bool set_limit(Range *limit, const NamedRange *asked, Fault *fault) {
    if (limit->low < limit->high)
        return refuse(fault, asked->name->span, "this axis has a range already");
    *limit = asked->range;
    return true;
}

bool choose_view(const Instance *in, PlotRequest *request, Scene *scene, Fault *fault) {
    View view = {-1, -1};
    int ranged[MOST_PLOT_ITEMS];
    if (in->n == 0)
        return refuse(fault, (Span){0}, "no variable is free, so there is nothing to draw");
    for (int k = 0; k < request->names; k++) {
        int i = free_variable(in, request->name[k], fault);
        if (i >= 0 && i == view.across)
            refuse(fault, request->name[k]->span, "name two different variables");
        if (fault->message || !add_to_view(&view, i, request->name[k], fault))
            return false;
    }
    for (int k = 0; k < request->ranges; k++) {
        const Node *name = request->range[k].name;
        ranged[k] = is_direction(in, name) ? -1 : free_variable(in, name, fault);
        if (fault->message || (ranged[k] >= 0 && !add_to_view(&view, ranged[k], name, fault)))
            return false;
    }
    request->view = view = request->names ? view : completed(view, request, in->n);
    for (int k = 0; k < request->ranges; k++) {
        const NamedRange *asked = &request->range[k];
        if (ranged[k] < 0 && is_named(asked->name, "f") && view.up >= 0)
            return refuse(fault, asked->name->span, "f is no axis of a picture of two variables");
        bool across = ranged[k] < 0 ? is_named(asked->name, "x") : ranged[k] == view.across;
        if (!set_limit(across ? scene->limits.across : scene->limits.up, asked, fault))
            return false;
    }
    return true;
}

static char *in_ascii(const char *name) {
    GString *text = g_string_new(name);
    style_spell(&(Style){0}, text);
    return g_string_free(text, FALSE);
}

static bool is_axis(const Node *node, const Axis *axis) {
    g_autofree char *spelt = in_ascii(axis->name);
    return is_named(node, axis->name) || is_named(node, spelt);
}

static bool limit_axis(Range *limit, const Axis *axis, const NamedRange *asked, Fault *fault) {
    if (axis->scale == LOGARITHMIC && asked->range.low <= 0)
        return refuse(fault, asked->name->span,
                      "this axis is logarithmic, so its range must be positive, as in 1e-8..10");
    return set_limit(limit, asked, fault);
}

/* The panels share the axis across, which the last one names. */
static bool place_range(const Scene *drawn, const NamedRange *asked, Limits *limits, Fault *fault) {
    Panel *const *panels = (Panel *const *)drawn->panels->pdata;
    int count = (int)drawn->panels->len;
    const Axis *across = &panels[count - 1]->x;
    const Node *name = asked->name;
    for (int p = 0; p < count && !is_axis(name, across); p++)
        if (is_axis(name, &panels[p]->y))
            return limit_axis(&limits->up[p], &panels[p]->y, asked, fault);
    bool counter = across->scale == COUNTING && (is_named(name, "k") || is_named(name, "i"));
    if (is_axis(name, across) || is_named(name, "x") || counter) {
        for (int p = 0; p < count; p++)
            limit_axis(&limits->across[p], across, asked, fault);
        return !fault->message;
    }
    if (is_named(name, "y"))
        return limit_axis(limits->up, &panels[0]->y, asked, fault);
    return refuse(fault, name->span, "this picture has no such axis; x is across, and y is up");
}

bool choose_limits(const Scene *drawn, const PlotRequest *request, Limits *limits, Fault *fault) {
    for (int k = 0; k < request->ranges; k++)
        if (!place_range(drawn, &request->range[k], limits, fault))
            return false;
    return true;
}
