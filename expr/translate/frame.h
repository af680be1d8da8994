/* Frames: the values that indices and parameters have, for a block of instances at a time. */
#ifndef EXPR_TRANSLATE_FRAME_H
#define EXPR_TRANSLATE_FRAME_H

#include "expr/translate/term.h"

/* A block of instances. Instance k comes from instance from[k] of the outer frame. */
typedef struct IndexFrame {
    int count;
    const struct IndexFrame *outer;
    Slots from;
    const char *name; /* bound here, if any */
    Term *value;
    const char *column; /* the column of data whose values stand in for the row's number, if any */
    bool opaque;        /* the body of a `let` sees no index from outside */
} IndexFrame;

/* The name under which a frame binds the row of a fit. */
extern const char row_name[];

/* The same instances as `outer`, with one more name. */
IndexFrame frame_bind(const IndexFrame *outer, const char *name, Term *value);
/* The frame that binds the name, if any. */
const IndexFrame *frame_binding(const IndexFrame *frame, const char *name);
/* A term of the frame `from`, for the instances of the frame `to` inside it. */
Term *frame_carry(Builder *builder, Term *term, const IndexFrame *from, const IndexFrame *to);
/* " where i = 3, j = 4" for instance k, or ""; to be freed. */
char *frame_describe(const IndexFrame *frame, int k);

#endif
