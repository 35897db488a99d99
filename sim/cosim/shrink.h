/* Cuts a script that shows a mismatch down to a few lines that still show one. */
#ifndef SEGSIM_COSIM_SHRINK_H
#define SEGSIM_COSIM_SHRINK_H

#include "cosim/lockstep.h"

#include <stdio.h>

#define SHRINK_MAX_BYTES ((size_t)2 << 20)

/* Writes a script that stands alone, with its own chip lines, and returns its number of
 * statements; 0 if the mismatch did not come again. `failed` is the run of the text. */
size_t shrink_script(const char *text, const lockstep *failed, FILE *stream);

#endif
