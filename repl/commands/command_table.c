#include "repl/commands/commands.h"

static const char *const help_words[] = {"all", "functions", "glossary", NULL};

const Command command_table[] = {
    {"minimize", command_minimize, "The problem", "minimize FORMULA", "set the objective",
     "min is short for it. Any name that is not defined is a variable. Bounds and constraints may "
     "follow, after "
     "s.t. or a comma. Bounds and starts of the variables that the new objective still uses are "
     "kept. See also: help functions.",
     "minimize 100*(y - x^2)^2 + (1 - x)^2", NULL},
    {"maximize", command_maximize, NULL, "maximize FORMULA", "the same, upwards",
     "max is short for it. Results are in your own sign.", "maximize x*exp(-x)", NULL},
    {"bound", command_bound, NULL, "bound LO <= v <= HI", "bound or fix variables",
     "Give one side or both; bound v = C fixes v, and inf removes a side. A later bound replaces "
     "the sides that it names. An array's name stands for all its elements, and a for clause "
     "repeats the statement.",
     "var u[1..9]\nbound -2 <= x <= 0.5, y >= 0\nbound u[i] <= i for i = 1..9 by 2", NULL},
    {"subject", command_subject_to, NULL, "subject to F <= G", "add constraints",
     "Also F = G, F >= G and LO <= F <= HI, with commas between them and a for clause as in bound. "
     "s.t. is short for it, and it may follow the objective. With no objective, solve finds a "
     "point that meets them; so does solve x^2 = 2.",
     "minimize x^2 + y^2\nsubject to x + y >= 1\nsolve", NULL},
    {"drop", command_drop, NULL, "drop N", "remove a constraint",
     "show numbers the constraints. drop all removes every one.",
     "subject to x + y >= 1\nshow\ndrop 1", NULL},
    {"start", command_start, NULL, "start v = C", "say where to begin",
     "A variable with no start gets 0, unless it is a fit's or f is undefined there: then one is "
     "searched for. One on or outside a bound is moved inside. An array takes "
     "one value for all, a list, or a for clause. start [1, 2] gives all variables, in the order "
     "of the answer, and start auto forgets the starts.",
     "start x = -1.2, y = 1", NULL},
    {"let", command_let, NULL, "let NAME = FORMULA", "name a formula, a table or a function",
     "The word let may be left out. The name is looked up when it is used, so a new value changes "
     "the whole problem.",
     "let n = 50\nlet a = [1.25, 1.4, 2.4]\nlet r(i, t) = a[i]*exp(-t)", NULL},
    {"var", command_var, NULL, "var x[FIRST..LAST]", "declare arrays of variables",
     "Bounds may follow a name, as in var x >= 0. Scalars need no declaration, unless one is to "
     "hide a constant such as e.",
     "var x[1..10], u[0..4, 0..4]\nminimize sum(i = 1..10, (x[i] - i)^2)", NULL},
    {"data", command_data, NULL, "data \"FILE\" [as t, y]", "read a table of measurements",
     "From text or an .xlsx workbook. Each column becomes a table, named by the header or by the "
     "names after as; rows is their "
     "length. Several files, or a pattern such as \"run*.csv\", give the rows of all and a column "
     "file. "
     "The format is found from the file. To steer "
     "that, end with: skip N (lines), header N, table N, sheet \"NAME\", separator \";\" (or tab, "
     "or space), decimal comma "
     "(or point), transpose, or stack (to make one column of many). ISO dates become days.",
     "data \"decay.csv\"", NULL},
    {"fit", command_fit, NULL, "fit y = MODEL [CLAUSE]...", "fit a model to the data's rows",
     "Names that are not columns are the parameters, and need no start; a[group] has an entry for "
     "each label of a column. "
     "sigma S divides each residual by S; sigma S absolute takes S as the true error, and gives "
     "χ². "
     "if CONDITION takes only some rows, and by COLUMN makes a fit for each group. loss poisson "
     "and "
     "loss binomial N are for counts, and loss huber K for outliers. A comma begins a further "
     "response. The answer has "
     "standard errors, and so has a formula typed afterwards.",
     "data \"decay.csv\"\nfit y = a*exp(-k*t) + c if t > 1", NULL},
    {"keep", command_keep, NULL, "keep NAME = FORMULA", "name the numbers that a formula has now",
     "Unlike a let, it does not change with the next solve or with new data.", "solve\nkeep x1 = x",
     NULL},

    {"solve", command_solve_equations, "Solving", "solve [EQUATIONS]",
     "run from the start to the end",
     "With equations, it finds a root. An iteration's row has the point that it starts from: f, "
     "the scaled gradient ‖ĝ‖ and the "
     "radius Δ; "
     "then ρ, the actual over the predicted decrease, the kind of step, and whether it was "
     "accepted. Any other point that it tries has a row below.",
     "minimize (x - 3)^2 + x*y + y^2\nsolve", NULL},
    {"step", command_step, NULL, "step [N]", "make one iteration, or N",
     "Starts a run if there is none. An option that is set in mid-run applies from that iterate "
     "on.",
     "step 3", NULL},
    {"back", command_back, NULL, "back [N]", "go back one iteration, or N",
     "Works on a finished run too. Going forward again repeats the run exactly.",
     "solve\nback 2\nset radius 0.1\nstep", NULL},
    {"continue", command_continue, NULL, "continue", "go on to the end", "Reports as solve does.",
     "step\ncontinue", NULL},
    {"multistart", command_multistart, NULL, "multistart N",
     "solve from N starts spread over the box",
     "Lists the distinct minima, best first, and keeps the best run. It proves no global minimum. "
     "set seed changes the starts.",
     "multistart 20", NULL},
    {"global", command_global, NULL, "global [SECONDS]",
     "find the lowest point in the box, and prove it",
     "Interval branch and bound, for 10 seconds unless you give a number. Lists every minimiser "
     "found, and keeps the best run. plot global draws the boxes.",
     "bound -2 <= x <= 2, -2 <= y <= 2\nglobal", NULL},
    {"roots", command_roots, NULL, "roots [SECONDS]",
     "list every solution, or every stationary point",
     "Of the equations, or of the objective, within the bounds. It says whether the list is proved "
     "complete, and searches for 10 seconds unless you give a number.",
     "reset\nsubject to sin(x) = x/5\nroots", NULL},
    {"sweep", command_sweep, NULL, "sweep a = 0..2 by 0.1", "solve for each value of a name",
     "Each solve starts from the last answer. A list will do too, as in [1, 10, 100], and so will "
     "a variable, which is then fixed at each value. Then export writes the table, and plot draws "
     "it. The problem stays as it was.",
     "let a = 1\nminimize (x - 1)^2 + a*x^2\nsweep a = 0..2 by 0.5", NULL},
    {"intervals", command_intervals, NULL, "intervals [LEVEL]",
     "profile confidence intervals of a fit",
     "At 0.95, unless a level is given. Also for a log-likelihood that is maximised, or minus one "
     "that is minimised.",
     "maximize 7*log(p) + 13*log(1 - p)\nbound 0 <= p <= 1\nsolve\nintervals", NULL},
    {"compare", command_compare, NULL, "compare [METHOD...]", "run the methods side by side",
     "With no names, all of them. Options may follow a method, as NAME=VALUE. The problem and the "
     "run stay as they were, and plot compare draws what was compared.",
     "compare tuned, practical, practical hessian=bfgs", method_names},
    {"set", command_set, NULL, "set [NAME VALUE]", "change an option, or list them",
     "set NAME default restores one. help NAME describes it.", "set method practical", NULL},

    {"explain", command_explain, "Looking", "explain [K]",
     "tell the last iteration, or K, in words",
     "The scaling, the candidate steps, the decrease against its prediction, and the rule for the "
     "next Δ.",
     "step\nexplain", NULL},
    {"show", command_show, NULL, "show [WHAT]", "the problem, gradient, hessian, model, ...",
     "Alone, the problem as it stands. gradient and hessian: the symbolic derivatives. model: "
     "the gradient and the matrices at this iterate. table: the run so far. solution: every "
     "variable, with every digit. covariance: that of a fit's parameters.",
     "show gradient", show_words},
    {"eval", command_eval, NULL, "eval [at v = C]", "f, gradient and Hessian in numbers",
     "At the start as typed, or at the point given; bounds are ignored. A bare formula prints its "
     "value at the current point.",
     "eval at x = 1, y = 2", NULL},
    {"check", command_check, NULL, "check [at v = C | \"FILE\"]",
     "judge a point, or your own program's iterates",
     "For a point: the constraints, LICQ, the multipliers, the reduced Hessian and the conclusion. "
     "One "
     "typed to a few decimals is judged to those. check \"FILE\" compares a table of iterates with "
     "this session's method, and explains the first row that differs.",
     "minimize x + y\nsubject to x^2 + y^2 = 2\ncheck at x = -1, y = -1", NULL},
    {"diff", command_diff, NULL, "diff(F, x)", "print a derivative",
     "diff(F, x, 2) and diff(F, x, y) give a second one. gradient and hessian print all of them, "
     "for a formula or for the objective, which is also called f. Within a formula, diff(F, x) is "
     "a number and gradient(F) a vector.",
     "diff(x^2*sin(x), x)", NULL},
    {"plot", command_plot, NULL, "plot [WHAT] [RANGES] [FILE]", "draw the run, or a formula",
     "Alone, it picks a picture. Any takes ranges, as in x = -3..3, y = 0..2. With more than two "
     "variables, name the pair for a slice. Any takes log x, log y, title \"TEXT\", xlabel "
     "\"TEXT\" and ylabel \"TEXT\". A file ending in .svg, .png or .pdf is drawn by "
     "gnuplot.",
     "plot sin(t)/t, t = -20..20\nsolve\nplot path x = -2..1, y = -1..2\nplot region 2 with all",
     NULL},

    {"save", command_save, "Files", "save \"FILE\"", "write the problem and options as a script",
     "Data stay in their own file, which the script names.", "save \"mine.tb\"", NULL},
    {"load", command_load, NULL, "load \"FILE\"", "run a script",
     "Paths in a script are relative to that script. If it fails, the problem and the options stay "
     "as they were.",
     "save \"mine.tb\"\nload \"mine.tb\"", NULL},
    {"export", command_export, NULL, "export \"FILE.csv\"", "write the iteration table",
     "With every digit; a name ending in .tex gets a LaTeX table. export trials \"FILE.csv\" has a "
     "row for each point tried, and export fit "
     "\"FILE.csv\" the data with the fitted values, the residuals and the band. After a sweep, "
     "it writes that table.",
     "solve\nexport \"table.csv\"", NULL},
    {"write", command_write, NULL, "write \"FILE.csv\"", "write the solution",
     "A row for each variable and constraint, with its bounds, its multiplier and, after a fit, "
     "its standard error.",
     "solve\nwrite \"solution.csv\"", NULL},
    {"report", command_report, NULL, "report \"FILE.html\"", "write the run as a web page",
     "One file that needs no network, with a slider through the iterations.",
     "solve\nreport \"run.html\"", NULL},

    {"tutorial", command_tutorial, "The session", "tutorial [LESSON]",
     "list the lessons, or run one", "A lesson replaces the current problem.", "tutorial 1", NULL},
    {"pause", command_pause, NULL, "pause", "in a script, wait at the prompt",
     "Commands can be typed; an empty line goes on, and Ctrl-C leaves the script. Without a "
     "terminal it does nothing.",
     "pause", NULL},
    {"help", command_help, NULL, "help [TOPIC]", "a command, an option, or any word or symbol",
     "help all lists the commands, help functions the functions, and help glossary the words.",
     "help bound\nhelp rho", help_words},
    {"undo", command_undo, NULL, "undo", "take back the last change",
     "That is, the last statement that changed the problem or the options. back goes back an "
     "iteration.",
     "bound x <= 1\nundo", NULL},
    {"reset", command_reset, NULL, "reset", "forget the problem and the options",
     "Options go back to what the command line gave. clear does the same, and clear NAME forgets "
     "one definition, or the bounds and start of one variable.",
     "reset", NULL},
    {"quit", command_quit, NULL, "quit", "leave; so does Ctrl-D",
     "Ctrl-C only drops the line or stops a solve.", "quit", NULL},
    {0},
};
