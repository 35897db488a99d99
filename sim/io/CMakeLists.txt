target_sources(segsim_objects PRIVATE error.c)
target_sources(segsim_objects PRIVATE encoding.c input.c output.c process.c signals.c)
