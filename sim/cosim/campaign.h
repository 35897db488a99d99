/* All the runs of one command, up to the first mismatch, and what they add up to. */
#ifndef SEGSIM_COSIM_CAMPAIGN_H
#define SEGSIM_COSIM_CAMPAIGN_H

#include "cli/terminal.h"
#include "cosim/coverage.h"
#include "cosim/lockstep.h"

#define CAMPAIGN_MAX_TAGS 32
#define CAMPAIGN_PATH_SIZE 4096

typedef struct tag_list {
    size_t count;
    const char *tags[CAMPAIGN_MAX_TAGS];
} tag_list;

typedef struct campaign_settings {
    lockstep_setup setup;
    session_settings chips;
    tag_list skipped_tags;
    uint64_t seed, transfers;
    uint64_t max_time_ns;
    const char *folder; /* for what a mismatch leaves */
    bool leaves_no_files;
} campaign_settings;

typedef struct evidence {
    char input[CAMPAIGN_PATH_SIZE];
    bool is_random;
    mismatch found;
    char trace[CAMPAIGN_PATH_SIZE], save_file[CAMPAIGN_PATH_SIZE];
    char script[CAMPAIGN_PATH_SIZE]; /* each is empty if it was not written */
    size_t statements;
} evidence;

typedef struct campaign {
    campaign_settings settings;
    terminal terminal;
    uint64_t runs, skipped, transfers, time_ns, edges;
    uint64_t comparisons, part_comparisons[PLAN_MAX_PARTS];
    json_t *exemptions;  /* datasheet mode: what was not judged, by name */
    json_t *code_points; /* NULL unless code coverage is wanted */
    bool failed;
    evidence evidence;
    plan_hits hits;
    lockstep run;
} campaign;

/* These two fail on trouble, not on a mismatch. */
bool campaign_run_random(campaign *self, segsim_error *error);
bool campaign_run_path(campaign *self, const char *path, segsim_error *error);

/* In report.c. The summary is that of the test plan. */
void report_print(campaign *self, const json_t *summary, bool lists_holes);
bool report_write_json(campaign *self, json_t *summary, const char *result, FILE *stream,
                       segsim_error *error);

#endif
