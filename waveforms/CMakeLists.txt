target_sources(segsim_objects PRIVATE
  analysis.c drawing_svg.c drawing_text.c glass_map.c glass_text.c meter.c picture.c)
target_sources(segsim_objects PRIVATE
  gtkw.c recorder.c recorder_signals.c recorder_view.c vcd.c vcd_bank.c)
