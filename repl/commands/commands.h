/* The commands: one table serves dispatch, completion and `help`. */
#ifndef REPL_COMMANDS_COMMANDS_H
#define REPL_COMMANDS_COMMANDS_H

#include "repl/commands/words.h"
#include "repl/session/session.h"

/* Gets the parser just after the command's name. It reads the whole statement before it changes
   anything; on an error it fills the session's fault and returns false. */
typedef bool Handler(Session *session, Parser *parser);

typedef struct Command {
    const char *name;
    Handler *run;
    const char *group, *syntax, *summary, *details, *example;
    const char *const *words; /* that can follow it */
} Command;

extern const Command command_table[]; /* ends with a NULL name; commands get it from the session */

/* lookup.c: by its name, or by another word for it; NULL if there is none. */
const Command *command_find(const Command *table, const char *word);
/* dispatch.c: runs the statement that the parser stands at. */
bool command_run(Session *session, Parser *parser, Span statement);

Handler command_minimize, command_maximize;                          /* objective.c */
Handler command_fit;                                                 /* fit_command.c */
Handler command_keep;                                                /* keep.c */
Handler command_let, command_var, command_override;                  /* define.c */
Handler command_bound, command_start;                                /* bounds.c */
Handler command_subject_to, command_drop, command_solve_equations;   /* constraint_commands.c */
Handler command_undo, command_clear;                                 /* undo_command.c */
Handler command_diff;                                                /* formulas.c */
Handler command_sweep;                                               /* sweep_command.c */
Handler command_data;                                                /* data_command.c */
Handler command_set, command_reset, command_quit;                    /* option_commands.c */
Handler command_solve, command_step, command_back, command_continue; /* solve.c */
Handler command_eval, command_show, command_explain;                 /* inspect.c */
Handler command_gradient, command_hessian;                           /* inspect.c */
Handler command_compare, command_multistart;                         /* compare.c, multistart.c */
Handler command_global;                                              /* global_command.c */
Handler command_intervals;                                           /* intervals.c */
Handler command_roots, command_check; /* roots_command.c, check_command.c */
Handler command_plot;                 /* plot.c */
Handler command_save, command_load, command_export, command_write, command_report; /* store.c */
Handler command_help, command_tutorial, command_pause; /* help.c, tutorial.c */

extern const char *const show_words[];

/* arguments.c */
/* A whole number from 1 to `most`, unless the statement ends here. */
bool parse_count(Parser *parser, const char *what, int most, int *count);
/* The time limit of a search, which is all that may follow. */
bool parse_seconds(Parser *parser, double *seconds);
/* A file name, in quotes unless it is plain, as a path; to be freed. NULL on an error. */
char *parse_path(Session *session, Parser *parser);
/* One of the words; its place in the list, or -1 on an error. */
int parse_word(Parser *parser, const char *const *words);

/* checks.c */
/* Beyond this many statements, checking them all again after each would be quadratic. */
enum { MOST_RECHECKED = 100 };
/* Checks calls, and notes what may surprise. With `strict`, an undeclared e or Pi is an error. */
bool check_typed(Session *session, const Node *node, const Node *binder, bool strict);
/* Tries a new statement by itself, as a problem with this goal and these items (or NULL). False
   if it is wrong whatever else is typed. */
bool check_alone(Session *session, Goal goal, GPtrArray *items, Span statement);
/* Notes the names in the formula that look like slips, such as xy. `binder` may be NULL. */
void note_misreads(Session *session, const Node *formula, const Node *binder);
/* After a change: warns of what would stop a solve. */
void check_whole(Session *session);
/* Is it a variable of the problem, or has it a definition or a value? */
bool is_known_name(Problem *problem, const char *name);

/* column_spellings.c */
bool uses_column(const Problem *problem, const Node *formula);
/* After a new objective or new data: defines the fit's other spellings of columns, in `source`. */
void match_columns(Session *session, Source *source);

/* bounds.c: "x = 1, y[i] = 2 for ...", as a list of items; NULL on an error. */
GPtrArray *parse_values(Session *session, Parser *parser);
/* Bounds and constraints, to the end of the statement, checked by themselves; NULL on an error. */
GPtrArray *parse_relations(Session *session, Parser *parser);
/* The same after `subject to`, where a relation needs no variable. */
GPtrArray *parse_constraints(Session *session, Parser *parser);
/* Adds them to the problem, with the notes that they deserve. Frees the list; false if it is NULL.
 */
bool add_items(Session *session, GPtrArray *items);

/* constraint_commands.c: after a new objective, or with `had_goal` false the first, drops what does
 * not go with it. */
void review_items(Session *session, bool had_goal);

/* objective.c: reads what follows the objective in its statement, and makes them the problem's. */
bool state_goal(Session *session, Parser *parser, Goal goal);

/* solve_groups.c */
bool solve_groups(Session *session);

/* define.c */
/* Has the node the form f or f(x, y)? */
bool is_let_head(const Node *node);
bool define_let(Session *session, Source *source, const Node *head, const Node *body);

/* bare.c: a statement with no command. */
bool run_bare(Session *session, Parser *parser, Span statement);

/* formulas.c */
/* Prints a formula's value at the current point. */
bool show_value(Session *session, const Node *formula);
/* Its numbers there; to be freed. After a fit with `by`, one for each group. NULL on an error. */
double *values_now(Session *session, const Node *formula, Variable *extent);
bool is_array_formula(Session *session, const Node *formula);
/* Of the objective, if `formula` is NULL. */
bool show_derivatives(Session *session, const Node *formula, bool second);
/* Before the value or the derivatives of f are printed. */
void note_missing_objective(Session *session, const Instance *in);
void remark_on_undefined(Session *session, const Instance *in, const double *point,
                         const Node *formula);

/* runs.c */
/* Reports the session's finished run. `keys` adds those of `subject`, or is NULL. */
void report_run(Session *session, KeyWriter *keys, const void *subject);
/* Drops the run. If it was under way, a note gives this reason. */
void end_run(Session *session, const char *reason);
/* The run, for a command that tells of it; an error if there is none. */
Run *run_to_tell(Session *session);
/* The same for a command that can also tell of a run for each group. */
GPtrArray *runs_to_tell(Session *session);
/* False for none, and for one that only stands at its start, as a picture or explain leaves it. */
bool has_moved(const Run *run);
/* Makes a run that is under way take up the new value of this option. */
bool steer_run(Session *session, const Option *option, Settings settings);

/* data_command.c: one of the clauses that steer the reading of a file. */
bool parse_data_clause(Parser *parser, DataRequest *request, GPtrArray *names);

/* check_point.c: `items` has the values after `at`, or is NULL. */
bool check_point(Session *session, const GPtrArray *items);

/* store.c: writes a file and says so. Frees the content. */
bool store_file(Session *session, const char *path, GString *content);
/* plot.c: the picture for `set watch on`. */
bool draw_watch(Session *session);

#endif
