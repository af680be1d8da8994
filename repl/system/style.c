#include "repl/system/style.h"

#include <string.h>

void style_spell(const Style *style, GString *text) {
    static const char *const spellings[][2] = {
        {"‖ĝ‖", "|g^|"},  {"⁻²", "^-2"},   {"ĝ", "g^"},     {"M̂", "M^"},      {"D̄", "Dbar"},
        {"‖", "|"},       {"Δ", "Delta"},  {"ρᶜ", "rho_c"}, {"ρ", "rho"},     {"ψ", "psi"},
        {"μ", "mu"},      {"η", "eta"},    {"β", "beta"},   {"γ₀", "gamma0"}, {"γ₁", "gamma1"},
        {"γ₂", "gamma2"}, {"Λ", "Lambda"}, {"λ", "lambda"}, {"≤", "<="},      {"≥", ">="},
        {"±", "+/-"},     {"−", "-"},      {"½", "1/2"},    {"ᵀ", "'"},       {"∂", "d"},
        {"²", "^2"},      {"–", "-"},      {"×", "x"},      {"∞", "inf"},     {"α", "alpha"},
        {"δ", "delta"},   {"θ", "theta"},  {"⁻¹", "^-1"},   {"¼", "1/4"},     {"¾", "3/4"},
        {"√", "sqrt"},    {"·", "*"},      {"χ", "chi"},    {"σ", "sigma"},   {"∇", "grad "},
        {"ᵢ", "_i"},      {"₁", "_1"},     {"Σ", "sum"},    {"≈", "~"},       {"φ", "phi"},
        {"′", "'"},       {"₂", "_2"},     {"₀", "_0"},     {"→", "->"}};
    for (size_t k = 0; !style->unicode && k < G_N_ELEMENTS(spellings) && !g_str_is_ascii(text->str);
         k++)
        g_string_replace(text, spellings[k][0], spellings[k][1], 0);
}

void append_coloured(const Style *style, GString *out, Colour colour, const char *format, ...) {
    bool coloured = style->codes && colour != PLAIN;
    if (coloured)
        g_string_append(out, style->codes[colour]);
    va_list arguments;
    va_start(arguments, format);
    g_string_append_vprintf(out, format, arguments);
    va_end(arguments);
    if (coloured)
        g_string_append(out, style->codes[PLAIN]);
}

int step_over_character(const char **c) {
    const char *code_end = **c == '\033' ? strchr(*c, 'm') : NULL;
    int width = !code_end && !g_unichar_iszerowidth(g_utf8_get_char(*c));
    /* Unlike g_utf8_next_char, this is safe on a file name that is not UTF-8. */
    *c = code_end ? code_end + 1 : g_utf8_find_next_char(*c, NULL);
    return width;
}

static int width_of(const char *text) {
    int width = 0;
    while (*text)
        width += step_over_character(&text);
    return width;
}

void append_cell(const Style *style, GString *out, int width, const char *text) {
    g_autoptr(GString) cell = g_string_new(text);
    style_spell(style, cell);
    int padding = MAX(0, ABS(width) - width_of(cell->str));
    g_string_append_printf(out, "%*s%s%*s", width > 0 ? padding : 0, "", cell->str,
                           width < 0 ? padding : 0, "");
}

void append_paragraph(const Style *style, GString *out, const char *format, ...) {
    g_autoptr(GString) text = g_string_new(NULL);
    va_list arguments;
    va_start(arguments, format);
    g_string_append_vprintf(text, format, arguments);
    va_end(arguments);
    style_spell(style, text);
    if (style->paragraph) {
        g_string_append_printf(out, "%s%s\n", style->paragraph,
                               g_strdelimit(text->str, NO_BREAK, ' '));
        return;
    }
    const char *line = strrchr(out->str, '\n');
    int indent = width_of(line ? line + 1 : out->str);
    int column = indent;
    g_string_replace(text, " = ", NO_BREAK "=" NO_BREAK, 0);
    g_auto(GStrv) words = g_strsplit(text->str, " ", -1);
    for (char **word = words; *word; word++) {
        g_strdelimit(*word, NO_BREAK, ' ');
        int width = width_of(*word);
        if (column > indent && column + 1 + width >= TEXT_WIDTH) {
            g_string_append_printf(out, "\n%*s", indent, "");
            column = indent;
        } else if (column > indent) {
            g_string_append_c(out, ' ');
            column++;
        }
        g_string_append(out, *word);
        column += width;
    }
    g_string_append_c(out, '\n');
}
