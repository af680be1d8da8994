/* A formula is brought to a sum of monomials: each a number times powers of atoms. An atom is
   known by its text, so equal texts combine. */
#include "expr/derive/algebra.h"

#include "expr/syntax/syntax.h"

#include <math.h>
#include <string.h>

/* Beyond these, a formula is too long to read: factors in a term, and steps of simplifying. */
enum { MOST_ATOMS = 12, MOST_WORK = 20000 };
/* Brackets are multiplied out only if that gives no more terms than this. */
enum { MOST_EXPANDED = 64 };

typedef enum { ATOM_CONSTANT, ATOM_VARIABLE, ATOM_FUNCTION, ATOM_BRACKET, ATOM_POWER } AtomKind;

typedef struct {
    const char *text; /* in the chunk, so == compares */
    AtomKind kind;
    double power;
} Atom;

typedef struct {
    double coefficient;
    int count;
    Atom atoms[MOST_ATOMS]; /* by kind, then text */
} Monomial;

typedef GArray Sum; /* of monomials */

typedef struct {
    const GPtrArray *inputs, *constants;
    bool expand; /* multiply brackets out */
    int work;
    GStringChunk *texts;
    GPtrArray *sums;
} Algebra;

static Monomial *term_at(const Sum *sum, guint k) {
    return &g_array_index(sum, Monomial, k);
}

static bool same_atoms(const Monomial *a, const Monomial *b) {
    bool same = a->count == b->count;
    for (int k = 0; same && k < a->count; k++)
        same = a->atoms[k].text == b->atoms[k].text && a->atoms[k].power == b->atoms[k].power;
    return same;
}

static Sum *add_term(Sum *sum, Monomial term) {
    guint k = 0;
    while (k < sum->len && !same_atoms(term_at(sum, k), &term))
        k++;
    if (k < sum->len) {
        double before = term_at(sum, k)->coefficient;
        term_at(sum, k)->coefficient += term.coefficient;
        if (fabs(term_at(sum, k)->coefficient) <= 1e-14 * fabs(before))
            g_array_remove_index(sum, k);
    } else if (term.coefficient != 0) {
        g_array_append_val(sum, term);
    }
    return sum;
}

static void sum_free(void *sum) {
    g_array_unref(sum);
}

static Sum *sum_of(Algebra *a, Monomial term) {
    Sum *sum = g_array_new(FALSE, FALSE, sizeof(Monomial));
    g_ptr_array_add(a->sums, sum);
    return add_term(sum, term);
}

/* Takes over the text. */
static Monomial atom_of(Algebra *a, AtomKind kind, char *text) {
    Monomial term = {1, 1, {{g_string_chunk_insert_const(a->texts, text), kind, 1}}};
    a->work += (int)strlen(text) / 16;
    g_free(text);
    return term;
}

/* Writing */

/* The q ≤ 100 for which a number with a long decimal form is p/q; else 1. */
static double denominator_of(double x) {
    for (int q = 3; q <= 100 && strlen(number_rounded(x, 15).text) > 12; q++)
        if (fabs(x * q - round(x * q)) <= 1e-14 * fabs(x * q) && fabs(x) < 1e6)
            return q;
    return 1;
}

static void write_factor(GString *out, Atom atom) {
    double q = denominator_of(atom.power);
    g_string_append(out, out->len ? "*" : "");
    g_string_append_printf(out, atom.kind == ATOM_POWER && atom.power != 1 ? "(%s)" : "%s",
                           atom.text);
    if (q > 1)
        g_string_append_printf(out, "^(%.0f/%.0f)", atom.power * q, q);
    else if (atom.power != 1)
        g_string_append_printf(out, "^%s", number_rounded(atom.power, 15).text);
}

/* Without its sign. */
static void write_monomial(GString *out, const Monomial *term) {
    double q = denominator_of(term->coefficient), p = fabs(term->coefficient) * q;
    g_autoptr(GString) above = g_string_new(fabs(p - 1) < 1e-14 ? "" : number_rounded(p, 14).text);
    g_autoptr(GString) below = g_string_new(q == 1 ? "" : number_rounded(q, 14).text);
    int divisors = q > 1;
    for (int k = 0; k < term->count; k++) {
        Atom atom = term->atoms[k];
        divisors += atom.power < 0;
        write_factor(atom.power < 0 ? below : above,
                     (Atom){atom.text, atom.kind, fabs(atom.power)});
    }
    g_string_append(out, above->len ? above->str : "1");
    if (divisors > 0)
        g_string_append_printf(out, divisors > 1 ? "/(%s)" : "/%s", below->str);
}

