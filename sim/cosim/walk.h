/* The scripts that an operand stands for. */
#ifndef SEGSIM_COSIM_WALK_H
#define SEGSIM_COSIM_WALK_H

#include <segsim/base.h>

typedef bool script_visitor(void *context, const char *path, bool is_in_folder,
                            segsim_error *error);

/* Visits the path itself or, if it is a folder, the scripts that segsim test finds in it. */
bool walk_scripts(const char *path, script_visitor *visit, void *context, segsim_error *error);

#endif
