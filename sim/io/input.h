/* The one place where users' files are opened, read and decoded. All of it streams. */
#ifndef SEGSIM_IO_INPUT_H
#define SEGSIM_IO_INPUT_H

#include <segsim/base.h>

/* Longer lines are refused. */
#define SEGSIM_MAX_LINE_BYTES ((size_t)1 << 20)

typedef struct segsim_input segsim_input;

/* "-" is standard input, named "<stdin>". NULL on failure. */
segsim_input *segsim_input_open(const char *path, segsim_error *error);

/* Bytes in memory, which must outlive the input. */
segsim_input *segsim_input_from_memory(const char *name, const void *bytes, size_t size,
                                       segsim_error *error);
void segsim_input_close(segsim_input *input);

const char *segsim_input_name(const segsim_input *input);

/* The next line as UTF-8, whatever the file's encoding and line ends, without BOM or line end.
 * The caller may change it in place, until the next call. *line is NULL at the end of the file. */
bool segsim_input_read_line(segsim_input *input, char **line, segsim_error *error);

/* Of the line last read, from 1. */
uint64_t segsim_input_line_number(const segsim_input *input);

#endif
