/* The calls of recurrences that have been met, by their arguments. See recurrences.c. */
#ifndef EXPR_TRANSLATE_CALLS_H
#define EXPR_TRANSLATE_CALLS_H

#include "expr/translate/term.h"

typedef enum { A_NUMBER, A_VARIABLE_AT_THE_POINT, A_SLOT } ArgumentKind;

typedef struct {
    ArgumentKind kind;
    double value;
} Argument;

typedef struct {
    const Definition *function;
    Sense sense;
    bool finished;
    Term result;
    int slot; /* that holds a result which is a number, once one is needed; else 0 */
    Argument arguments[];
} Call;

typedef struct {
    GHashTable *calls;     /* a set, which owns them */
    GPtrArray *unfinished; /* each waits for the next */
    int first_new_slot;    /* the program's slots when the first of those began */
    bool may_put_off;      /* an outer call will take up the unfinished ones again */
    bool put_off;          /* the translation is unwinding to that call */
} Recurrences;

Recurrences recurrences_new(void);
void recurrences_clear(Recurrences *r);

static inline int argument_count(const Call *call) {
    return call->function->head->count;
}

static inline size_t call_size(const Definition *function) {
    return sizeof(Call) + (size_t)function->head->count * sizeof(Argument);
}

#endif
