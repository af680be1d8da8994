/* Sessions as a front end sees them: statements in, events out, and nothing shared. */
#include "repl/core.h"
#include "tests/unit/support.h"

#include <string.h>

typedef struct {
    Session *session;
    GString *heard;   /* every event but progress, as lines of JSON */
    int iterations;   /* so far */
    int stop_at;      /* the iteration after which it asks to stop, once; 0 for none */
    Status status;    /* of the last result */
    GString *written; /* the last file */
} Listener;

static bool receive(void *context, const Event *event) {
    Listener *listener = context;
    listener->iterations += event->kind == EVENT_ITERATION;
    if (event->kind == EVENT_RESULT && event->result.run) {
        listener->status = run_result(event->result.run).status;
        g_string_append(listener->heard, event->text ? event->text : ""); /* its JSON has times */
    } else if (event->kind != EVENT_PROGRESS) {
        g_autoptr(GString) json = event_json(event);
        g_string_append_printf(listener->heard, "%s\n", json->str);
    }
    return true;
}

static bool stop_asked(void *context) {
    Listener *listener = context;
    bool asked = listener->stop_at > 0 && listener->iterations == listener->stop_at;
    if (asked)
        listener->stop_at = 0;
    return asked;
}

static bool write_file(void *context, const char *path, const GString *content, Fault *fault) {
    (void)fault;
    g_string_printf(((Listener *)context)->written, "%s: %s", path, content->str);
    return true;
}

static void listener_open(Listener *listener) {
    *listener = (Listener){.heard = g_string_new(NULL), .written = g_string_new(NULL)};
    listener->session = session_new((FrontEnd){.context = listener,
                                               .receive = receive,
                                               .stop_asked = stop_asked,
                                               .write_file = write_file});
}

static void listener_close(Listener *listener) {
    session_free(listener->session);
    g_string_free(listener->heard, TRUE);
    g_string_free(listener->written, TRUE);
}

enum { STATEMENTS = 6 };

/* The same names mean different things in the two. */
static const char *const scripts[2][STATEMENTS] = {
    {"let a = 100", "minimize a*(y - x^2)^2 + (1 - x)^2", "start x = -1.2, y = 1", "step 3",
     "x + a", "continue"},
    {"var x[1..3]", "maximize -sum(i = 1..3, (x[i] - i)^4) - exp(a) + a", "x[1] + x[2] <= 1",
     "step", "plot convergence", "continue"}};

typedef struct {
    Listener listener;
    const char *const *script;
    bool ok;
} Playing;

static void *play(void *context) {
    Playing *playing = context;
    playing->ok = true;
    for (int k = 0; k < STATEMENTS; k++)
        playing->ok &= core_run(playing->listener.session, NULL, playing->script[k]);
    return NULL;
}

static void assert_as_if_alone(Playing *together) {
    Playing alone = {.script = together->script};
    listener_open(&alone.listener);
    play(&alone);
    assert_true(alone.ok && together->ok);
    assert_int_equal(alone.listener.status, STATUS_CONVERGED);
    assert_string_equal(together->listener.heard->str, alone.listener.heard->str);
    listener_close(&alone.listener);
    listener_close(&together->listener);
}

static void two_sessions_take_turns(void **state) {
    (void)state;
    Playing pair[] = {{.script = scripts[0], .ok = true}, {.script = scripts[1], .ok = true}};
    for (int s = 0; s < 2; s++)
        listener_open(&pair[s].listener);
    for (int k = 0; k < STATEMENTS; k++)
        for (int s = 0; s < 2; s++)
            pair[s].ok &= core_run(pair[s].listener.session, NULL, scripts[s][k]);
    for (int s = 0; s < 2; s++)
        assert_as_if_alone(&pair[s]);
}

static void two_sessions_run_in_two_threads(void **state) {
    (void)state;
    Playing pair[] = {{.script = scripts[0]}, {.script = scripts[1]}};
    GThread *threads[2];
    for (int s = 0; s < 2; s++) {
        listener_open(&pair[s].listener);
        threads[s] = g_thread_new(NULL, play, &pair[s]);
    }
    for (int s = 0; s < 2; s++)
        g_thread_join(threads[s]);
    for (int s = 0; s < 2; s++)
        assert_as_if_alone(&pair[s]);
}

static void a_stop_reaches_one_session_and_one_statement(void **state) {
    (void)state;
    const char *problem = "minimize 100*(y - x^2)^2 + (1 - x)^2; start x = -1.2, y = 1; solve";
    Listener stopped, other;
    listener_open(&stopped);
    listener_open(&other);
    stopped.stop_at = 2;
    core_run(stopped.session, NULL, problem);
    assert_int_equal(stopped.status, STATUS_INTERRUPTED);
    assert_int_equal(stopped.iterations, 2);
    assert_true(core_run(other.session, NULL, problem));
    assert_int_equal(other.status, STATUS_CONVERGED);
    assert_true(core_run(stopped.session, NULL, "continue"));
    assert_int_equal(stopped.status, STATUS_CONVERGED);
    assert_int_equal(stopped.iterations, other.iterations);
    listener_close(&stopped);
    listener_close(&other);
}

static void files_go_to_the_front_end(void **state) {
    (void)state;
    Listener listener;
    listener_open(&listener);
    assert_true(core_run(listener.session, NULL, "minimize x^2; save \"/no/folder/a.tb\""));
    assert_true(g_str_has_prefix(listener.written->str, "/no/folder/a.tb: # trustbox session"));
    assert_false(core_run(listener.session, NULL, "plot \"a.png\""));
    assert_non_null(strstr(listener.heard->str, "picture files cannot be made here"));
    listener_close(&listener);
}

static void a_front_end_can_ask_about_a_line(void **state) {
    (void)state;
    Listener listener;
    listener_open(&listener);
    assert_true(core_run(listener.session, NULL, "minimize (sigma - 1)^2"));
    g_autofree char *words = core_completions(listener.session, "π + sig");
    assert_string_equal(words,
                        "{\"start\": 4, \"file\": false, \"words\": [\"sigma\", \"sign(\"]}");
    g_autofree char *problem = core_problem(listener.session);
    assert_string_equal(problem, "minimize (sigma - 1)^2\n");
    assert_true(core_is_unfinished("minimize x\nlet a = (1 +\n2"));
    assert_false(core_is_unfinished("let a = (1 +\n2)"));
    listener_close(&listener);
}

int test_sessions(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_sessions_take_turns),
        cmocka_unit_test(two_sessions_run_in_two_threads),
        cmocka_unit_test(a_stop_reaches_one_session_and_one_statement),
        cmocka_unit_test(files_go_to_the_front_end),
        cmocka_unit_test(a_front_end_can_ask_about_a_line),
    };
    return cmocka_run_group_tests_name("sessions", tests, NULL, NULL);
}
