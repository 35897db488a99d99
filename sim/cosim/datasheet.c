#include "cosim/datasheet.h"

#include "io/error.h"

bool datasheet_open(lockstep *run, segsim_error *error) {
    (void)run;
    return segsim_fail(error, "--mode datasheet is not built yet; use --mode exact");
}

void datasheet_observe(lockstep *run) {
    (void)run;
}

void datasheet_finish(lockstep *run) {
    (void)run;
}

void datasheet_add_exemptions(const lockstep *run, json_t *exemptions) {
    (void)run;
    (void)exemptions;
}

void datasheet_close(lockstep *run) {
    (void)run;
}
