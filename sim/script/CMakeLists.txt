target_sources(segsim_bench PRIVATE player.c reader.c statements.c)
