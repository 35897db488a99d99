target_sources(segsim_objects PRIVATE glass_map.c glass_text.c picture.c)
target_sources(segsim_objects PRIVATE
  gtkw.c recorder.c recorder_signals.c recorder_view.c vcd.c vcd_bank.c)
