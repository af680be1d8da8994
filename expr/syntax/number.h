/* Numbers as text, the same in every locale. The text is returned by value, so a call can stand
   among the arguments of printf. */
#ifndef EXPR_SYNTAX_NUMBER_H
#define EXPR_SYNTAX_NUMBER_H

typedef struct {
    char text[32];
} Digits;

/* To this many significant digits, with a short exponent: 1.5e-7. */
Digits number_rounded(double x, int digits);
/* With as many digits as fit. */
Digits number_within(double x, int width);
/* With the fewest digits, from 15 on, that read back to the same double. */
Digits number_exact(double x);
/* Also reads back to the same double, and is ten times as fast; for long lists. */
Digits number_exact_fast(double x);

/* How precisely a number was written, as in -0.0250 or 1.5e-3. */
typedef struct {
    int digits;   /* significant ones, with any zeros at the end */
    int decimals; /* after the point or the comma */
    double unit;  /* of the last digit */
} Printed;

Printed number_printed(const char *text);
/* For k from 0 to 27; exact where a long double has 64 bits. */
long double power_of_ten(int k);

#endif
