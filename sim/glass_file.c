/* Reading a glass map from text. docs/glass.md has the format. */
#include <segsim/display.h>

#include "io/error.h"
#include "io/input.h"
#include "io/quantity.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

#define GLASS_FORMAT 1
#define SPACES " \t"
#define SEPARATORS " \t,;"

typedef struct reader {
    segsim_input *input;
    segsim_glass *glass;
    size_t columns;
    segsim_error *error;
    char *rest; /* of the line */
} reader;

/* Longer than any word that can be right, so that one which is cut short is refused. */
typedef struct word {
    char text[2 * SEGSIM_MAX_ICON_NAME_BYTES];
} word;

SEGSIM_PRINTF(2, 3) static bool refuse(reader *from, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    segsim_vfail_at(from->error, segsim_input_name(from->input),
                    segsim_input_line_number(from->input), format, arguments);
    va_end(arguments);
    return false;
}

static bool at_end(reader *from) {
    from->rest += strspn(from->rest, SEPARATORS);
    return *from->rest == '\0';
}

static word take_word(reader *from, const char *ends) {
    word taken = {{0}};
    from->rest += strspn(from->rest, SPACES);
    size_t length = strcspn(from->rest, ends);
    memcpy(taken.text, from->rest, length < sizeof taken.text ? length : sizeof taken.text - 1);
    from->rest += length;
    return taken;
}

static bool take_sign(reader *from, char sign) {
    from->rest += strspn(from->rest, SPACES);
    if (*from->rest != sign) {
        return false;
    }
    from->rest++;
    return true;
}

static bool take_number(reader *from, uint64_t *number) {
    return segsim_parse_count(take_word(from, SEPARATORS ":").text, UINT64_MAX, number, NULL);
}

/* NAME=SEG:COM */
static bool take_pixel(reader *from, word *name, segsim_pixel *pixel) {
    const char *start = from->rest;
    uint64_t seg = 0;
    uint64_t com = 0;
    *name = take_word(from, SEPARATORS "=");
    if (name->text[0] == '\0' || !take_sign(from, '=') || !take_number(from, &seg) ||
        !take_sign(from, ':') || !take_number(from, &com)) {
        return refuse(from, "cannot read '%.40s': write NAME=SEG:COM, such as a=2:0", start);
    }
    if (seg >= from->columns) {
        return refuse(from,
                      "%s is on SEG %" PRIu64 ", but the board has only SEG 0 to %zu "
                      "(counted on across its chips)",
                      name->text, seg, from->columns - 1);
    }
    if (com >= SEGSIM_COMS) {
        return refuse(from, "%s is on COM %" PRIu64 ", but COM is 0 to 3: the order is SEG:COM",
                      name->text, com);
    }
    *pixel = (segsim_pixel){.seg = (uint16_t)seg, .com = (uint8_t)com, .wired = true};
    return true;
}

static bool read_digit(reader *from) {
    static const char *const names[SEGSIM_STROKES] = {"a", "b", "c", "d", "e", "f", "g", "dp"};
    segsim_pixel strokes[SEGSIM_STROKES] = {{0}};
    if (at_end(from)) {
        return refuse(from, "a digit needs strokes, such as: digit b=3:1 c=3:2");
    }
    while (!at_end(from)) {
        word name;
        segsim_pixel pixel = {0};
        if (!take_pixel(from, &name, &pixel)) {
            return false;
        }
        size_t stroke = 0;
        while (stroke < SEGSIM_STROKES && strcasecmp(name.text, names[stroke]) != 0) {
            stroke++;
        }
        if (stroke == SEGSIM_STROKES) {
            return refuse(from, "'%s' is not a stroke: use a to g or dp, or an icon line",
                          name.text);
        }
        if (strokes[stroke].wired) {
            return refuse(from, "stroke %s is given twice: each digit has a line of its own",
                          names[stroke]);
        }
        strokes[stroke] = pixel;
    }
    return segsim_glass_add_character(from->glass, strokes) == SEGSIM_OK ||
           refuse(from, "too many digits: a map has %d at most", SEGSIM_MAX_CHARACTERS);
}

static bool read_icons(reader *from) {
    if (at_end(from)) {
        return refuse(from, "an icon needs a name and a pixel, such as: icon battery=17:0");
    }
    while (!at_end(from)) {
        word name;
        segsim_pixel pixel = {0};
        if (!take_pixel(from, &name, &pixel)) {
            return false;
        }
        segsim_status status = segsim_glass_add_icon(from->glass, name.text, pixel);
        if (status == SEGSIM_ERROR_FULL) {
            return refuse(from, "too many icons: a map has %d at most", SEGSIM_MAX_ICONS);
        }
        if (status != SEGSIM_OK) {
            return refuse(from, "an icon's name has %d bytes at most, and no control characters",
                          SEGSIM_MAX_ICON_NAME_BYTES);
        }
    }
    return true;
}

