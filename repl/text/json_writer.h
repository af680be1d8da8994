/* JSON, written straight into a string: a tree of a million numbers would take longer to build than
   the problem takes to solve. Each function adds one member to the object that is open, with the
   comma before it; or with a NULL key, one element to the open list. */
#ifndef REPL_TEXT_JSON_WRITER_H
#define REPL_TEXT_JSON_WRITER_H

#include <glib.h>
#include <stdbool.h>

/* The key alone, for a value that the caller appends. Returns `out`. */
GString *json_key(GString *out, const char *key);
/* `bracket` is '{' or '['. */
void json_open(GString *out, const char *key, char bracket);
void json_close(GString *out, char bracket);

/* A number that is not finite, and a NULL string, are written as null. */
void json_number(GString *out, const char *key, double number);
void json_string(GString *out, const char *key, const char *text);
void json_integer(GString *out, const char *key, long long number);
void json_bool(GString *out, const char *key, bool truth);
void json_null(GString *out, const char *key);
void json_numbers(GString *out, const char *key, int count, const double *numbers);
/* For one of `count` numbers: where they are many, it skips the search for the fewest digits. */
void json_number_among(GString *out, const char *key, double number, int count);

#endif
