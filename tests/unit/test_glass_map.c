#include "support/unit.h"

#include <segsim/display.h>

#include <stdio.h>
#include <string.h>

/* Digit n is on columns 2n and 2n + 1. */
#define DIGIT_0 "digit a=0:0 b=0:1 c=0:2 d=0:3 e=1:0 f=1:1 g=1:2 dp=1:3\n"
#define DIGIT_1 "digit a=2:0 b=2:1 c=2:2 d=2:3 e=3:0 f=3:1 g=3:2 dp=3:3\n"
#define DIGIT_2 "digit a=4:0 b=4:1 c=4:2 d=4:3 e=5:0 f=5:1 g=5:2 dp=5:3\n"

static segsim_glass *parse(const char *text) {
    segsim_error error = {""};
    segsim_glass *glass = segsim_glass_parse("map", text, 36, &error);
    assert_string_equal(error.message, "");
    return glass;
}

/* The strokes of each digit, with '/' between digits. */
static segsim_pixels lighting(const char *strokes) {
    segsim_pixels pixels = {.columns = 36};
    for (size_t digit = 0; *strokes != '\0'; strokes++) {
        if (*strokes == '/') {
            digit++;
        } else {
            size_t stroke = *strokes == '.' ? 7 : (size_t)(*strokes - 'a');
            pixels.column[2 * digit + stroke / 4] |= (uint8_t)(1U << stroke % 4);
        }
    }
    return pixels;
}

static void assert_reads(const char *map, const char *strokes, const char *expected) {
    segsim_glass *glass = parse(map);
    segsim_pixels pixels = lighting(strokes);
    char text[SEGSIM_TEXT_SIZE];
    assert_string_equal(segsim_glass_text(glass, &pixels, text, sizeof text), expected);
    segsim_glass_free(glass);
}

