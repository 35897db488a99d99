/* One trace of both sides around a mismatch, and its GTKWave save file. */
#ifndef SEGSIM_COSIM_MISMATCH_TRACE_H
#define SEGSIM_COSIM_MISMATCH_TRACE_H

#include "cosim/lockstep.h"

/* Plays the script of the failed run again. */
bool mismatch_trace_write(const lockstep *failed, const session_settings *chips, script *source,
                          const char *dump_path, const char *save_path, segsim_error *error);

#endif
