/* The problem as it was typed. Nothing is expanded yet, so a later `let` changes all of it. */
#ifndef REPL_SESSION_PROBLEM_H
#define REPL_SESSION_PROBLEM_H

#include "expr/syntax/syntax.h"
#include "repl/data/data.h"
#include "repl/session/fit_statement.h"

/* A bound, a start or a constraint. An equation has the same node on both sides. Names are looked
   up late, so x <= y is a constraint while y is a variable, and a bound once y has a value. */
typedef struct {
    const Node *target, *loops;
    const Node *lower, *upper, *start; /* NULL where it says nothing */
    bool reversed;                     /* the target was typed on the right */
    bool holds;     /* typed after subject to: as a bound, it replaces none, and none replaces it */
    bool with_goal; /* typed in the objective's own statement */
    bool from_solve; /* as in solve x^2 = 2: the next problem does not inherit it */
    Span span;
} Item;

/* The name of the target in `start [1, 2]`. */
extern const char all_variables[];

typedef struct {
    const Node *formula; /* NULL while there is none */
    bool maximize;
    bool absent;    /* in an instance of constraints alone, whose formula is 0 */
    const Fit *fit; /* NULL unless it is one; then `formula` is the fit's */
    Span span;
} Goal;

/* Some rows of the data, from 0. */
typedef struct {
    int count;
    const int *rows;
} Group;

typedef struct {
    Definitions definitions;
    Goal goal;
    GPtrArray *items; /* in the order given */
    Data *data;
    GBytes *data_owner; /* counts the copies of the problem that share the data */
    Span data_clauses;  /* what followed the file name, if anything */
    const Definition *data_rows;
    const Group *group; /* if this is the fit of one group, whose columns have only its rows */
    struct {
        GHashTable *names;
        const Node *formula;
        guint changes;
    } used; /* by the objective and the constraints, as last looked up */
} Problem;

Problem problem_new(NameTable *name_table);
Problem problem_copy(const Problem *problem);
void problem_clear(Problem *problem);
bool item_is_constraint(const Problem *problem, const Item *item);
/* Its parts, which may be NULL, for whoever looks at each. */
enum { ITEM_PARTS = 5 };
const Node *item_part(const Item *item, int k);
/* Adds the names that it uses, as names_used has them, but for its own indices. */
bool item_names(const Problem *problem, const Item *item, GPtrArray *names, Fault *fault);
/* "x + y <= 1", without its loops; if `brief`, long sides are cut short. To be freed. */
char *constraint_text(const Item *item, bool brief);
/* The item of constraint `number`, from 1; NULL past the last. */
const Item *problem_constraint(const Problem *problem, int number);
/* Those of the objective, then those of each constraint; one may come twice. NULL on an error. */
GPtrArray *problem_names(const Problem *problem, Fault *fault);
/* The set of those too that bounds, starts and sizes use; to be freed. */
GHashTable *problem_names_in_use(const Problem *problem);
/* Does the objective or a constraint use the name, itself or through lets? */
bool problem_uses(Problem *problem, const char *name);
/* Does the item set every side that the old one does, under the same name? */
bool item_covers(const Item *item, const Item *old);
/* Drops the earlier items that this one overrides entirely. */
void problem_add_item(Problem *problem, const Item *item);
void problem_remove_item(Problem *problem, guint place);
/* Has the name a bound or a start? */
bool problem_has_items(const Problem *problem, const char *name);
/* Drops the bounds and starts of a name; false if it had none. */
bool problem_drop_items(Problem *problem, const char *name);
/* Is it a constraint with no variable left? */
bool item_is_settled(const Problem *problem, const Item *item);
/* Takes over the data, and defines its columns and `rows` in place of those of earlier data. */
void problem_set_data(Problem *problem, Data *data, Source *source, Span span);
/* Where a row of the problem's columns stands in the whole data; both count from 0. */
int problem_row_in_data(const Problem *problem, int row);
/* Is it a fit with `by`, and not yet that of one group? */
bool problem_has_groups(const Problem *problem);
/* Of the fit of one group: column k of its `by`, which has the group's label in every row. */
const Definition *problem_by_column(const Problem *problem, int k);

#endif
