target_sources(segsim_objects PRIVATE error.c)
