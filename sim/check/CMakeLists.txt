target_sources(segsim_bench PRIVATE dump.c map.c pin_reader.c signals.c)
