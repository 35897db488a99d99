# The signal readers, then what plays a capture and saves it.
target_sources(segsim_bench PRIVATE
  capture.c csv.c detect.c find.c fst.c raw_csv.c sigrok.c vcd.c vcd_header.c vcd_tokens.c
  decoded_play.c decoded_read.c replay.c script_writer.c)
