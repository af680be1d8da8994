/* The command line. */
#include "config.h"

#include "repl/commands/commands.h"
#include "repl/terminal/interrupt.h"
#include "repl/terminal/prompt.h"

#include <getopt.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { EXIT_CONVERGED, EXIT_NOT_CONVERGED, EXIT_BAD_INPUT };

static const char usage[] =
    "Usage: trustbox [OPTION]... [SCRIPT]...\n"
    "Minimise a formula, solve equations or fit a model, with bounds and constraints,\n"
    "by the Coleman-Li interior trust-region method.\n"
    "With no SCRIPT, open the prompt on a terminal, or else read standard input.\n"
    "\n"
    "  -e STATEMENTS         run these; scripts and -e run in order, in one session\n"
    "  -i                    stay at the prompt afterwards\n"
    "  -D NAME=VALUE         override every 'let NAME'\n"
    "      --set NAME=VALUE  set an option before anything else runs\n"
    "      --echo            print each statement behind its prompt\n"
    "  -q, --quiet           print the answer without the iteration table\n"
    "      --json            print a line of JSON for each result; all other\n"
    "                          text goes to standard error\n"
    "      --events          print all that is said as lines of JSON, one an event\n"
    "      --help            display this help and exit\n"
    "      --version         output version information and exit\n"
    "\n"
    "Example:\n"
    "  trustbox -e 'minimize (x - 3)^2 + x*y + y^2; bound 0 <= y <= 1; solve'\n"
    "\n"
    "Exit status: 0 if every solve converged, 1 if one did not, 2 for bad input.\n"
    "At the prompt, type help or tutorial.\n";

static const char version[] = PACKAGE_STRING
    "\n"
    "Copyright (C) 2026 The trustbox authors\n"
    "License GPLv3+: GNU GPL version 3 or later <https://gnu.org/licenses/gpl.html>.\n"
    "This is free software: you are free to change and redistribute it.\n"
    "There is NO WARRANTY, to the extent permitted by law.\n";

typedef struct {
    int option; /* as getopt returns it: SCRIPT for the name of a file */
    const char *argument;
} Job;

enum { SCRIPT = 1 };

typedef struct {
    GArray *settings, *jobs;
    bool stay;
    const char *information; /* to print instead of running anything */
} CommandLine;

/* Gives an argument to the function that parses the same thing in a script. */
static bool parse_argument(Session *session, const char *flag, const char *argument,
                           bool (*handler)(Session *, Parser *)) {
    g_autofree char *text = g_utf8_make_valid(argument, -1);
    Parser parser = parser_start(session_keep_source(session, flag, text, 1), &session->fault);
    if (!strchr(text, '='))
        return refuse(&session->fault, (Span){0}, "%s takes NAME=VALUE, not '%s'", flag, text);
    return handler(session, &parser) &&
           (parser.token.kind == TOKEN_EOF || parser_unexpected(&parser, "one value"));
}

static bool take_option(Terminal *terminal, CommandLine *plan, int option) {
    switch (option) {
    case SCRIPT:
    case 'e':
        g_array_append_vals(plan->jobs, &(Job){option, optarg}, 1);
        return true;
    case 'D':
    case 's':
    case 'q':
        g_array_append_vals(plan->settings, &(Job){option, optarg}, 1);
        return true;
    case 'i':
        return plan->stay = true;
    case 'c':
        return terminal->session->echo = true;
    case 'j':
    case 'E':
        terminal->form = option == 'j' ? AS_JSON : AS_EVENTS;
        return true;
    case 'h':
    case 'v':
        plan->information = option == 'h' ? usage : version;
        return true;
    default: /* getopt has said what is wrong */
        return refuse(&terminal->session->fault, (Span){0},
                      "try 'trustbox --help' for more information");
    }
}

static bool read_command_line(Terminal *terminal, CommandLine *plan, int argc, char **argv) {
    static const struct option options[] = {
        {"set", required_argument, NULL, 's'}, {"echo", no_argument, NULL, 'c'},
        {"quiet", no_argument, NULL, 'q'},     {"json", no_argument, NULL, 'j'},
        {"e", no_argument, NULL, 'c'}, /* short for --echo, not for --events */
        {"events", no_argument, NULL, 'E'},    {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'v'},   {0}};
    for (int option;
         !plan->information && (option = getopt_long(argc, argv, "-e:iD:qh", options, NULL)) != -1;)
        if (!take_option(terminal, plan, option))
            return false;
    for (; optind < argc; optind++) /* after -- */
        g_array_append_vals(plan->jobs, &(Job){SCRIPT, argv[optind]}, 1);
    return true;
}

