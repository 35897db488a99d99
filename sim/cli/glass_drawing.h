/* What the reports on the glass share. */
#ifndef SEGSIM_CLI_GLASS_DRAWING_H
#define SEGSIM_CLI_GLASS_DRAWING_H

#include <segsim/glass.h>

#include <jansson.h>

/* The names of the icons that are lit, in the map's order. */
json_t *lit_icons_json(const segsim_glass *glass, const segsim_pixels *pixels);

#endif
