/* Limits on what a session may ask for. Each is far above real use, and low enough that a
   refusal comes in seconds. docs/limits.md lists them. */
#ifndef EXPR_SYNTAX_LIMITS_H
#define EXPR_SYNTAX_LIMITS_H

enum {
    MAX_NESTING = 1000,             /* brackets, or operators applied to one another */
    MAX_LIST_NESTING = 16,          /* lists in lists */
    MAX_EXPANSION_DEPTH = 2000,     /* MAX_NESTING, with every `let` written out */
    MAX_RECURRENCE_DEPTH = 200000,  /* calls of a recurrence that each wait for the next */
    MAX_STATEMENT_BYTES = 16 << 20, /* one statement, with its continuation lines */
    MAX_FILE_BYTES = 512 << 20,     /* a script or a data file */
    MAX_DATA_CELLS = 100000000,     /* rows times columns */
    MAX_DIMENSIONS = 8,             /* indices of one array */
    MAX_VARIABLES = 10000000,       /* fixed ones too */
    MAX_TERMS = 100000000,          /* values taken by the indices of all sums and loops */
    MAX_EXPANSION_STEPS = 30000000, /* parts of formulas visited while expanding */
    MAX_EXPANSION_BYTES = 1 << 30,  /* memory for the expanded terms */
    MAX_HESSIAN_ENTRIES = 50000000, /* contributions off the diagonal */
    MAX_BESSEL_ORDER = 1000,        /* its cost grows with the order */
    MAX_POLYGAMMA_ORDER = 18,       /* beyond, n!/xⁿ underflows too early */
    MAX_TABLE_ENTRIES = 50000000,   /* of a vector or a matrix that is computed */
    MAX_SWEEP_VALUES = 10000,       /* solves of one sweep */
    MAX_UNDO = 100,                 /* statements that can be taken back */
    MAX_UNDONE_IN_SCRIPT = 1000,    /* definitions and items, beyond which a script has no undo */
    MAX_LOAD_DEPTH = 32,            /* scripts that load scripts */
};

#endif
