/* plot. */
#include "repl/commands/compare.h"
#include "repl/commands/sweep_command.h"

static const Variable *largest_array(const Layout *layout) {
    const Variable *largest = NULL;
    for (guint k = 0; k < layout->variables->len; k++) {
        const Variable *variable = layout->variables->pdata[k];
        if (variable->dimensions > 0 && variable->size > (largest ? largest->size : 0))
            largest = variable;
    }
    return largest;
}

static bool draw_path(Scene *scene, Session *session, const PlotRequest *request) {
    plot_path(scene, session->run, request->view, request->extras);
    return true;
}

/* For the landmarks of a region, and its secular equation. */
static bool can_dissect(const Run *run, const Trial *trial, Fault *fault) {
    if (method_searches_line(trial->method))
        return refuse(fault, (Span){0},
                      "a line search has no region, and no secular equation; set method textbook "
                      "or practical");
    if (run->main.constrained)
        return refuse(fault, (Span){0},
                      "this takes the model apart, which is not done with constraints or kinks");
    return run->instance->n <= MOST_DISSECTED ||
           refuse(fault, (Span){0},
                  "this takes the model apart, which is done for at most %d variables",
                  MOST_DISSECTED);
}

static bool draw_region(Scene *scene, Session *session, const PlotRequest *request) {
    const Trial *trial = session_trial(session, request->iteration);
    if (!trial || (request->extras && !can_dissect(session->run, trial, &session->fault)))
        return false;
    if (trial->tried > 0 && !trial->attempts[0].x)
        trial = run_whole_trial(session->run, trial->k);
    if (trial)
        plot_region(scene, session->run, trial, request->view, request->extras);
    return trial || refuse(&session->fault, (Span){0}, "interrupted");
}

static bool draw_secular(Scene *scene, Session *session, const PlotRequest *request) {
    const Trial *trial = session_trial(session, request->iteration);
    if (!trial || !can_dissect(session->run, trial, &session->fault))
        return false;
    plot_secular(scene, trial);
    return true;
}

static bool has_iterations(Session *session) {
    return session_run(session) &&
           (run_position(session->run) > 0 ||
            refuse(&session->fault, (Span){0},
                   "there is no iteration to draw yet; step or solve first"));
}

static bool draw_convergence(Scene *scene, Session *session, const PlotRequest *request) {
    (void)request;
    if (!has_iterations(session))
        return false;
    plot_convergence(scene, session->run);
    return true;
}

static bool draw_error(Scene *scene, Session *session, const PlotRequest *request) {
    (void)request;
    return has_iterations(session) && plot_error(scene, session->run, &session->fault);
}

static bool draw_search(Scene *scene, Session *session, const PlotRequest *request) {
    const Trial *trial = session_trial(session, request->iteration);
    if (!trial)
        return false;
    if (!method_searches_line(trial->method))
        return refuse(
            &session->fault, (Span){0},
            "this iteration has a region and no line search; set method newton or steepest");
    plot_search(scene, session->run, trial);
    return true;
}

static bool draw_solution(Scene *scene, Session *session, const PlotRequest *request) {
    if (!session_run(session))
        return false;
    const Layout *layout = session->instance->layout;
    const Node *name = request->name[0];
    const Variable *array = name ? layout_find(layout, name->name) : largest_array(layout);
    if (name && (request->names > 1 || name->kind != NODE_NAME || !array ||
                 array->dimensions == 0 || array->size == 0))
        return refuse(&session->fault, name->span,
                      "plot solution takes the name of one array of the objective");
    if (layout->size == 0)
        return refuse(&session->fault, (Span){0}, "there are no variables to draw");
    plot_solution(scene, session->run, array);
    return true;
}

static bool draw_fit(Scene *scene, Session *session, const PlotRequest *request) {
    (void)request;
    if (!session->groups && !session_run(session))
        return false;
    if (!session->problem.goal.fit)
        return refuse(&session->fault, (Span){0}, "plot fit needs a fit, as in: fit y = a*t + b");
    g_autoptr(GPtrArray) runs = session_runs(session);
    return plot_fitted(scene, runs, &session->fault);
}

