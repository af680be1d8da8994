/* plot. */
#include "repl/commands/commands.h"
#include "repl/pictures/pictures.h"

#include <limits.h>

typedef enum {
    PLOT_PATH,
    PLOT_REGION,
    PLOT_CONVERGENCE,
    PLOT_SOLUTION,
    PLOT_FIT,
    PLOT_FITTING
} Plot;
const char *const plot_words[] = {"path", "region", "convergence", "solution", "fit", NULL};

typedef struct {
    Plot plot;
    int iteration; /* 0: the last */
    int names;
    const Node *name[2];
    Detail detail;
} Request;

static const Variable *largest_array(const Layout *layout) {
    const Variable *largest = NULL;
    for (guint k = 0; k < layout->variables->len; k++) {
        const Variable *variable = layout->variables->pdata[k];
        if (variable->dimensions > 0 && variable->size > (largest ? largest->size : 0))
            largest = variable;
    }
    return largest;
}

static Plot fitting_plot(const Run *run, int names) {
    const Instance *in = run->instance;
    if (in->n <= 2 && !in->objective.least_squares && !run->finished && run_position(run) > 0)
        return PLOT_REGION;
    if (names > 0 || (in->n <= 2 && !in->objective.least_squares))
        return PLOT_PATH;
    if (in->objective.least_squares)
        return PLOT_FIT;
    return run->finished && in->n > 50 && largest_array(in->layout) ? PLOT_SOLUTION
                                                                    : PLOT_CONVERGENCE;
}

/* Which free variable this names; -1 on an error. */
static int free_variable(const Instance *in, const Node *node, Fault *fault) {
    Expansion *x = instance_expansion(in, NULL, fault);
    int position = compile_position(x, node);
    expansion_free(x);
    for (int i = 0; i < in->n; i++)
        if (in->position[i] == position)
            return i;
    refuse(fault, node->span, "this variable is fixed; name one that is free");
    return -1;
}

static bool choose_view(const Instance *in, const Request *request, View *view, Fault *fault) {
    *view = (View){0, in->n > 1 && request->names != 1 ? 1 : -1, request->detail};
    if (in->n == 0)
        return refuse(fault, (Span){0}, "no variable is free, so there is nothing to draw");
    for (int k = 0; k < request->names && !fault->message; k++)
        *(k ? &view->up : &view->across) = free_variable(in, request->name[k], fault);
    if (!fault->message && request->names == 2 && view->across == view->up)
        return refuse(fault, request->name[1]->span, "name two different variables");
    return !fault->message;
}

static Scene *solution_scene(const Run *run, const Request *request, Fault *fault) {
    const Layout *layout = run->instance->layout;
    const Node *name = request->name[0];
    const Variable *array = name ? layout_find(layout, name->name) : largest_array(layout);
    if (name && (request->names > 1 || name->kind != NODE_NAME || !array ||
                 array->dimensions == 0 || array->size == 0))
        refuse(fault, name->span, "plot solution takes the name of one array of the objective");
    else if (layout->size == 0)
        refuse(fault, (Span){0}, "there are no variables to draw");
    return fault->message ? NULL : plot_solution(run, array, request->detail);
}

static Scene *make_scene(Session *session, Request request) {
    Fault *fault = &session->fault;
    Run *run = session_run(session);
    if (!run)
        return NULL;
    Plot plot = request.plot == PLOT_FITTING ? fitting_plot(run, request.names) : request.plot;
    View view;
    if (plot == PLOT_SOLUTION)
        return solution_scene(run, &request, fault);
    if (plot == PLOT_PATH || plot == PLOT_REGION) {
        if (!choose_view(run->instance, &request, &view, fault))
            return NULL;
        if (plot == PLOT_PATH)
            return plot_path(run, view);
        const Trial *trial = session_trial(session, request.iteration);
        return trial ? plot_region(run, trial, view) : NULL;
    }
    if (request.names > 0)
        refuse(fault, request.name[0]->span, "plot %s takes no variables", plot_words[plot]);
    else if (plot == PLOT_FIT && !run->instance->objective.least_squares)
        refuse(fault, (Span){0}, "plot fit needs a fit, as in: fit y = a*t + b");
    else if (plot == PLOT_CONVERGENCE && run_position(run) == 0)
        refuse(fault, (Span){0}, "there is no iteration to draw yet; step or solve first");
    if (fault->message)
        return NULL;
    return plot == PLOT_FIT ? plot_fit(run, fault) : plot_convergence(run);
}

static bool parse_request(Session *session, Parser *parser, Request *request) {
    TokenKind after = parser_peek(parser).kind;
    bool names_pair = after == TOKEN_COMMA || after == TOKEN_OPEN_SQUARE;
    int plot = parser->token.kind == TOKEN_NAME && !names_pair ? parse_word(parser, plot_words)
                                                               : PLOT_FITTING;
    request->plot = (Plot)MAX(plot, 0);
    if (plot == PLOT_REGION && parser->token.kind == TOKEN_NUMBER)
        parse_count(parser, "an iteration", INT_MAX, &request->iteration);
    while (!session->fault.message && request->names < 2 && parser->token.kind == TOKEN_NAME) {
        request->name[request->names++] = parse_expression(parser);
        parser_accept(parser, TOKEN_COMMA);
    }
    return !session->fault.message;
}

bool command_plot(Session *session, Parser *parser) {
    Request request = {0};
    if (!parse_request(session, parser, &request))
        return false;
    Span file = parser->token.span;
    g_autofree char *path = parser_at_end(parser) ? NULL : parse_path(session, parser);
    if (session->fault.message || !parser_expect_end(parser))
        return false;
    if (path && !is_picture_name(path))
        return refuse(&session->fault, file, "a picture's file name ends in .svg, .png or .pdf");
    request.detail = path ? FINE : COARSE;
    g_autoptr(Scene) scene = make_scene(session, request);
    if (scene && !path)
        say_text(session, render_terminal(scene, &session->style,
                                          session->echo ? 4 : 2)); /* a lesson comments */
    GString *picture = scene && path ? render_file(scene, path, &session->fault) : NULL;
    return picture ? store_file(session, path, picture) : !session->fault.message;
}

static Plot watched_plot(const Run *run) {
    if (run->instance->objective.least_squares)
        return PLOT_FIT;
    if (run_position(run) == 0)
        return PLOT_PATH;
    if (run->instance->n > 2)
        return PLOT_CONVERGENCE;
    return run->finished ? PLOT_PATH : PLOT_REGION;
}

bool draw_watch(Session *session) {
    Plot plot = watched_plot(session->run);
    g_autoptr(Scene) scene = make_scene(session, (Request){.plot = plot});
    if (scene)
        say_text(session, render_terminal(scene, &session->style, 4));
    return scene != NULL;
}
