/* Picture files. gnuplot reads a script of numbers and quoted labels, and writes to its standard
   output: the file's name never reaches it, and no shell is involved. */
#include "repl/terminal/terminal.h"

#include "repl/terminal/interrupt.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <math.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    const char *ending, *terminal;
    double mark_size; /* each terminal has its own unit for that */
} PictureFormat;

static const PictureFormat *format_of(const char *path) {
    static const PictureFormat formats[] = {
        {".svg", "svg size 960,640 dynamic font 'sans-serif,17' background 'white'", 0.7},
        {".png", "pngcairo size 1440,960 font 'sans,19' linewidth 1.6 dashlength 1.3", 1.9},
        {".pdf", "pdfcairo size 24cm,16cm font 'sans,19' linewidth 1.4", 0.85}};
    const char *ending = strrchr(path, '.');
    for (size_t k = 0; ending && k < G_N_ELEMENTS(formats); k++)
        if (g_ascii_strcasecmp(ending, formats[k].ending) == 0)
            return &formats[k];
    return NULL;
}

/* In single quotes gnuplot substitutes nothing; what it could substitute is left out even so. */
static void append_quoted(GString *out, const char *before, const char *text) {
    g_string_append_printf(out, "%s'", before);
    for (const char *c = text; *c; c++)
        if (*c == '\'')
            g_string_append(out, "’");
        else
            g_string_append_c(out, strchr("\"`@\\", *c) || g_ascii_iscntrl(*c) ? ' ' : *c);
    g_string_append_c(out, '\'');
}

static void append_axis(GString *out, const char *name, const Axis *axis) {
    g_string_append_printf(out, "\nset %srange [0:1]\nset %slabel", name, name);
    append_quoted(out, " ", axis->label);
    g_string_append_printf(out, "\nset %stics out nomirror scale 0.5 (", name);
    for (int k = 0; k < axis->ticks; k++) {
        append_quoted(out, k ? ", " : "", axis->tick_text[k]);
        g_string_append_printf(out, " %.6f", axis->tick_at[k]);
    }
    g_string_append_c(out, ')');
}

/* gnuplot cannot read data from the script's own lines while it lays out several panels, so the
   data come first, in named blocks. */
typedef struct {
    GString *text;
    int count;
} Blocks;

/* Opens a block, and names it as the next item of the plot command. */
static void begin_block(GString *out, Blocks *data) {
    g_string_append_printf(data->text, "$block%d << END\n", ++data->count);
    g_string_append_printf(out, ", $block%d", data->count);
}

static void append_spots(GString *out, Blocks *data, const GArray *spots, bool in_pairs) {
    begin_block(out, data);
    for (guint k = 0; k < spots->len; k++) {
        Spot spot = g_array_index(spots, Spot, k);
        if (isnan(spot.x))
            g_string_append_c(data->text, '\n');
        else
            g_string_append_printf(data->text, "%.5f %.5f%c", spot.x, spot.y,
                                   in_pairs && k % 2 == 0 ? ' ' : '\n');
    }
    g_string_append(data->text, "END\n");
}

/* One polygon, which goes back to its first corner after each ring. */
static void append_rings(GString *out, Blocks *data, const GArray *spots) {
    begin_block(out, data);
    for (guint k = 0; k < spots->len; k++) {
        Spot spot = g_array_index(spots, Spot, isnan(g_array_index(spots, Spot, k).x) ? 0 : k);
        g_string_append_printf(data->text, "%.4f %.4f\n", spot.x, spot.y);
    }
    g_string_append(data->text, "END\n");
}

/* Appends the words that follow `with`. */
static void append_stroke(GString *out, const Layer *layer) {
    if (layer->stroke >= AREA)
        g_string_append_printf(out, " %s fc rgb '#%06x' fs transparent solid %g noborder",
                               layer->stroke == AREA ? "boxxyerror" : "filledcurves closed",
                               layer_colour(layer), layer_opacity(layer));
    else
        g_string_append_printf(out, " lines lc rgb '#%06x' lw %g dt %s", layer_colour(layer),
                               layer->stroke == THIN_LINE ? 1.1 : 2,
                               layer->stroke == DASHED_LINE ? "(10,8)" : "solid");
}

static void append_mark(GString *out, const Layer *layer, int growth) {
    static const int filled[] = {0, 7, 7, 6, 2, 5, 9, 13}, hollow[] = {0, 6, 6, 6, 2, 4, 8, 12};
    static const double sizes[] = {0, 0.5, 0.9, 1.6, 1.1, 1.1, 1.4, 1.7};
    g_string_append_printf(out, " lc rgb '#%06x' lw %d pt %d ps %g*mark_size", layer_colour(layer),
                           layer->mark == SPECK ? 1 : 2, (growth ? hollow : filled)[layer->mark],
                           growth ? fmax(sizes[layer->mark], 1.4) + 0.9 * growth
                                  : sizes[layer->mark]);
}