static bool draw_basins(Scene *scene, Session *session, const PlotRequest *request) {
    if (!run_allows(session->instance, &session->options.solver, &session->fault))
        return false;
    plot_basins(scene, session->run, session->options.solver, request->view);
    return true;
}

const Picture picture_table[] = {
    {"path", "contours of f, the box, and every step tried", draw_path, .in_plane = true,
     .extras = WITH_REGIONS | WITH_NUMBERS},
    {"region", "one iteration close up: the region, the model and the steps", draw_region,
     .in_plane = true, .numbered = true, .extras = WITH_LANDMARKS},
    {"secular", "‖p(λ)‖ with its poles, against Δ", draw_secular, .numbered = true},
    {"convergence", "‖ĝ‖, Δ and ρ by iteration", draw_convergence, .most_names = 0},
    {"error", "the distance from the solution by iteration", draw_error, .yields = true},
    {"search", "f along the line of a line search, with its conditions", draw_search,
     .numbered = true, .yields = true},
    {"compare", "the paths and convergence of the last compare, or of methods named here",
     draw_comparison, .in_plane = true, .compares = true, .extras = ONLY_PATH | ONLY_CONVERGENCE},
    {"basins", "a grid of starts, coloured by the minimum that each reaches", draw_basins,
     .in_plane = true},
    {"global", "the boxes of global, coloured by the test that ruled each out", draw_global,
     .in_plane = true},
    {"sweep", "f and the variables against the value swept", draw_sweep,
     .most_names = MOST_PLOT_ITEMS},
    {"solution", "an array as a curve, or a grid as a heat map", draw_solution, .most_names = 2},
    {"fit", "the data, the fitted curve and the residuals", draw_fit, .most_names = 0},
    {0},
};

static const Picture *picture_named(const char *word) {
    const Picture *picture = picture_table;
    while (!g_str_equal(picture->word, word))
        picture++;
    return picture;
}

static const char *fitting_word(const Run *run, const PlotRequest *request) {
    const Instance *in = run->instance;
    bool in_plane = in->n <= 2 && !in->problem->goal.fit;
    const Variable *first =
        request->names == 1 ? layout_find(in->layout, request->name[0]->name) : NULL;
    if (first && first->dimensions > 0 && request->name[0]->kind == NODE_NAME)
        return "solution";
    if (in_plane && !run->finished && run_position(run) > 0 && !run->checked)
        return "region";
    if (in_plane || request->names > 0)
        return "path";
    if (in->problem->goal.fit)
        return "fit";
    if (request->ranges > 0 || run_position(run) == 0)
        return "path";
    return run->finished && in->n > 50 && largest_array(in->layout) ? "solution" : "convergence";
}

/* Anything but the objective's own variables. */
static bool has_formula(Session *session, const PlotRequest *request) {
    for (int k = 0; k < request->names; k++)
        if (!is_variable(session, request->name[k]))
            return true;
    return false;
}

/* Only a first drawing tells the names of the axes. */
static bool draw_with_ranges(Scene *scene, Session *session, const PlotRequest *request) {
    const Picture *picture = request->picture;
    if (request->names > picture->most_names)
        return refuse(&session->fault, request->name[picture->most_names]->span,
                      "plot %s takes no %svariables", picture->word,
                      picture->most_names ? "more " : "");
    g_autoptr(Scene) first = scene_blank(COARSE, &session->stop);
    if (request->ranges > 0 && !(picture->draw(first, session, request) &&
                                 choose_limits(first, request, &scene->limits, &session->fault)))
        return false;
    return picture->draw(scene, session, request);
}

static char *words_of_extras(unsigned extras) {
    GString *words = g_string_new(NULL);
    for (int k = 0; extra_words[k]; k++)
        if (extras & 1U << k)
            g_string_append_printf(words, "%s%s", words->len ? ", " : "", extra_words[k]);
    return g_string_free(words, FALSE);
}

