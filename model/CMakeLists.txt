target_sources(segsim_objects PRIVATE
  base.c bus_framing.c bus_timing.c chip.c commands.c commands_8576.c commands_9792.c
  display_clock.c drive_levels.c i2c_target.c inspect.c pad_filter.c parts.c power.c
  register_names.c regular_clock.c repeat.c scan.c)