static void append_marks(GString *out, Blocks *data, const Panel *panel, const Layer *layer) {
    for (guint growth = 0, drawn = 0; drawn < layer->marks->len; growth++) {
        g_autoptr(GArray) spots = g_array_new(FALSE, FALSE, sizeof(Spot));
        for (guint k = 0; k < layer->marks->len; k++)
            if (mark_growth(panel, layer, g_array_index(layer->marks, Spot, k)) == (int)growth)
                g_array_append_val(spots, g_array_index(layer->marks, Spot, k));
        if (spots->len == 0)
            continue;
        append_spots(out, data, spots, false);
        append_mark(g_string_append(out, " notitle with points"), layer, (int)growth);
        drawn += spots->len;
    }
}

static void append_key(GString *out, const Layer *layer) {
    append_quoted(out, ", keyentry title ", layer->label);
    if (layer->stroke >= AREA) {
        g_string_append_printf(
            out, " with boxes fc rgb '#%06x' fs transparent solid %g border lc rgb '#c0c0c0'",
            layer_colour(layer), layer_opacity(layer));
    } else if (layer->mark) {
        g_string_append(out, layer->stroke ? " with linespoints" : " with points");
        append_mark(out, layer, 0);
        g_string_append(out, layer->stroke == DASHED_LINE ? " dt (10,8)" : "");
    } else {
        append_stroke(g_string_append(out, " with"), layer);
    }
}

static void append_layer(GString *out, Blocks *data, const Layer *layer) {
    if (layer->path->len > 0) {
        if (layer->stroke == FILL)
            append_rings(out, data, layer->path);
        else
            append_spots(out, data, layer->path, layer->stroke == AREA);
        g_string_append(out, layer->stroke == AREA ? " using 1:2:1:3:2:4" : "");
        append_stroke(g_string_append(out, " notitle with"), layer);
    }
    if (layer->label && !layer_is_empty(layer))
        append_key(out, layer);
}

static void append_captions(GString *out, const Layer *layer) {
    for (guint k = 0; k < layer->captions->len; k++) {
        const Caption *caption = &g_array_index(layer->captions, Caption, k);
        append_quoted(out, "\nset label ", caption->text);
        g_string_append_printf(out, " at %.4f,%.4f offset 0.5,0.5 front font ',14' tc rgb '#%06x'",
                               caption->spot.x, caption->spot.y, layer_colour(layer));
    }
}

static void append_heat(GString *out, Blocks *data, const HeatMap *heat) {
    begin_block(out, data);
    g_string_append(out, " with image notitle");
    for (int j = 0; j < heat->rows; j++)
        for (int i = 0; i < heat->columns; i++)
            g_string_append_printf(data->text, "%.6f %.6f %.4f\n", (i + 0.5) / heat->columns,
                                   (j + 0.5) / heat->rows, heat->shade[j * heat->columns + i]);
    g_string_append(data->text, "END\n");
}

static void append_panel(GString *out, Blocks *data, const Panel *panel, double top,
                         double bottom) {
    const double left = 0.125, key = 0.765, page_aspect = 1.5;
    double right = key - (panel->heat.columns ? 0.12 : 0);
    if (panel->aspect) {
        right = fmin(right, left + (top - bottom) * panel->aspect / page_aspect);
        bottom = top - (right - left) * page_aspect / panel->aspect;
    }
    g_string_append_printf(out,
                           "\nset lmargin at screen %.3f; set rmargin at screen %.3f; set tmargin "
                           "at screen %.3f; set bmargin at screen %.3f",
                           left, right, top, bottom);
    g_string_append_printf(
        out, "\nset key at screen %.3f,%.3f left top Left reverse samplen 1.5 spacing 1.2",
        right + (panel->heat.columns ? 0.125 : 0.005), top);
    append_axis(out, "x", &panel->x);
    append_axis(out, "y", &panel->y);
    if (panel->heat.columns) {
        append_axis(out, "cb", &panel->heat.scale);
        for (int k = 0; k <= 8; k++)
            g_string_append_printf(out, "%s%d '#%06x'%s", k ? ", " : "\nset palette defined (", k,
                                   heat_colour(k / 8.0), k == 8 ? ")" : "");
    }
    for (guint k = 0; k < panel->layers->len; k++)
        append_captions(out, panel->layers->pdata[k]);
    g_string_append(out, "\nplot -1 notitle");
    if (panel->heat.columns)
        append_heat(out, data, &panel->heat);
    for (guint k = 0; k < panel->layers->len; k++)
        append_layer(out, data, panel->layers->pdata[k]);
    for (guint k = 0; k < panel->layers->len; k++)
        append_marks(out, data, panel, panel->layers->pdata[k]);
    g_string_append(out, "\nunset label");
}