/* A plain number goes last, unless it can spare the sum a leading minus. */
static char *text_of(const Sum *sum) {
    g_autoptr(GPtrArray) order = g_ptr_array_new();
    for (int numbers = 0; numbers < 2; numbers++)
        for (guint k = 0; k < sum->len; k++)
            if ((term_at(sum, k)->count == 0) == numbers)
                g_ptr_array_add(order, term_at(sum, k));
    guint first = 0;
    while (first < order->len && ((Monomial *)order->pdata[first])->coefficient < 0)
        first++;
    if (first < order->len)
        g_ptr_array_insert(order, 0, g_ptr_array_remove_index(order, first));
    GString *out = g_string_new(sum->len ? "" : "0");
    for (guint k = 0; k < order->len; k++) {
        const Monomial *term = order->pdata[k];
        if (k > 0)
            g_string_append(out, term->coefficient < 0 ? " - " : " + ");
        else if (term->coefficient < 0)
            g_string_append_c(out, '-');
        write_monomial(out, term);
    }
    return g_string_free(out, FALSE);
}

/* Arithmetic */

static Monomial bracketed(Algebra *a, const Sum *sum) {
    g_autofree char *text = text_of(sum);
    return atom_of(a, ATOM_BRACKET, g_strconcat("(", text, ")", NULL));
}

static Monomial as_monomial(Algebra *a, const Sum *sum) {
    if (sum->len == 0)
        return (Monomial){0};
    return sum->len == 1 ? *term_at(sum, 0) : bracketed(a, sum);
}

static void include_atom(Algebra *a, Monomial *term, Atom atom) {
    int k = 0;
    while (k < term->count &&
           (term->atoms[k].kind < atom.kind ||
            (term->atoms[k].kind == atom.kind && strcmp(term->atoms[k].text, atom.text) < 0)))
        k++;
    Atom *place = term->atoms + k;
    if (k < term->count && place->text == atom.text) {
        place->power += atom.power;
        if (place->power == 0 || (place->power == 2 && g_str_has_prefix(atom.text, "sign(")))
            memmove(place, place + 1, (size_t)(--term->count - k) * sizeof *place);
    } else if (term->count < MOST_ATOMS) {
        memmove(place + 1, place, (size_t)(term->count++ - k) * sizeof *place);
        *place = atom;
    } else {
        a->work = MOST_WORK;
    }
}

/* term × factor^power */
static Monomial times_power(Algebra *a, Monomial term, Monomial factor, double power) {
    term.coefficient *= pow(factor.coefficient, power);
    for (int k = 0; k < factor.count; k++)
        include_atom(
            a, &term,
            (Atom){factor.atoms[k].text, factor.atoms[k].kind, factor.atoms[k].power * power});
    return term;
}

static Sum *product(Algebra *a, const Sum *left, const Sum *right) {
    if (!a->expand || left->len * right->len > MOST_EXPANDED)
        return sum_of(a, times_power(a, as_monomial(a, left), as_monomial(a, right), 1));
    Sum *sum = sum_of(a, (Monomial){0});
    for (guint i = 0; i < left->len; i++)
        for (guint j = 0; j < right->len; j++)
            add_term(sum, times_power(a, *term_at(left, i), *term_at(right, j), 1));
    return sum;
}

/* Something that an exponent can be put on, or that can be one. */
static Monomial single_atom(Algebra *a, const Sum *sum) {
    Monomial term = as_monomial(a, sum);
    if (term.count == 0 && term.coefficient >= 0 && denominator_of(term.coefficient) == 1)
        return atom_of(a, ATOM_CONSTANT, text_of(sum));
    bool single = term.coefficient == 1 && term.count == 1 && term.atoms[0].power == 1 &&
                  term.atoms[0].kind != ATOM_POWER;
    return single ? term : bracketed(a, sum);
}

