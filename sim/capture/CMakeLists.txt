target_sources(segsim_bench PRIVATE
  capture.c csv.c detect.c find.c raw_csv.c sigrok.c vcd.c vcd_header.c vcd_tokens.c)
