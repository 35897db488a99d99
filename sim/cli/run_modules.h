/* The modules of `segsim run`. */
#ifndef SEGSIM_CLI_RUN_MODULES_H
#define SEGSIM_CLI_RUN_MODULES_H

#include "cli/run_module.h"

extern const run_module transfer_listing_module;
extern const run_module transfer_json_module;
extern const run_module chip_report_module;
extern const run_module glass_drawing_module;
extern const run_module analysis_report_module;
extern const run_module glass_timeline_module;
extern const run_module findings_report_module;
extern const run_module findings_timing_module;
extern const run_module progress_module;
extern const run_module replay_input_module;
extern const run_module replay_save_module;
extern const run_module expect_report_module;
extern const run_module trace_module;

#endif