static bool run_job(Session *session, Job job) {
    switch (job.option) {
    case 'D':
        return parse_argument(session, "-D", job.argument, command_override);
    case 's':
        return parse_argument(session, "--set", job.argument, command_set);
    case 'q':
        session->options.table = false;
        return true;
    case 'e':
        return script_run_bytes(session, "-e", job.argument);
    default:
        return g_str_equal(job.argument, "-") ? run_standard_input(session)
                                              : script_run_file(session, job.argument);
    }
}

/* Only once every flag is known, so that an error comes in the form that was asked for. */
static bool apply_settings(Session *session, const GArray *settings) {
    for (guint k = 0; k < settings->len; k++)
        if (!run_job(session, g_array_index(settings, Job, k)))
            return false;
    session->initial = session->options;
    return true;
}

static void warn_of_unused_overrides(Session *session) {
    for (guint k = 0; k < session->overrides->len; k++) {
        const Override *override = &g_array_index(session->overrides, Override, k);
        if (!override->used)
            remark(session, EVENT_WARNING, (Span){0}, "-D %s had no effect: nothing has a 'let %s'",
                   override->name, override->name);
    }
}

static int carry_out(const Terminal *terminal, const CommandLine *plan) {
    Session *session = terminal->session;
    FILE *stream = stream_for_people(terminal);
    bool keyboard = isatty(STDIN_FILENO);
    bool prompt = plan->stay || (plan->jobs->len == 0 && keyboard);
    session->style =
        terminal->form == AS_EVENTS ? (Style){.unicode = true} : screen_of(stream).style;
    session->front.pause = keyboard && isatty(fileno(stream)) ? prompt_pause : NULL;
    bool ok = plan->jobs->len > 0 || prompt || run_standard_input(session);
    for (guint k = 0; ok && !session->quit && k < plan->jobs->len; k++)
        ok = run_job(session, g_array_index(plan->jobs, Job, k));
    int status = EXIT_CONVERGED;
    if (!ok) {
        status = session_stopped(session) ? EXIT_NOT_CONVERGED : EXIT_BAD_INPUT;
        session_report_fault(session);
    }
    if (prompt && !session->quit) {
        if (plan->jobs->len == 0)
            say(session, "%s. Type help for the commands, or tutorial for lessons.\n",
                PACKAGE_STRING);
        session->front.read_input = keyboard ? read_standard_input : NULL;
        prompt_run(terminal);
    }
    if (ok)
        warn_of_unused_overrides(session);
    return status == EXIT_CONVERGED && session->unconverged ? EXIT_NOT_CONVERGED : status;
}

/* Looks beside the program first, so that a build tree or a moved installation finds its own. */
static char *lessons_folder(void) {
    g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *here = g_path_get_dirname(program ? program : ".");
    static const char *const places[] = {"../share/trustbox/samples", "samples", "../samples",
                                         "../../samples"};
    for (size_t k = 0; k < G_N_ELEMENTS(places); k++) {
        g_autofree char *folder = g_build_filename(here, places[k], "lessons", NULL);
        if (g_file_test(folder, G_FILE_TEST_IS_DIR))
            return g_canonicalize_filename(folder, NULL);
    }
    return g_build_filename(PKGDATADIR, "samples", "lessons", NULL);
}

static bool write_file(void *context, const char *path, const GString *content, Fault *fault) {
    (void)context;
    return file_write(path, content, fault);
}

static bool finished;

/* OpenMP and OpenBLAS give up with the status 1, which from us would mean "not converged". */
static void correct_foreign_exit(void) {
    if (!finished)
        _Exit(EXIT_BAD_INPUT);
}

int main(int argc, char **argv) {
    (void)atexit(correct_foreign_exit);
    (void)setlocale(LC_CTYPE, ""); /* and no more: numbers are written with a point everywhere */
    machine_prepare();
    interrupt_install();
    g_autofree char *lessons = lessons_folder();
    Terminal terminal = {.form = FOR_PEOPLE};
    Session *session = terminal.session = session_new((FrontEnd){.context = &terminal,
                                                                 .receive = terminal_receive,
                                                                 .stop_asked = interrupt_is_new,
                                                                 .read_input = read_standard_input,
                                                                 .write_file = write_file,
                                                                 .draw_file = gnuplot_draw,
                                                                 .lessons = lessons});
    CommandLine plan = {.settings = g_array_new(FALSE, FALSE, sizeof(Job)),
                        .jobs = g_array_new(FALSE, FALSE, sizeof(Job))};
    int status = EXIT_BAD_INPUT;
    if (!read_command_line(&terminal, &plan, argc, argv) || !apply_settings(session, plan.settings))
        session_report_fault(session);
    else if (!plan.information)
        status = carry_out(&terminal, &plan);
    else if (fputs(plan.information, stdout) >= 0 && fflush(stdout) == 0)
        status = EXIT_CONVERGED;
    else
        perror("trustbox: cannot write the output");
    g_array_unref(plan.settings);
    g_array_unref(plan.jobs);
    session_free(session);
    finished = true;
    return status;
}
