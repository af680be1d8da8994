/* The forms of a scene that need no terminal. */
#ifndef REPL_PICTURES_RENDER_H
#define REPL_PICTURES_RENDER_H

#include "repl/pictures/scene.h"

/* svg.c: an <svg> element for the report, whose style sheet it relies on. */
void render_svg(const Scene *scene, GString *out);

/* scene_json.c: adds the scene's keys to an open object. */
void json_scene(GString *out, const Scene *scene);

#endif
