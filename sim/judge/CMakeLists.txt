target_sources(segsim_objects PRIVATE
  blink_check.c bus_check.c drive.c exact.c explain.c judge.c knowledge.c pace.c picture_check.c
  report.c scan_check.c step_check.c sync_check.c)
