/* The front end for the page. */
#include "repl/web/bridge.h"

#include "repl/text/text.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

/* A problem of at most so many variables is drawn as it is typed, before anybody solves it. */
enum { MOST_DRAWN_UNASKED = 50 };
/* In the sheet's units, of which a pixel is about two. */
enum { GRAIN = 8 };

static const char lessons[] = HOME "/samples/lessons";

/* words.ts turns these into elements. */
static const char *const codes[] = {
    [PLAIN] = "\033[0m", [BOLD] = "\033[1m",   [DIM] = "\033[2m",
    [RED] = "\033[31m",  [GREEN] = "\033[32m", [YELLOW] = "\033[33m"};
static const char paragraph_code[] = "\033[pm";

/* A worker has one session. */
static struct {
    void (*send)(const char *json);
    Session *session;
    Session *copy; /* that stands in for it, or NULL */
    Sheet sheet;
    bool background;
    bool typed;   /* the statements in progress are no script's */
    bool drawing; /* they are the page's own */
    bool paused;
    char *answer;
} page;

static Session *shown(void) {
    return page.copy ? page.copy : page.session;
}

static void send_json(GString *json) {
    page.send(json->str);
    g_string_free(json, TRUE);
}

/* The numbers of a large run would fill the memory, and the page shows only the words. */
static void send_words(const char *kind, const char *text) {
    GString *json = g_string_new("{");
    json_string(json, "event", kind);
    json_string(json, "text", text);
    send_json(g_string_append_c(json, '}'));
}

/* The error that ends a script at a pause has the place to go on from. */
static void send_pause(const Event *error) {
    GString *json = event_json(error);
    g_string_replace(json, "\"error\"", "\"pause\"", 1);
    send_json(json);
}

/* After a step the page shows that iteration, and after the last one or `plot path` the whole run.
 */
static void follow_attention(Session *session, const Event *event) {
    const Run *run = session->run;
    if (event->kind == EVENT_RESULT && run && event->result.run == run)
        session->inspected = run->finished ? 0 : run_position(run);
    else if (event->kind == EVENT_PICTURE && g_strcmp0(event->scene->kind, "path") == 0)
        session->inspected = 0;
}

static bool receive(void *context, const Event *event) {
    follow_attention(context, event);
    static const char *const worded[EVENT_PROGRESS + 1] = {
        [EVENT_ITERATION] = "iteration", [EVENT_RESULT] = "result", [EVENT_VALUE] = "value"};
    if (event->kind == EVENT_PICTURE)
        send_json(picture_event(event->scene, page.sheet, !page.drawing));
    else if (event->kind == EVENT_ERROR && page.paused)
        send_pause(event);
    else if (!worded[event->kind])
        send_json(event_json(event));
    else if (event->text)
        send_words(worded[event->kind], event->text);
    return true;
}

/* A worker cannot wait for the reader. So the script ends here, and the page runs the rest of it
   later. That would lose the rest of any script that has loaded this one, so only a lesson pauses
   inside another script. */
static bool go_on_at_pause(void *context) {
    const Session *session = context;
    page.paused = !page.copy &&
                  (session->depth <= (int)page.typed || g_strcmp0(session->folder, lessons) == 0);
    return !page.paused;
}

/* Into the page's own file system, from which the worker takes it. */
static bool write_file(void *context, const char *path, const GString *content, Fault *fault) {
    (void)context;
    if (page.copy)
        return true; /* a rehearsal changes nothing */
    FILE *file = fopen(path, "wb");
    bool written = file && fwrite(content->str, 1, content->len, file) == content->len;
    return (file && fclose(file) == 0 && written) ||
           refuse(fault, (Span){0}, "cannot write %s: %s", path, g_strerror(errno));
}

/* The page turns the SVG into a PNG, if the name asks for that. */
static GString *draw_file(void *context, const Scene *scene, const char *path, Fault *fault) {
    (void)context;
    g_autofree char *lower = g_ascii_strdown(path, -1);
    if (!g_str_has_suffix(lower, ".pdf"))
        return svg_file(scene);
    refuse(fault, (Span){0},
           "the page makes .svg and .png files; a .pdf needs the terminal program");
    return NULL;
}

