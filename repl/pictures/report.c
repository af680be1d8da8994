#include "repl/pictures/report.h"

#include "repl/pictures/plots.h"
#include "repl/pictures/svg.h"
#include "repl/system/system.h"
#include "repl/text/text.h"

#include <string.h>

/* page.html, as the build turns it into strings. */
static const char *const page_lines[] = {
#include "repl/pictures/page.inc"
    NULL};

/* Shares of the 2 MB that the page may take. */
enum {
    TEXT_BYTES = 40000,
    PICTURE_BYTES = 200000,
    TABLE_BYTES = 250000,
    STORY_BYTES = 400000,
    REGION_BYTES = 600000
};
/* In a long run, the last iterations are shown whatever the first ones have used up. */
enum { LAST_KEPT = 10 };

static const Sheet sheet = {.width = 1200, .height = 800, .grain = 12};
static const Style plain = {.unicode = true};

/* Frees the text. */
static void append_escaped(GString *out, GString *text) {
    g_autofree char *valid = g_utf8_make_valid(text->str, (gssize)text->len);
    g_autofree char *escaped = g_markup_escape_text(g_strchomp(valid), -1);
    size_t length = strlen(escaped);
    g_string_append_len(out, escaped,
                        length <= TEXT_BYTES
                            ? (gssize)length
                            : g_utf8_find_prev_char(escaped, escaped + TEXT_BYTES) - escaped);
    g_string_append(out, length <= TEXT_BYTES ? "" : "\n[cut short]");
    g_string_free(text, TRUE);
}

static void append_text(GString *out, const char *heading, GString *text) {
    g_string_append_printf(out, "<section><h2>%s</h2><pre>", heading);
    append_escaped(out, text);
    g_string_append(out, "</pre></section>\n");
}

/* Frees the scene. */
static void append_picture(GString *out, Scene *scene) {
    gsize before = out->len;
    svg_append(g_string_append(out, "<div>"), scene, sheet, SVG_WHOLE);
    if (out->len - before > PICTURE_BYTES)
        g_string_append(g_string_truncate(out, before),
                        "<div>A picture was too large for this page; plot can draw it.");
    g_string_append(out, "</div>\n");
    scene_free(scene);
}

static void append_table(GString *out, const Run *run, const Options *options) {
    IterationTable table = {&plain, run, options->order, false};
    GString *text = g_string_new(NULL);
    table_append_heading(&table, text, run_row(run, 1)->method);
    append_escaped(g_string_append(out, "<section><h2>Iterations</h2><pre>"), text);
    g_string_append(out, "</pre><pre id='rows'>");
    gsize before = out->len;
    for (int k = 1; k <= run_position(run); k++) {
        if (out->len - before > TABLE_BYTES && k <= run_position(run) - LAST_KEPT)
            continue;
        g_string_append_printf(out, "<span data-k='%d'%s>", k,
                               run_row(run, k)->accepted ? "" : " class='rejected'");
        table_append_iteration(&table, text = g_string_new(NULL), k);
        append_escaped(out, text);
        g_string_append(out, "</span>");
    }
    table_append_end(&table, text = g_string_new(NULL));
    append_escaped(g_string_append(out, "<span>"), text);
    g_string_append(out, "</span></pre></section>\n");
}

static void append_term(GString *out, const char *names, const char *meaning) {
    g_autofree char *name = g_strndup(names, strcspn(names, ","));
    g_autofree char *entry =
        g_markup_printf_escaped("<div><dt>%s</dt><dd>%s</dd></div>\n", name, meaning);
    g_string_append(out, entry);
}

static void append_glossary(GString *out) {
    g_string_append(out, "<details><summary>Glossary</summary><dl>\n");
    for (const GlossaryEntry *term = glossary; term->names; term++)
        append_term(out, term->names, term->meaning);
    g_string_append(out, "</dl><h2>Kinds of step</h2><dl>\n");
    for (const StepWords *step = step_kinds; step->name; step++)
        append_term(out, step->name, step->meaning);
    g_string_append(out, "</dl></details>\n");
}

static void append_frames(GString *out, Run *run, View view) {
    gsize stories = 0, regions = 0;
    for (int k = 1; k <= run_position(run) && !stop_pending(run->instance->stop); k++) {
        bool last = k > run_position(run) - LAST_KEPT;
        const Trial *trial = last || stories < STORY_BYTES ? run_whole_trial(run, k) : NULL;
        if (!trial)
            continue;
        g_string_append_printf(out, "<div class='frame pair' data-k='%d'>", k);
        gsize before = out->len;
        append_text(out, "What happened", view_explanation(&plain, run, trial));
        stories += out->len - before;
        before = out->len;
        if (last || regions < REGION_BYTES) {
            Scene *region = scene_blank(MEDIUM, run->instance->stop);
            plot_region(region, run, trial, view, 0);
            append_picture(out, region);
        }
        regions += out->len - before;
        g_string_append(out, "</div>\n");
    }
    g_string_append(out, "<p id='left-out' hidden>To keep this page small, this iteration is left "
                         "out; explain shows it.</p>\n");
}

static void append_content(GString *out, Run *run, const Options *options) {
    const Instance *in = run->instance;
    const Problem *problem = in->problem;
    View view = {0, in->n > 1 ? 1 : -1};
    g_autofree char *folder =
        g_path_get_dirname(problem->data ? problem->data->sources->pdata[0] : ".");
    g_string_append(out, "<div class='pair'>");
    append_text(out, "Problem", view_script(problem, options, folder, run));
    const char *search = run->search_words ? run->search_words->str : "";
    append_text(out, "Answer", g_string_prepend(view_answer(&plain, run, false), search));
    g_string_append(out, "</div>\n");
    if (run_position(run) > 0) {
        g_string_append_printf(
            out,
            "<nav><output id='where'></output><button id='back' aria-label='Back'>←</button>"
            "<input id='slider' type='range' min='1' max='%d' value='1' aria-label='Iteration'>"
            "<button id='forward' aria-label='Forward'>→</button></nav>\n",
            run_position(run));
        append_frames(out, run, view);
    }
    g_string_append(out, "<div class='pair'>");
    if (run_position(run) > 0) {
        Scene *path = scene_blank(MEDIUM, run->instance->stop),
              *convergence = scene_blank(MEDIUM, run->instance->stop);
        plot_path(path, run, view, 0);
        plot_convergence(convergence, run);
        append_picture(out, path);
        append_picture(out, convergence);
        append_table(out, run, options);
    }
    Fault ignored = {0};
    g_autoptr(Scene) fit = scene_blank(MEDIUM, run->instance->stop);
    g_autoptr(GPtrArray) runs = g_ptr_array_new();
    g_ptr_array_add(runs, run);
    if (problem->goal.fit && plot_fitted(fit, runs, &ignored))
        append_picture(out, g_steal_pointer(&fit));
    fault_clear(&ignored);
    g_string_append(out, "</div>\n");
    append_glossary(out);
}

GString *report_page(Run *run, const Options *options) {
    GString *out = g_string_new(NULL);
    for (const char *const *line = page_lines; *line; line++)
        if (strcmp(*line, "<!-- content -->") == 0)
            append_content(out, run, options);
        else
            g_string_append_printf(out, "%s\n", *line);
    return out;
}
