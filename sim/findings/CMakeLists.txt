target_sources(segsim_objects PRIVATE
  address.c capture.c clock.c display.c events.c findings.c flicker.c inversion.c ledger.c
  power.c protocol.c report.c sync.c timing.c)
