#include "expr/syntax/number.h"

#include <float.h>
#include <glib.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

Digits number_rounded(double x, int digits) {
    Digits out;
    /* The program never sets LC_NUMERIC, so printf writes a point. */
    (void)snprintf(out.text, sizeof out.text, "%.*g", MIN(digits, 17), isnan(x) ? NAN : x + 0.0);
    char *exponent = strchr(out.text, 'e');
    if (exponent)
        (void)snprintf(exponent + 1, 5, "%d", (int)strtol(exponent + 1, NULL, 10) % 1000);
    return out;
}

Digits number_within(double x, int width) {
    for (int digits = width; digits > 0; digits--) {
        Digits out = number_rounded(x, digits);
        if ((int)strlen(out.text) <= width)
            return out;
    }
    if (fabs(x) < 1)
        return (Digits){"~0"};
    return x > 0 ? (Digits){"huge"} : (Digits){"-huge"};
}

Digits number_exact(double x) {
    for (int digits = 15; digits < 17; digits++) {
        Digits out = number_rounded(x, digits);
        if (g_ascii_strtod(out.text, NULL) == x)
            return out;
    }
    return number_rounded(x, 17);
}

long double power_of_ten(int k) {
    static const long double powers[] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,
                                         1e7L,  1e8L,  1e9L,  1e10L, 1e11L, 1e12L, 1e13L,
                                         1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L, 1e20L,
                                         1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
    return powers[k];
}

/* Seventeen digits leave room for an error of 5e-18, and a 64-bit product errs by 1e-19. */
Digits number_exact_fast(double x) {
    enum { LOWEST = -10, HIGHEST = 15 }; /* so that the power of ten below is exact */
    if (x == 0)
        return (Digits){"0"};
    if (LDBL_MANT_DIG < 64 || !(fabs(x) > 1e-10 && fabs(x) < 1e15))
        return number_rounded(x, 17);
    int exponent =
        CLAMP((int)(ilogb(x) * 0.30103 + 100) - 99, LOWEST, HIGHEST); /* right, or one too high */
    exponent -= fabs(x) * power_of_ten(16 - exponent) < 1e16L;
    long long whole = llrintl(fabs(x) * power_of_ten(16 - exponent));
    if (whole >= 100000000000000000) /* it rounded up to a power of ten */
        return number_rounded(x, 17);
    char digits[18];
    unsigned high = (unsigned)(whole / 100000000), low = (unsigned)(whole % 100000000);
    for (int k = 8; k > 0; k--, high /= 10, low /= 10) {
        digits[k] = (char)('0' + high % 10);
        digits[k + 8] = (char)('0' + low % 10);
    }
    digits[0] = (char)('0' + high);
    int length = 17;
    while (digits[length - 1] == '0')
        length--;
    Digits out = {"-"};
    char *c = out.text + (x < 0);
    for (int k = MIN(exponent, 0); k < MAX(length, exponent + 1); k++) {
        if (k == exponent + 1)
            *c++ = '.';
        *c++ = (char)(k < 0 ? '0' : digits[k]);
    }
    return out;
}

Printed number_printed(const char *text) {
    Printed printed = {0};
    bool after_point = false;
    for (; *text && !strchr("eEdD", *text); text++) {
        after_point |= *text == '.' || *text == ',';
        if (!g_ascii_isdigit(*text))
            continue;
        printed.digits += printed.digits > 0 || *text != '0';
        printed.decimals += after_point;
    }
    printed.unit = pow(10, (*text ? g_ascii_strtod(text + 1, NULL) : 0) - printed.decimals);
    return printed;
}
