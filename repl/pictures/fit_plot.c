/* plot fit: the data with a fitted curve for each group and response, and the residuals below. */
#include "repl/pictures/fit_series.h"
#include "repl/pictures/plots.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    CURVE_POINTS = 400,
    MOST_BANDS = 4, /* more would hide each other */
    MOST_CURVES = 200
};
static const double band_level = 0.95;

/* The legend names as many series as these can tell apart. */
static const struct {
    Ink ink;
    Mark mark;
} looks[] = {{BLUE_INK, DOT},    {RED_INK, SQUARE}, {GREEN_INK, TRIANGLE}, {PURPLE_INK, DIAMOND},
             {ORANGE_INK, RING}, {SKY_INK, CROSS},  {BLACK_INK, DOT},      {GREY_INK, SQUARE}};
enum { LOOKS = G_N_ELEMENTS(looks) };

typedef struct {
    double at, height;
    double reach; /* of the confidence band, to either side; NaN where there is none */
} CurvePoint;

typedef struct {
    Scene *scene;
    const GPtrArray *series;
    int points;        /* in all of them */
    bool has_curves;   /* else the data are drawn against the fitted values */
    GPtrArray *curves; /* an array of CurvePoint for each series, up to MOST_CURVES */
    Range across;
} FitPicture;

static const FitSeries *series_at(const FitPicture *picture, guint k) {
    return picture->series->pdata[k];
}

static const double *values_across(const FitPicture *picture, const FitSeries *series) {
    return picture->has_curves ? series->along : series->fitted;
}

static void widen(Range *range, int count, const double *values) {
    for (int k = 0; k < count; k++)
        range_add(range, values[k]);
}

static int by_abscissa(const void *a, const void *b) {
    double first = ((const CurvePoint *)a)->at, second = ((const CurvePoint *)b)->at;
    return (first > second) - (first < second);
}

/* Adds the model at these places, whose abscissas are `at`. False if it cannot be taken there. */
static bool add_points(GArray *curve, const FitSeries *series, Abscissas where, const double *at,
                       bool with_band) {
    const Run *run = series->run;
    const Review *review = with_band ? run->review : NULL;
    g_autofree double *height = zeroed_array(where.count, sizeof(double));
    g_autofree double *error = zeroed_array(where.count, sizeof(double));
    if (!review_errors(review, run->instance, run_result(run).x, series->response->model, where,
                       height, error))
        return false;
    double reach = review ? review_reach(review, run->instance, band_level) : NAN;
    for (int k = 0; k < where.count; k++)
        g_array_append_vals(curve, &(CurvePoint){at[k], height[k], reach * error[k]}, 1);
    g_array_sort(curve, by_abscissa);
    return true;
}

/* At evenly spaced values, which stand in for the column. A model that takes only whole numbers, as
   a recurrence does, is drawn through the rows themselves. */
static GArray *trace_model(const FitPicture *picture, const FitSeries *series) {
    Range own = range_empty();
    widen(&own, series->count, series->along);
    Range range = range_or(picture->scene->limits.across[0], own);
    double at[CURVE_POINTS];
    for (int k = 0; k < CURVE_POINTS; k++)
        at[k] = scene_across(picture->scene, range, (double)k / (CURVE_POINTS - 1));
    GArray *curve = g_array_new(FALSE, FALSE, sizeof(CurvePoint));
    bool with_band = picture->series->len <= MOST_BANDS;
    Abscissas even = {CURVE_POINTS, at, series->column, series->other_row};
    Abscissas rows = {.count = series->count, .at = series->numbers};
    if (!add_points(curve, series, even, at, with_band))
        add_points(curve, series, rows, series->along, with_band);
    return curve;
}

static void free_curve(void *curve) {
    g_array_unref(curve);
}

/* A ring for each stretch in which the band is finite. */
static void draw_band(Panel *panel, const GArray *curve, const char *label, Ink ink) {
    const CurvePoint *point = (const void *)curve->data;
    Layer *band = NULL;
    for (guint first = 0, end = 0; first < curve->len; first = ++end) {
        while (end < curve->len && isfinite(point[end].height + point[end].reach))
            end++;
        if (end - first < 2)
            continue;
        band = band ? band : panel_layer(panel, label, ink, FILL, NO_MARK);
        for (guint k = first; k < end; k++)
            draw_corner(panel, band, point[k].at, point[k].height - point[k].reach);
        for (guint k = end; k-- > first;)
            draw_corner(panel, band, point[k].at, point[k].height + point[k].reach);
        draw_ring_end(band);
    }
}