TEST(shapes_read_as_characters) {
    static const char *const cases[][2] = {
        {"", " "},         {"abcdef", "0"},  {"bc", "1"},          {"abdeg", "2"}, {"abcdg", "3"},
        {"bcfg", "4"},     {"acdfg", "5"},   {"acdefg", "6"},      {"cdefg", "6"}, {"abc", "7"},
        {"abcf", "7"},     {"abcdefg", "8"}, {"abcdfg", "9"},      {"abcfg", "9"}, {"g", "-"},
        {"bcefg", "H"},    {"adefg", "E"},   {"def", "L"},         {"eg", "r"},    {"ac", "?"},
        {"abcdfg.", "9."}, {".", " ."},      {"abfg", "\xC2\xB0"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_reads(DIGIT_0, cases[i][0], cases[i][1]);
    }
}

TEST(a_six_without_its_top_is_b_among_letters) {
    assert_reads(DIGIT_0 DIGIT_1 DIGIT_2, "cdefg/abcefg/defg", "bAt");
    assert_reads(DIGIT_0 DIGIT_1 DIGIT_2, "bc/cdefg/adef", "16C");
    assert_reads(DIGIT_0 "row\n" DIGIT_1, "cdefg/abcefg", "6\nA");
}

TEST(rows_are_lines_and_never_empty) {
    assert_reads("row\n" DIGIT_0 DIGIT_1 "row\nrow\n" DIGIT_2 "row\n", "bc./abc/g", "1.7\n-");
}

TEST(strokes_may_be_missing_or_share_a_pixel) {
    assert_reads("digit b=0:1 c=0:2", "abcdefg", "1");
    assert_reads("digit a=0:0 d=0:0 e=0:0 b=0:1 c=0:2 g=1:2", "abcg", "?");
}

TEST(text_is_cut_between_characters) {
    segsim_glass *glass = parse(DIGIT_0 DIGIT_1);
    segsim_pixels pixels = lighting("bc/abfg");
    char text[3];
    assert_string_equal(segsim_glass_text(glass, &pixels, text, sizeof text), "1");
    segsim_glass_free(glass);
}

TEST(strokes_and_icons_are_named) {
    segsim_glass *glass = parse(DIGIT_0 "icon low=2:0 bell=2:1\nicon Rx=2:2");
    segsim_pixels pixels = lighting("abg./ac");
    char names[SEGSIM_STROKES_SIZE];
    assert_string_equal(segsim_strokes_format(segsim_glass_strokes(glass, &pixels, 0), names),
                        "abg.");
    size_t index = 0;
    assert_string_equal(segsim_glass_next_lit_icon(glass, &pixels, &index), "low");
    assert_string_equal(segsim_glass_next_lit_icon(glass, &pixels, &index), "Rx");
    assert_null(segsim_glass_next_lit_icon(glass, &pixels, &index));
    assert_int_equal(segsim_glass_wired(glass)->columns, 3);
    assert_memory_equal(segsim_glass_wired(glass)->column, "\x0F\x0F\x07\x00", 4);
    segsim_glass_free(glass);
}

TEST(case_and_separators_make_no_difference) {
    static const char *const maps[] = {
        "format 1\ndigit b=10:1 dp=35:3\nthreshold 1.25",
        "\xEF\xBB\xBF# a title\r\n\r\nDIGIT\tB = 10 : 1,DP= 35 :3\r\nThreshold = 1,25 V # RMS\r\n",
        "digit;b=10: 1;dp=35:3;;\n;;;\nthreshold;1250mV;;",
    };
    for (size_t i = 0; i < COUNT_OF(maps); i++) {
        segsim_glass *glass = parse(maps[i]);
        assert_int_equal(segsim_glass_character_count(glass), 1);
        const segsim_pixel *stroke = segsim_glass_character(glass, 0)->stroke;
        assert_true(!stroke[0].wired && stroke[1].seg == 10 && stroke[1].com == 1);
        assert_true(stroke[SEGSIM_STROKE_DP].seg == 35 && stroke[SEGSIM_STROKE_DP].com == 3);
        assert_int_equal(segsim_glass_threshold(glass), 1250);
        segsim_glass_free(glass);
    }
}

static void assert_refused(const char *text, const char *message) {
    segsim_error error;
    assert_null(segsim_glass_parse("map", text, 36, &error));
    assert_contains(error.message, message);
}

TEST(a_bad_map_is_refused_with_its_line) {
    static const char *const cases[][2] = {
        {"\n\ndigit a=36:0", "map:3: a is on SEG 36, but the board has only SEG 0 to 35"},
        {"icon x=65536:0", "map:1: x is on SEG 65536"},
        {"digit a=0:4", "map:1: a is on COM 4"},
        {"digit a=0", "map:1: \"a\" has no pixel"},
        {"digit a=1 2:0", "map:1: \"a\" has no pixel"},
        {"digit a=-1:0", "map:1: \"a\" has no pixel"},
        {"digit a=1:0:0", "map:1: \"a\" has no pixel"},
        {"digit h=0:0", "map:1: \"h\" is not a stroke"},
        {"digit a=0:0 A=0:1", "map:1: stroke a is given twice"},
        {"digit", "map:1: a digit needs strokes"},
        {"icon", "map:1: an icon needs a name"},
        {"icon low battery=1:0", "map:1: \"low\" has no pixel"},
        {"icon \xC2\x9B=1:0", "no control characters"},
        {"row 2", "map:1: \"2\" is too much"},
        {"threshold 0", "map:1: \"0\" is not a threshold"},
        {"threshold 1\nthreshold 2", "map:2: a second threshold"},
        {"format 2\nhexagon", "map:1: this map is in format 2"},
        {"format one", "map:1: \"one\" is not a format"},
        {"chip bu9792", "map:1: \"chip\" is not part of a glass map"},
        {"# nothing\n", "map:1: the map is empty"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_refused(cases[i][0], cases[i][1]);
    }
}

TEST(the_largest_map_is_read_whole_and_a_larger_is_refused) {
    static const char line[] = "row\ndigit a=0:0 b=0:0 f=0:0 g=0:0 dp=0:0\n";
    static char map[(SEGSIM_MAX_CHARACTERS + 1) * sizeof line];
    for (size_t i = 0; i < SEGSIM_MAX_CHARACTERS; i++) {
        memcpy(map + i * strlen(line), line, sizeof line);
    }
    segsim_glass *glass = parse(map);
    segsim_pixels pixels = lighting("a");
    char text[SEGSIM_TEXT_SIZE];
    assert_int_equal(strlen(segsim_glass_text(glass, &pixels, text, sizeof text)),
                     SEGSIM_MAX_CHARACTERS * strlen("\xC2\xB0.\n") - 1);
    segsim_glass_free(glass);
    memcpy(map + strlen(map), line, sizeof line);
    assert_refused(map, "map:1282: too many digits");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shapes_read_as_characters),
        cmocka_unit_test(a_six_without_its_top_is_b_among_letters),
        cmocka_unit_test(rows_are_lines_and_never_empty),
        cmocka_unit_test(strokes_may_be_missing_or_share_a_pixel),
        cmocka_unit_test(text_is_cut_between_characters),
        cmocka_unit_test(strokes_and_icons_are_named),
        cmocka_unit_test(case_and_separators_make_no_difference),
        cmocka_unit_test(a_bad_map_is_refused_with_its_line),
        cmocka_unit_test(the_largest_map_is_read_whole_and_a_larger_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