static bool draw(Scene *scene, Session *session, PlotRequest *request) {
    static const Picture tables = {"TABLE", NULL, draw_tables, .most_names = MOST_PLOT_ITEMS};
    if (!request->picture && names_tables(session, request))
        request->picture = &tables;
    if (!request->picture && has_formula(session, request)) {
        scene->kind = "formula";
        return draw_formulas(scene, session, request);
    }
    if (!request->picture && session->sweep && !session->run &&
        request->names + request->ranges == 0)
        request->picture = picture_named("sweep");
    if (!request->picture && session->groups)
        request->picture = picture_named("fit");
    bool needs_run = !request->picture || (request->picture->in_plane && !request->contenders);
    if (needs_run && !session_run(session))
        return false;
    if (!request->picture)
        request->picture = picture_named(fitting_word(session->run, request));
    scene->kind = request->picture->word;
    scene->extras = words_of_extras(request->extras);
    if (!request->picture->in_plane || request->extras == ONLY_CONVERGENCE)
        return draw_with_ranges(scene, session, request);
    return session_instance(session) &&
           choose_view(session->instance, request, scene, &session->fault) &&
           request->picture->draw(scene, session, request);
}

static Scene *scene_for(Session *session, bool file) {
    Scene *scene =
        scene_blank(file || session->front.fine_pictures ? FINE : COARSE, &session->stop);
    scene->foreground_only = session->front.foreground_only;
    return scene;
}

static void show_scene(Session *session, const Scene *scene, bool text_follows) {
    send_event(session,
               (Event){.kind = EVENT_PICTURE, .scene = scene, .text_follows = text_follows});
}

/* Only a drawing tells what a logarithmic axis has to hold. The one across comes first, since it
   decides where curves are sampled. */
static bool prepare_logarithmic(Scene *scene, Session *session, PlotRequest request, bool up,
                                Span clause) {
    if (!clause.source)
        return true;
    g_autoptr(Scene) first = scene_blank(COARSE, &session->stop);
    first->log_across = scene->log_across;
    return draw(first, session, &request) &&
           choose_logarithmic(first, up, clause, up ? &scene->log_up : &scene->log_across,
                              &session->fault);
}

static bool make_picture(Session *session, PlotRequest request, PlotClauses clauses) {
    const char *path = clauses.path;
    if (path && !session->front.draw_file)
        return refuse(&session->fault, clauses.file, "picture files cannot be made here");
    g_autoptr(Scene) scene = scene_for(session, path != NULL);
    if (!prepare_logarithmic(scene, session, request, false, clauses.log_x) ||
        !prepare_logarithmic(scene, session, request, true, clauses.log_y) ||
        !draw(scene, session, &request))
        return false;
    if (session_stopped(session))
        return refuse(&session->fault, (Span){0}, "interrupted, so no picture is drawn");
    apply_captions(scene, &clauses);
    if (!path) {
        show_scene(session, scene, session->echo); /* a lesson comments on it */
        return true;
    }
    GString *picture =
        session->front.draw_file(session->front.context, scene, path, &session->fault);
    return picture && store_file(session, path, picture);
}

bool command_plot(Session *session, Parser *parser) {
    PlotRequest request = {0};
    PlotClauses clauses = {0};
    bool made = parse_plot_request(session, parser, picture_table, &request, &clauses) &&
                make_picture(session, request, clauses);
    if (clauses.rest && session->fault.span.source == clauses.rest)
        session->fault.span.source = parser->source; /* an error quotes the line as it was typed */
    g_clear_pointer(&request.contenders, g_array_unref);
    g_free(clauses.path);
    return made;
}

static const char *watched_word(const Run *run) {
    if (run->instance->problem->goal.fit)
        return "fit";
    if (run_position(run) == 0)
        return "path";
    if (run->instance->n > 2)
        return "convergence";
    return run->finished ? "path" : "region";
}

bool draw_watch(Session *session) {
    g_autoptr(Scene) scene = scene_for(session, false);
    if (!draw(scene, session, &(PlotRequest){.picture = picture_named(watched_word(session->run))}))
        return false;
    show_scene(session, scene, true);
    return true;
}

void add_plot_words(GPtrArray *words, const char *word) {
    for (const Picture *picture = picture_table; picture->word; picture++) {
        if (!word)
            g_ptr_array_add(words, (void *)picture->word);
        for (int k = 0; word && extra_words[k]; k++)
            if (g_ascii_strcasecmp(word, picture->word) == 0 && picture->extras & 1U << k)
                g_ptr_array_add(words, (void *)extra_words[k]);
    }
}