static Session *new_session(void) {
    Session *session = session_new((FrontEnd){.receive = receive,
                                              .pause = go_on_at_pause,
                                              .write_file = write_file,
                                              .draw_file = draw_file,
                                              .lessons = lessons,
                                              .fine_pictures = true});
    session->front.context = session;
    session->style = (Style){.unicode = true, .codes = codes, .paragraph = paragraph_code};
    session->initial.table = session->options.table = false; /* it has a place of its own */
    return session;
}

/* The copy's problem points into the session's statements, and shares its table of names. */
static void make_copy(void) {
    Session *copy = page.copy = new_session();
    session_replace(copy, problem_copy(&page.session->problem), page.session->options);
    name_table_free(copy->name_table);
    copy->name_table = page.session->name_table;
}

static void drop_copy(void) {
    if (!page.copy)
        return;
    page.copy->name_table = name_table_new(); /* for session_free */
    g_clear_pointer(&page.copy, session_free);
}

void bridge_open(void (*send)(const char *json)) {
    page.send = send;
    page.session = new_session();
}

void bridge_set_sheet(int width, int height, bool fixed, bool background) {
    page.sheet = (Sheet){width, height, GRAIN, .bare = true, .fixed = fixed};
    page.background = background;
}

static bool run_as_one(Session *session, const char *name, const char *text) {
    Span all = {session_keep_source(session, NULL, text, 1), 0, (int)strlen(text)};
    Snapshot *before = history_before(&session->history, &session->problem, &session->options, all);
    bool ok = core_run(session, name, text);
    history_after(&session->history, before, &session->problem, &session->options);
    return ok;
}

bool bridge_run(const char *name, const char *text, bool echo, bool whole, bool rehearsal) {
    drop_copy();
    if (rehearsal)
        make_copy();
    Session *session = shown();
    g_autofree char *folder = g_path_get_dirname(name ? name : "."); /* of a lesson that goes on */
    page.typed = !name;
    session->folder = folder;
    session->echo = echo;
    bool ok = whole ? run_as_one(session, name, text) : core_run(session, name, text);
    session->folder = NULL;
    session->echo = page.paused = false;
    stop_set(&session->stop, false);
    return ok;
}

void bridge_overview(void) {
    page.session->inspected = 0;
}

void bridge_draw(const char *statement) {
    Session *session = shown();
    const char *previous = session->previous;
    int inspected = session->inspected;
    page.drawing = true;
    session->front.foreground_only = !page.background;
    core_run(session, NULL, statement);
    page.drawing = session->front.foreground_only = false;
    session->previous = previous;
    session->inspected = inspected;
}

/* A fit is left out, since it would search for a start. */
static bool is_small(Session *session, Fault *fault) {
    const Problem *problem = &session->problem;
    if (problem->goal.fit || (!problem->goal.formula && !problem_constraint(problem, 1)))
        return false;
    g_autoptr(Instance) in = instance_build(problem, BUILD_CHECK, NULL, &session->stop, fault);
    return in && in->layout->size <= MOST_DRAWN_UNASKED;
}

/* In a copy and without a word, so that the session itself behaves as it does in a terminal. */
static void start_run_to_draw(Fault *fault) {
    if (!page.copy)
        make_copy();
    Session *copy = page.copy;
    copy->front.receive = NULL;
    if (!session_run(copy))
        refuse(fault, (Span){0}, "%s", copy->fault.message);
    fault_clear(&copy->fault);
    copy->front.receive = receive;
}

static const char *keep_answer(char *answer) {
    g_free(page.answer);
    return page.answer = answer;
}

const char *bridge_state(void) {
    Fault obstacle = {0};
    if (!shown()->run && !shown()->sweep && is_small(shown(), &obstacle))
        start_run_to_draw(&obstacle);
    GString *json = state_json(shown(), obstacle.message);
    fault_clear(&obstacle);
    return keep_answer(g_string_free(json, FALSE));
}

const char *bridge_complete(const char *line) {
    return keep_answer(core_completions(page.session, line));
}
