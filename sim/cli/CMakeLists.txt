# What segsim-cosim shares with segsim.
target_sources(segsim_bench PRIVATE bench_options.c json_report.c options.c terminal.c)

add_executable(segsim_command
  main.c
  analysis_report.c
  check_command.c
  check_report.c
  chip_report.c
  chips_command.c
  expect_report.c
  glass_drawing.c
  glass_timeline.c
  findings_report.c
  findings_timing.c
  progress.c
  replay_input.c
  replay_save.c
  run_command.c
  trace_module.c
  trace_options.c
  transfer_json.c
  transfer_listing.c
  vector_commands.c
)
target_link_libraries(segsim_command PRIVATE segsim_bench)
set_target_properties(segsim_command PROPERTIES
  OUTPUT_NAME segsim RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
