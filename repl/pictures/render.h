/* A scene as JSON. */
#ifndef REPL_PICTURES_RENDER_H
#define REPL_PICTURES_RENDER_H

#include "repl/pictures/scene.h"

/* scene_json.c: adds the scene's keys to an open object. */
void json_scene(GString *out, const Scene *scene);

#endif
