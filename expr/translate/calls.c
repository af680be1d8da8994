#include "expr/translate/calls.h"

#include <string.h>

static guint number_hash(double number) {
    guint64 bits;
    number += 0.0; /* −0 equals 0 */
    memcpy(&bits, &number, sizeof bits);
    return (guint)(bits ^ bits >> 32);
}

static guint call_hash(const void *key) {
    const Call *call = key;
    guint hash = g_direct_hash(call->function);
    for (int k = 0; k < argument_count(call); k++)
        hash = hash * 1000003 + number_hash(call->arguments[k].value);
    return hash;
}

static gboolean calls_equal(const void *left, const void *right) {
    const Call *a = left, *b = right;
    bool equal = a->function == b->function && a->sense == b->sense;
    for (int k = 0; equal && k < argument_count(a); k++)
        equal = a->arguments[k].kind == b->arguments[k].kind &&
                a->arguments[k].value == b->arguments[k].value;
    return equal;
}

Recurrences recurrences_new(void) {
    return (Recurrences){.calls = g_hash_table_new_full(call_hash, calls_equal, g_free, NULL),
                         .unfinished = g_ptr_array_new()};
}

void recurrences_clear(Recurrences *r) {
    g_hash_table_unref(r->calls);
    g_ptr_array_unref(r->unfinished);
}
