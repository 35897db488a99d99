/* Datasheet mode: each instance's pins go to a judge, in place of the comparison with the model. */
#ifndef SEGSIM_COSIM_DATASHEET_H
#define SEGSIM_COSIM_DATASHEET_H

#include "cosim/lockstep.h"

#include <jansson.h>

bool datasheet_open(lockstep *run, segsim_error *error);
void datasheet_observe(lockstep *run);
void datasheet_finish(lockstep *run);

/* These two accept a run in another mode. */
void datasheet_add_exemptions(const lockstep *run, json_t *exemptions);
void datasheet_close(lockstep *run);

#endif
