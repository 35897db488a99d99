target_sources(segsim_bench PRIVATE
  golden_compare.c golden_fold.c golden_read.c golden_record.c junit.c table.c vector.c
  vector_list.c vector_pool.c)
