target_sources(segsim_objects PRIVATE findings.c ledger.c)