/* A single series has colours of its own for its data, its curve and its band. */
static void draw_curves(const FitPicture *picture, Panel *panel) {
    bool alone = picture->series->len == 1;
    for (guint s = 0; s < picture->curves->len; s++) {
        const GArray *curve = picture->curves->pdata[s];
        const CurvePoint *point = (const void *)curve->data;
        Ink ink = looks[s % LOOKS].ink;
        draw_band(panel, curve, alone ? "95% band" : NULL, alone ? ORANGE_INK : ink);
        Layer *line = panel_layer(panel, alone ? "fit" : NULL, alone ? RED_INK : ink,
                                  picture->series->len <= LOOKS ? SOLID_LINE : THIN_LINE, NO_MARK);
        for (guint k = 1; k < curve->len; k++)
            draw_line(panel, line, point[k - 1].at, point[k - 1].height, point[k].at,
                      point[k].height);
    }
}

static int stride_of(const FitPicture *picture) {
    return MAX((picture->points + MOST_POINTS - 1) / MOST_POINTS, 1);
}

static void draw_points(const FitPicture *picture, Panel *panel, bool residuals) {
    guint count = picture->series->len;
    bool few = picture->points <= MOST_DOTS;
    for (guint s = 0, passed = 0; s < count; s++) {
        const FitSeries *series = series_at(picture, s);
        const double *x = values_across(picture, series),
                     *y = residuals ? series->residual : series->observed;
        const char *label = count == 1 ? "data" : series->label;
        Mark mark = count <= LOOKS ? looks[s].mark : DOT;
        Ink ink = looks[s % LOOKS].ink;
        Layer *bars = few && series->sigma && !residuals
                          ? panel_layer(panel, NULL, ink, THIN_LINE, NO_MARK)
                          : NULL;
        Layer *dots = panel_layer(panel, residuals || count > LOOKS ? NULL : label, ink, NO_LINE,
                                  few ? mark : SPECK);
        dots->series = true;
        for (int k = 0; k < series->count; k++) {
            if (passed++ % (guint)stride_of(picture) == 0)
                draw_mark(panel, dots, x[k], y[k]);
            if (bars)
                draw_line(panel, bars, x[k], y[k] - series->sigma[k], x[k],
                          y[k] + series->sigma[k]);
        }
    }
}

/* Makes room for the curves and their bands, as far as that leaves the data half of the picture. */
static Range range_of_data(const FitPicture *picture) {
    Range range = range_empty();
    for (guint s = 0; s < picture->series->len; s++)
        widen(&range, series_at(picture, s)->count, series_at(picture, s)->observed);
    Range most = range_padded(range, 0.5);
    for (guint s = 0; s < picture->curves->len; s++) {
        const GArray *curve = picture->curves->pdata[s];
        for (guint k = 0; k < curve->len; k++)
            for (int side = -1; side <= 1; side++) {
                CurvePoint point = g_array_index(curve, CurvePoint, k);
                double y = point.height + (side ? side * point.reach : 0);
                if (y >= most.low && y <= most.high)
                    range_add(&range, y);
            }
    }
    return range;
}

static char *title_across(const FitSeries *series) {
    return title_of_column(series->run->instance->problem, series->column);
}

static char *title_up(const FitSeries *series) {
    const Response *response = series->response;
    g_autofree char *left =
        response->left->kind == NODE_NAME
            ? title_of_column(series->run->instance->problem, response->left->name)
            : span_excerpt(response->left->span);
    g_autofree char *trials =
        response->loss == LOSS_BINOMIAL ? span_excerpt(response->loss_argument->span) : NULL;
    return trials ? g_strdup_printf("%s / %s", left, trials) : g_steal_pointer(&left);
}

static char *title_of_residuals(const FitSeries *series) {
    if (loss_is_of_counts(series->response->loss))
        return g_strdup("Pearson residual");
    return g_strdup(series->response->sigma ? "residual / sigma" : "residual");
}

/* Whole, if it fits on a line of the title. */
static char *model_words(const Node *model) {
    enum { LONGEST = 70 };
    g_autofree char *text = span_text(model->span);
    bool fits = !strpbrk(text, "\n\t") && g_utf8_strlen(text, -1) <= LONGEST;
    return fits ? g_steal_pointer(&text) : span_excerpt(model->span);
}

static char *title_of_fit(const FitSeries *series) {
    g_autofree char *left = span_excerpt(series->response->observed->span);
    g_autofree char *model = model_words(series->response->model);
    return g_strdup_printf("%s = %s", series->response->loss == LOSS_BINOMIAL ? "chance" : left,
                           model);
}

