target_sources(segsim_bench PRIVATE
  bus_checks.c check.c expect.c finding_checks.c glass_checks.c lookahead.c
  state_checks.c wave_checks.c)
