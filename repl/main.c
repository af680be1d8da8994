/* The command line. */
#include "config.h"

#include "repl/commands/commands.h"
#include "repl/prompt.h"
#include "repl/script.h"
#include "repl/system/system.h"

#include <getopt.h>
#include <locale.h>
#include <string.h>
#include <unistd.h>

enum { EXIT_CONVERGED, EXIT_NOT_CONVERGED, EXIT_BAD_INPUT };

static const char usage[] =
    "Usage: trustbox [OPTION]... [SCRIPT]...\n"
    "Minimise a formula within bounds by the Coleman-Li interior trust-region method.\n"
    "With no SCRIPT, open the prompt on a terminal, or else read standard input.\n"
    "\n"
    "  -e STATEMENTS         run these; scripts and -e run in order, in one session\n"
    "  -i                    stay at the prompt afterwards\n"
    "  -D NAME=VALUE         override every 'let NAME'\n"
    "      --set NAME=VALUE  set an option before anything else runs\n"
    "      --echo            print each statement behind its prompt\n"
    "  -q, --quiet           print the answer without the iteration table\n"
    "      --json            print a line of JSON for each solve and eval; all other\n"
    "                          text goes to standard error\n"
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
    bool is_text; /* from -e */
    const char *argument;
} Job;

typedef struct {
    GArray *jobs;
    bool stay;
    const char *information; /* to print instead of running anything */
} Plan;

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

static bool take_option(Session *session, Plan *plan, int option) {
    switch (option) {
    case 1:
    case 'e':
        g_array_append_vals(plan->jobs, &(Job){option == 'e', optarg}, 1);
        return true;
    case 'D':
        return parse_argument(session, "-D", optarg, command_override);
    case 's':
        return parse_argument(session, "--set", optarg, command_set);
    case 'i':
        return plan->stay = true;
    case 'c':
        return session->echo = true;
    case 'j':
        session->out = stderr;
        return session->json = true;
    case 'q':
        session->options.table = false;
        return true;
    case 'h':
    case 'v':
        plan->information = option == 'h' ? usage : version;
        return true;
    default: /* getopt has said what is wrong */
        return refuse(&session->fault, (Span){0}, "try 'trustbox --help' for more information");
    }
}

static bool read_command_line(Session *session, Plan *plan, int argc, char **argv) {
    static const struct option options[] = {{"set", required_argument, NULL, 's'},
                                            {"echo", no_argument, NULL, 'c'},
                                            {"quiet", no_argument, NULL, 'q'},
                                            {"json", no_argument, NULL, 'j'},
                                            {"help", no_argument, NULL, 'h'},
                                            {"version", no_argument, NULL, 'v'},
                                            {0}};
    for (int option;
         !plan->information && (option = getopt_long(argc, argv, "-e:iD:qh", options, NULL)) != -1;)
        if (!take_option(session, plan, option))
            return false;
    for (; optind < argc; optind++) /* after -- */
        g_array_append_vals(plan->jobs, &(Job){false, argv[optind]}, 1);
    session->initial = session->options;
    return true;
}

static bool run_job(Session *session, Job job) {
    if (!job.is_text)
        return g_str_equal(job.argument, "-") ? script_run_stdin(session)
                                              : script_run_file(session, job.argument);
    g_autoptr(GString) text = g_string_new(job.argument);
    return text_decode(text) ? script_run_text(session, "-e", text->str)
                             : refuse(&session->fault, (Span){0}, "-e takes text");
}

static void warn_of_unused_overrides(Session *session) {
    for (guint k = 0; k < session->overrides->len; k++) {
        const Override *override = &g_array_index(session->overrides, Override, k);
        if (!override->used)
            remark(session, "warning", (Span){0}, "-D %s had no effect: nothing has a 'let %s'",
                   override->name, override->name);
    }
}

static int carry_out(Session *session, const Plan *plan) {
    bool terminal = isatty(STDIN_FILENO);
    bool prompt = plan->stay || (plan->jobs->len == 0 && terminal);
    session->style = style_of(session->out);
    session->pause = terminal && isatty(fileno(session->out)) ? prompt_pause : NULL;
    bool ok = plan->jobs->len > 0 || prompt || script_run_stdin(session);
    for (guint k = 0; ok && !session->quit && k < plan->jobs->len; k++)
        ok = run_job(session, g_array_index(plan->jobs, Job, k));
    int status = EXIT_CONVERGED;
    if (!ok) {
        status = interrupt_pending() ? EXIT_NOT_CONVERGED : EXIT_BAD_INPUT;
        session_report_fault(session);
    }
    if (prompt && !session->quit) {
        if (plan->jobs->len == 0)
            say(session, "%s. Type help for the commands, or tutorial for lessons.\n",
                PACKAGE_STRING);
        prompt_run(session);
    }
    if (ok)
        warn_of_unused_overrides(session);
    return status == EXIT_CONVERGED && session->unconverged ? EXIT_NOT_CONVERGED : status;
}

int main(int argc, char **argv) {
    (void)setlocale(LC_CTYPE, ""); /* and no more: numbers are written with a point everywhere */
    machine_prepare();
    interrupt_install();
    Session *session = session_new();
    Plan plan = {.jobs = g_array_new(FALSE, FALSE, sizeof(Job))};
    int status = EXIT_BAD_INPUT;
    if (!read_command_line(session, &plan, argc, argv))
        session_report_fault(session);
    else if (!plan.information)
        status = carry_out(session, &plan);
    else if (fputs(plan.information, stdout) >= 0 && fflush(stdout) == 0)
        status = EXIT_CONVERGED;
    else
        perror("trustbox: cannot write the output");
    g_array_unref(plan.jobs);
    session_free(session);
    return status;
}
