/* Three ways to draw a scene. */
#ifndef REPL_PICTURES_RENDER_H
#define REPL_PICTURES_RENDER_H

#include "expr/syntax/syntax.h"
#include "repl/pictures/scene.h"
#include "repl/system/system.h"

/* Fits the terminal, with `spare_rows` left over. */
GString *render_terminal(const Scene *scene, const Style *style, int spare_rows);

/* Is this a file name that render_file knows how to fill? */
bool is_picture_name(const char *path);
/* The content for such a file, made by gnuplot. NULL on an error. */
GString *render_file(const Scene *scene, const char *path, Fault *fault);

/* An <svg> element for the report, whose style sheet it relies on. */
void render_svg(const Scene *scene, GString *out);

#endif
