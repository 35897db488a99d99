target_sources(segsim_objects PRIVATE glass_map.c glass_text.c picture.c)