static bool read_row(reader *from) {
    segsim_glass_end_row(from->glass);
    return at_end(from) ||
           refuse(from, "'%.40s' follows row, which stands on a line of its own", from->rest);
}

/* The rest of the line as one value, which may have a decimal comma or a space before its unit. */
static const char *take_value(reader *from) {
    from->rest += strspn(from->rest, SEPARATORS "=");
    size_t length = strlen(from->rest);
    while (length > 0 && strchr(SEPARATORS, from->rest[length - 1]) != NULL) {
        from->rest[--length] = '\0';
    }
    return from->rest;
}

static bool read_threshold(reader *from) {
    const char *value = take_value(from);
    int32_t millivolts = 0;
    if (segsim_glass_threshold(from->glass) != 0) {
        return refuse(from, "a second threshold: a map has one, for all of the glass");
    }
    if (!segsim_parse_voltage(value, &millivolts, NULL) || millivolts <= 0) {
        return refuse(from, "'%.40s' is not a threshold: give volts RMS above 0, such as 1.2V",
                      value);
    }
    return segsim_glass_set_threshold(from->glass, millivolts) == SEGSIM_OK;
}

static bool read_format(reader *from) {
    const char *value = take_value(from);
    uint64_t format = 0;
    if (!segsim_parse_count(value, UINT64_MAX, &format, NULL) || format == 0) {
        return refuse(from, "'%.40s' is not a format: write format %d", value, GLASS_FORMAT);
    }
    return format <= GLASS_FORMAT ||
           refuse(from,
                  "this map is in format %" PRIu64 ", and segsim " SEGSIM_VERSION
                  " reads format %d: use a later segsim",
                  format, GLASS_FORMAT);
}

static bool read_statement(reader *from) {
    static const struct {
        const char *keyword;
        bool (*read)(reader *from);
    } statements[] = {
        {"digit", read_digit},         {"icon", read_icons},    {"row", read_row},
        {"threshold", read_threshold}, {"format", read_format},
    };
    from->rest[strcspn(from->rest, "#")] = '\0';
    if (at_end(from)) {
        return true;
    }
    word keyword = take_word(from, SEPARATORS "=");
    for (size_t i = 0; i < sizeof statements / sizeof *statements; i++) {
        if (strcasecmp(keyword.text, statements[i].keyword) == 0) {
            return statements[i].read(from);
        }
    }
    return refuse(from,
                  "'%s' is not part of a glass map: a line starts with digit, icon, row, "
                  "threshold or format",
                  keyword.text);
}

static bool read_lines(reader *from) {
    for (;;) {
        if (!segsim_input_read_line(from->input, &from->rest, from->error)) {
            return false;
        }
        if (from->rest == NULL) {
            break;
        }
        if (!read_statement(from)) {
            return false;
        }
    }
    /* A threshold alone is a map too: it applies to the whole grid. */
    return segsim_glass_row_count(from->glass) > 0 || segsim_glass_threshold(from->glass) > 0 ||
           segsim_fail_at(from->error, segsim_input_name(from->input), 1,
                          "the map is empty: give it lines such as digit a=2:0 b=3:1 c=3:2");
}

static segsim_glass *read_and_close(segsim_input *input, size_t columns, segsim_error *error) {
    if (input == NULL) {
        return NULL;
    }
    reader from = {
        .input = input,
        .glass = segsim_glass_new(),
        .columns = columns > 0 && columns < SEGSIM_MAX_COLUMNS ? columns : SEGSIM_MAX_COLUMNS,
        .error = error,
    };
    bool good = from.glass != NULL ? read_lines(&from) : refuse(&from, "out of memory");
    segsim_input_close(input);
    if (!good) {
        segsim_glass_free(from.glass);
        return NULL;
    }
    return from.glass;
}

segsim_glass *segsim_glass_load(const char *path, size_t columns, segsim_error *error) {
    if (path == NULL) {
        segsim_fail(error, "a glass map needs a path");
        return NULL;
    }
    return read_and_close(segsim_input_open(path, error), columns, error);
}

segsim_glass *segsim_glass_parse(const char *name, const char *text, size_t columns,
                                 segsim_error *error) {
    if (name == NULL || text == NULL) {
        segsim_fail(error, "a glass map needs a name and a text");
        return NULL;
    }
    return read_and_close(segsim_input_from_memory(name, text, strlen(text), error), columns,
                          error);
}
