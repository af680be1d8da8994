/* CHOLMOD calls Fortran without the lengths of its strings. WebAssembly checks the signature of
   each call, so libraries.mk sends those calls here, where the lengths are added. */
#include <stdlib.h>

#define LIST_5(type) type a, type b, type c, type d, type e
#define LIST_8(type) LIST_5(type), type f, type g, type h
#define LIST_10(type) LIST_8(type), type i, type j
#define LIST_11(type) LIST_10(type), type k
#define LIST_13(type) LIST_11(type), type l, type m

#define LENGTH_TYPES_1 size_t
#define LENGTH_TYPES_2 size_t, size_t
#define LENGTH_TYPES_3 size_t, size_t, size_t
#define LENGTH_TYPES_4 size_t, size_t, size_t, size_t
#define LENGTHS_1 1
#define LENGTHS_2 1, 1
#define LENGTHS_3 1, 1, 1
#define LENGTHS_4 1, 1, 1, 1

/* A real routine with so many arguments, of which so many are strings; and its complex twin, which
   trustbox never reaches. */
#define ADAPT(real, complex, arguments, strings)                                                   \
    void real##_(LIST_##arguments(void *), LENGTH_TYPES_##strings);                                \
    void cholmod_##real(LIST_##arguments(void *));                                                 \
    void cholmod_##complex(LIST_##arguments(void *));                                              \
    void cholmod_##real(LIST_##arguments(void *)) {                                                \
        real##_(LIST_##arguments(), LENGTHS_##strings);                                            \
    }                                                                                              \
    void cholmod_##complex(LIST_##arguments(__attribute__((unused)) void *)) {                     \
        abort();                                                                                   \
    }

ADAPT(dgemm, zgemm, 13, 2)
ADAPT(dgemv, zgemv, 11, 1)
ADAPT(dpotrf, zpotrf, 5, 1)
ADAPT(dsyrk, zherk, 10, 2)
ADAPT(dtrsm, ztrsm, 11, 4)
ADAPT(dtrsv, ztrsv, 8, 3)
