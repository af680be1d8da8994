/* Pictures of a run, as scenes, as SVG and as JSON. */
#ifndef REPL_PICTURES_PICTURES_H
#define REPL_PICTURES_PICTURES_H

#include "repl/pictures/plots.h"
#include "repl/pictures/render.h"
#include "repl/pictures/report.h"
#include "repl/pictures/svg.h"
#include "repl/pictures/sweep_plot.h"

#endif
