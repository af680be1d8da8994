#include "repl/terminal/line.h"

#include "repl/terminal/interrupt.h"

#include <poll.h>
#include <readline/readline.h>
#include <signal.h>
#include <unistd.h>

/* All but the last two stop or end the program, and must find the terminal as the shell left it. */
static const int signals[] = {SIGHUP,  SIGQUIT, SIGTERM, SIGALRM, SIGUSR1,
                              SIGUSR2, SIGXCPU, SIGTSTP, SIGCONT, SIGWINCH};
enum { SIGNALS = sizeof signals / sizeof *signals };

/* A signal that comes just before a wait begins is seen this late. */
enum { WAIT_MILLISECONDS = 250 };

static struct sigaction usual[SIGNALS];
static volatile sig_atomic_t caught[SIGNALS];
static char *line_done;
static bool reading;

static void on_signal(int number) {
    for (int k = 0; k < SIGNALS; k++)
        if (signals[k] == number)
            caught[k] = 1;
}

static void catch_signal(int k) {
    sigaction(signals[k], NULL, &usual[k]);
    if (usual[k].sa_handler != SIG_IGN) /* as under nohup */
        sigaction(signals[k], &(struct sigaction){.sa_handler = on_signal}, NULL);
}

static void pass_signal_on(int k) {
    rl_deprep_terminal();
    sigaction(signals[k], &usual[k], NULL);
    (void)raise(signals[k]);
    catch_signal(k);
    on_signal(SIGCONT); /* none comes if the system refuses to stop an orphan */
}

/* Meanwhile the shell has had the terminal, and the window may have changed. */
static void take_terminal_back(void) {
    rl_deprep_terminal();
    rl_prep_terminal(1);
    rl_reset_screen_size();
    rl_clear_visible_line();
    rl_forced_update_display();
}

static int answer_signals(void) {
    for (int k = 0; k < SIGNALS; k++) {
        if (!caught[k])
            continue;
        caught[k] = 0;
        if (signals[k] == SIGWINCH)
            rl_resize_terminal();
        else if (signals[k] == SIGCONT)
            take_terminal_back();
        else
            pass_signal_on(k);
    }
    return 0;
}

static void release_signals(void) {
    for (int k = 0; k < SIGNALS; k++) {
        sigaction(signals[k], &usual[k], NULL);
        if (caught[k])
            (void)raise(signals[k]);
        caught[k] = 0;
    }
}

static void on_line(char *line) {
    line_done = line;
    reading = false;
    rl_callback_handler_remove();
}

static bool input_within(int milliseconds) {
    return poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, milliseconds) > 0;
}

bool line_typed_ahead(void) {
    return input_within(0);
}

char *line_read(const char *prompt) {
    rl_catch_signals = rl_catch_sigwinch = 0;
    rl_change_environment = 0;
    rl_signal_event_hook = answer_signals; /* for where readline waits for a key by itself */
    line_done = NULL;
    reading = true;
    for (int k = 0; k < SIGNALS; k++)
        catch_signal(k);
    if (RL_ISSTATE(RL_STATE_INITIALIZED))
        rl_reset_screen_size(); /* the window may have changed while a command ran */
    rl_callback_handler_install(prompt, on_line);
    while (reading && !interrupt_pending()) {
        answer_signals();
        if (input_within(WAIT_MILLISECONDS))
            rl_callback_read_char();
    }
    if (reading) {
        rl_free_line_state();
        rl_callback_sigcleanup();
        rl_callback_handler_remove();
    }
    release_signals();
    if (!line_done)
        rl_crlf();
    return line_done;
}