/* The distinct titles of the series, joined; to be freed. */
static char *titles(const FitPicture *picture, char *(*title_of)(const FitSeries *), guint most) {
    g_autoptr(GPtrArray) found = g_ptr_array_new_with_free_func(g_free);
    for (guint s = 0; s < picture->series->len && found->len <= most; s++) {
        g_autofree char *title = title_of(series_at(picture, s));
        if (!g_ptr_array_find_with_equal_func(found, title, g_str_equal, NULL))
            g_ptr_array_add(found, found->len < most ? g_steal_pointer(&title) : g_strdup("..."));
    }
    g_ptr_array_add(found, NULL);
    return g_strjoinv(", ", (char **)found->pdata);
}

static void draw_data(const FitPicture *picture) {
    g_autofree char *title = titles(picture, title_up, 3);
    Panel *panel =
        scene_panel(picture->scene, axis_linear("", range_padded(picture->across, 0.03)),
                    axis_linear(title, range_padded(range_of_data(picture), 0.08)), 0.65);
    draw_points(picture, panel, false);
    if (picture->has_curves) {
        draw_curves(picture, panel);
    } else {
        Range range = range_or(picture->scene->limits.across[0], picture->across);
        draw_line(panel, panel_layer(panel, "fit", RED_INK, SOLID_LINE, NO_MARK), range.low,
                  range.low, range.high, range.high);
    }
}

static void draw_residuals(const FitPicture *picture) {
    Range range = range_empty();
    for (guint s = 0; s < picture->series->len; s++)
        widen(&range, series_at(picture, s)->count, series_at(picture, s)->residual);
    g_autofree char *across =
        picture->has_curves ? titles(picture, title_across, 3) : g_strdup("fitted value");
    g_autofree char *up = titles(picture, title_of_residuals, 1);
    Panel *panel =
        scene_panel(picture->scene, axis_linear(across, range_padded(picture->across, 0.03)),
                    axis_linear(up, range_padded(range, 0.08)), 0.35);
    draw_points(picture, panel, true);
    draw_line(panel,
              panel_layer(panel, NULL, picture->series->len == 1 ? RED_INK : GREY_INK, THIN_LINE,
                          NO_MARK),
              axis_value(&panel->x, 0), 0, axis_value(&panel->x, 1), 0);
}

static void add_notes(const FitPicture *picture, const GPtrArray *runs) {
    Scene *scene = picture->scene;
    const Run *first = runs->pdata[0];
    int unconverged = 0;
    for (guint k = 0; k < runs->len; k++)
        unconverged += run_result(runs->pdata[k]).status != STATUS_CONVERGED;
    if (!first->finished && run_position(first) == 0)
        scene_note(scene, "This is the model at its start; solve fits it.");
    else if (unconverged > 0 && runs->len == 1)
        scene_note(scene, "The run has not converged; this is only where it stands.");
    else if (unconverged > 0)
        scene_note(scene, "%d of the %u fits did not converge.", unconverged, runs->len);
    if (picture->points > MOST_POINTS)
        scene_note(scene, "One in %d of the %d rows is drawn.", stride_of(picture),
                   picture->points);
    if (picture->has_curves && picture->series->len > MOST_CURVES)
        scene_note(scene, "The first %d of the %u curves are drawn.", MOST_CURVES,
                   picture->series->len);
}

bool plot_fitted(Scene *scene, const GPtrArray *runs, Fault *fault) {
    g_autoptr(GPtrArray) all = fit_series_new(runs, fault);
    if (!all)
        return false;
    g_autoptr(GPtrArray) curves = g_ptr_array_new_with_free_func(free_curve);
    FitPicture picture = {scene, all, .has_curves = true, .curves = curves,
                          .across = range_empty()};
    for (guint s = 0; s < all->len; s++) {
        picture.points += series_at(&picture, s)->count;
        picture.has_curves &= series_at(&picture, s)->column != NULL;
    }
    for (guint s = 0; s < all->len; s++) {
        const FitSeries *series = series_at(&picture, s);
        widen(&picture.across, series->count, values_across(&picture, series));
        if (picture.has_curves && s < MOST_CURVES)
            g_ptr_array_add(curves, trace_model(&picture, series));
    }
    g_autofree char *first = titles(&picture, title_of_fit, 1),
                    *two = titles(&picture, title_of_fit, 2);
    scene_title(scene, "%s", strlen(two) < TEXT_WIDTH ? two : first);
    add_notes(&picture, runs);
    const Run *run = runs->pdata[0];
    const Definition *plane[2];
    if (runs->len == 1 && find_implicit_plane(run->instance->problem, plane)) {
        plot_implicit_fit(scene, run, plane);
    } else {
        draw_data(&picture);
        draw_residuals(&picture);
    }
    return true;
}
