target_sources(segsim_objects PRIVATE
  encoding.c error.c input.c output.c process.c quantity.c signals.c spool.c words.c)