/* gnuplot 6.0.5 cuts a line at about 2,000 bytes, but joins any number of continued ones. */
static void append_folded(GString *out, const char *commands) {
    enum { LONGEST_LINE = 500 };
    int length = 0;
    for (const char *c = commands; *c; c++) {
        bool begins_character = (*c & 0xC0) != 0x80;
        if (length >= LONGEST_LINE && *c != '\n' && begins_character) {
            g_string_append(out, "\\\n");
            length = 0;
        }
        length = *c == '\n' ? 0 : length + 1;
        g_string_append_c(out, *c);
    }
}

static GString *script_for(const Scene *scene, const PictureFormat *format) {
    g_autoptr(GString) out = g_string_new(NULL);
    Blocks data = {g_string_new(NULL), 0};
    g_string_printf(out,
                    "set encoding utf8\nset terminal %s noenhanced\nmark_size = %g\n"
                    "set multiplot\nset border front lc rgb '#606060'",
                    format->terminal, format->mark_size);
    append_quoted(out, "\nset label 1 at screen 0.125,0.96 ", scene->title);
    append_quoted(out, "\nset label 2 at screen 0.125,0.915 font ',14' tc rgb '#505050' ",
                  scene->note);
    double top = 0.88;
    const Panel *first = scene->panels->pdata[0];
    double gap = *first->x.label ? 0.125 : 0.07;
    double height = top - 0.125 - gap * (scene->panels->len - 1);
    for (guint p = 0; p < scene->panels->len; p++) {
        const Panel *panel = scene->panels->pdata[p];
        append_panel(out, &data, panel, top, top - height * panel->share);
        top -= height * panel->share + gap;
    }
    append_folded(data.text, g_string_append(out, "\nunset multiplot\n")->str);
    return data.text;
}

/* Reads all that gnuplot says, and returns the end: it quotes the faulty command first, and gives
   its reason last. To be freed. */
static char *last_words(int messages) {
    enum { KEPT = 300 };
    g_autoptr(GString) said = g_string_new(NULL);
    char piece[4096];
    for (ssize_t got; !interrupt_pending() && (got = read(messages, piece, sizeof piece)) > 0;) {
        g_string_append_len(said, piece, got);
        g_string_erase(said, 0, MAX(0, (gssize)said->len - KEPT));
    }
    return g_strstrip(g_utf8_make_valid(said->str, (gssize)said->len));
}

static GString *run_gnuplot(const char *script, int output, const char *output_path, Fault *fault) {
    const char *command[] = {"gnuplot", "--default-settings", script, NULL};
    g_autoptr(GError) error = NULL;
    GPid child;
    int messages;
    if (!g_spawn_async_with_pipes_and_fds(
            NULL, command, NULL, G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD, NULL, NULL, -1,
            output, -1, NULL, NULL, 0, &child, NULL, NULL, &messages, &error)) {
        refuse(fault, (Span){0},
               "picture files need gnuplot, which cannot be run here; install it (on Debian: apt "
               "install gnuplot-nox), or leave out the file name to draw in the terminal");
        return NULL;
    }
    g_autofree char *said = last_words(messages);
    close(messages);
    int status = 0;
    do {
        if (interrupt_pending())
            kill(child, SIGKILL);
    } while (waitpid(child, &status, 0) < 0 && errno == EINTR);
    char *content = NULL;
    gsize length = 0;
    bool made =
        status == 0 && g_file_get_contents(output_path, &content, &length, NULL) && length > 0;
    GString *picture = made ? g_string_new_len(content, (gssize)length) : NULL;
    g_free(content);
    if (!made)
        refuse(fault, (Span){0}, "gnuplot %s, so no picture is written%s%s",
               interrupt_pending() ? "was interrupted" : "failed", *said ? ": " : "", said);
    return picture;
}

GString *gnuplot_draw(void *context, const Scene *scene, const char *path, Fault *fault) {
    (void)context;
    g_autoptr(GError) error = NULL;
    g_autofree char *folder = g_dir_make_tmp("trustbox-XXXXXX", &error);
    if (!folder) {
        refuse(fault, (Span){0}, "gnuplot needs a temporary folder: %s", error->message);
        return NULL;
    }
    g_autofree char *script_path = g_build_filename(folder, "script", NULL);
    g_autofree char *output_path = g_build_filename(folder, "picture", NULL);
    g_autoptr(GString) script = script_for(scene, format_of(path));
    int output = file_write(script_path, script, fault) ? g_creat(output_path, 0600) : -1;
    GString *picture = output >= 0 ? run_gnuplot(script_path, output, output_path, fault) : NULL;
    if (output >= 0)
        close(output);
    else
        refuse(fault, (Span){0}, "cannot write in %s: %s", folder, strerror(errno));
    g_unlink(script_path);
    g_unlink(output_path);
    g_rmdir(folder);
    return picture;
}