static Sum *power(Algebra *a, const Sum *base, const Sum *exponent) {
    Monomial p = as_monomial(a, exponent), one = {.coefficient = 1};
    if (p.count > 0)
        return sum_of(a, atom_of(a, ATOM_POWER,
                                 g_strconcat(single_atom(a, base).atoms[0].text, "^",
                                             single_atom(a, exponent).atoms[0].text, NULL)));
    if (a->expand && base->len > 1 && (p.coefficient == 2 || p.coefficient == 3))
        return product(a, base, p.coefficient == 2 ? base : product(a, base, base));
    bool whole = p.coefficient == floor(p.coefficient);
    return sum_of(
        a, times_power(a, one, whole ? as_monomial(a, base) : single_atom(a, base), p.coefficient));
}

static Sum *call(Algebra *a, Op op, const Sum *first, const Sum *second) {
    g_autofree char *left = text_of(first);
    g_autofree char *right = second ? text_of(second) : NULL;
    const char *name = op_name(op);
    return sum_of(a, atom_of(a, ATOM_FUNCTION,
                             g_strdup_printf("%s(%s%s%s)", name, left, right ? ", " : "",
                                             right ? right : "")));
}

/* The derivatives of exprel cannot be typed, so they are written out: the k-th is (eᵗ − k times the
   one before)/t. */
static Sum *exprel_derivative(Algebra *a, int k, const Sum *t) {
    if (k == 0)
        return call(a, OP_EXPREL, t, NULL);
    Sum *above = call(a, OP_EXP, t, NULL);
    const Sum *before = exprel_derivative(a, k - 1, t);
    for (guint j = 0; j < before->len; j++)
        add_term(above, times_power(a, *term_at(before, j), (Monomial){.coefficient = -k}, 1));
    return product(a, above, power(a, t, sum_of(a, (Monomial){.coefficient = -1})));
}

static Sum *normal_form(Algebra *a, const Graph *graph) {
    if (graph->op == OP_NUMBER || ++a->work >= MOST_WORK)
        return sum_of(a, (Monomial){.coefficient = graph->number});
    if (!graph->a) {
        const char *name = (graph->has_input ? a->inputs : a->constants)->pdata[(int)graph->number];
        return sum_of(a,
                      atom_of(a, graph->has_input ? ATOM_VARIABLE : ATOM_CONSTANT, g_strdup(name)));
    }
    Sum *left = normal_form(a, graph->a);
    if (graph->op == OP_EXPREL1 || graph->op == OP_EXPREL2)
        return exprel_derivative(a, graph->op == OP_EXPREL1 ? 1 : 2, left);
    if (!graph->b)
        return graph->op == OP_NEGATE ? product(a, sum_of(a, (Monomial){.coefficient = -1}), left)
                                      : call(a, graph->op, left, NULL);
    Sum *right = normal_form(a, graph->b);
    if (graph->op == OP_MULTIPLY || graph->op == OP_TIMES)
        return product(a, left, right);
    if (graph->op == OP_DIVIDE)
        return product(a, left, power(a, right, sum_of(a, (Monomial){.coefficient = -1})));
    if (graph->op != OP_ADD && graph->op != OP_SUBTRACT)
        return graph->op == OP_POW ? power(a, left, right) : call(a, graph->op, left, right);
    for (guint k = 0; k < right->len; k++)
        add_term(left, times_power(a, *term_at(right, k),
                                   (Monomial){.coefficient = graph->op == OP_ADD ? 1 : -1}, 1));
    return left;
}

static char *written(const Graph *graph, const GPtrArray *inputs, const GPtrArray *constants,
                     bool expand) {
    Algebra a = {inputs,
                 constants,
                 expand,
                 0,
                 g_string_chunk_new(1024),
                 g_ptr_array_new_with_free_func(sum_free)};
    bool negative = graph->op == OP_NEGATE; /* the sign goes to each term */
    Sum *sum = normal_form(&a, negative ? graph->a : graph);
    for (guint k = 0; negative && k < sum->len; k++)
        term_at(sum, k)->coefficient *= -1;
    char *text = a.work < MOST_WORK ? text_of(sum) : NULL;
    g_string_chunk_free(a.texts);
    g_ptr_array_unref(a.sums);
    return text;
}

char *algebra_text(const Graph *graph, const GPtrArray *inputs, const GPtrArray *constants) {
    g_autofree char *factored = written(graph, inputs, constants, false);
    g_autofree char *expanded = written(graph, inputs, constants, true);
    /* Brackets show where a term came from, so they stay unless a good deal is saved. */
    bool expand = factored && expanded && 10 * strlen(expanded) < 8 * strlen(factored);
    return expand ? g_steal_pointer(&expanded) : g_steal_pointer(&factored);
}
