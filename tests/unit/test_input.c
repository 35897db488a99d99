#include "io/input.h"
#include "support/unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BYTES(text) (text), sizeof(text) - 1

/* Each line with | after it, then the error if there was one. */
static const char *lines_of(const char *bytes, size_t size) {
    static char joined[4096];
    segsim_error error = {""};
    segsim_input *input = segsim_input_from_memory("f", bytes, size, &error);
    size_t length = 0;
    char *line = NULL;
    while (segsim_input_read_line(input, &line, &error) && line != NULL) {
        length += (size_t)snprintf(joined + length, sizeof joined - length, "%.40s|", line);
    }
    (void)snprintf(joined + length, sizeof joined - length, "%s", error.message);
    segsim_input_close(input);
    return joined;
}

TEST(every_line_end_reads_alike) {
    assert_string_equal(lines_of(BYTES("a\n\nb\n")), "a||b|");
    assert_string_equal(lines_of(BYTES("a\r\n\r\nb\r\n")), "a||b|");
    assert_string_equal(lines_of(BYTES("a\r\rb\r")), "a||b|");
    assert_string_equal(lines_of(BYTES("a\n\nb")), "a||b|");
    assert_string_equal(lines_of(BYTES("a\n\nb\032")), "a||b|");
    assert_string_equal(lines_of(BYTES("")), "");
}

TEST(every_unicode_form_reads_alike) {
    const char *expected = "1\xC2\xB5|2|";
    assert_string_equal(lines_of(BYTES("\357\273\2771\302\265\n2")), expected);
    assert_string_equal(lines_of(BYTES("\377\3761\0\265\0\n\0002\0")), expected);
    assert_string_equal(lines_of(BYTES("\376\377\0001\0\265\0\n\0002")), expected);
    assert_string_equal(lines_of(BYTES("1\0\265\0\n\0002\0")), expected);
    assert_string_equal(lines_of(BYTES("\0001\0\265\0\n\0002")), expected);
    assert_string_equal(lines_of(BYTES("\377\376\0\0001\0\0\0\265\0\0\0\n\0\0\0002\0\0\0")),
                        expected);
}

TEST(code_pages_become_utf8) {
    assert_string_equal(lines_of(BYTES("# \xCF\xD4\xCA\xBE")), "# \xE6\x98\xBE\xE7\xA4\xBA|");
    assert_string_equal(lines_of(BYTES("5 \265s, 20 \260C")), "5 \302\265s, 20 \302\260C|");
    assert_string_equal(lines_of(BYTES("Gr\366\337e")), "Gr\303\266\303\237e|");
    assert_string_equal(lines_of(BYTES("\x81")), "\xC2\x81|"); /* which CP1252 lacks */
}

TEST(binary_data_is_refused) {
    assert_contains(lines_of(BYTES("\177ELF\2\1\1\0\0\0\0\0\0\0\0\0")), "f: this is binary");
    assert_contains(lines_of(BYTES("\1\2\3\4\5 abc")), "f: this is binary");
    assert_contains(lines_of(BYTES("\377\376a\0b")), "ends inside a character");
}

#define BLOCK ((size_t)65536)

TEST(a_block_may_end_anywhere) {
    static char text[BLOCK + 8];
    memset(text, 'a', sizeof text);
    text[BLOCK - 1] = '\r';
    text[BLOCK] = '\n';
    assert_contains(lines_of(text, BLOCK + 2), "aaa|a|");
    text[BLOCK + 2] = '\0';
    assert_contains(lines_of(text, BLOCK + 4), "f:2: this is binary");

    /* U+1F600, whose two halves lie in two blocks. */
    static const char ending[] = {'\n', 0, 0x3D, (char)0xD8, 0x00, (char)0xDE};
    for (size_t i = 0; i < BLOCK; i++) {
        text[i] = i % 2 == 0 ? 'a' : '\0';
    }
    memcpy(text + BLOCK - 4, ending, sizeof ending);
    assert_contains(lines_of(text, BLOCK + 2), "a|\xF0\x9F\x98\x80|");
}

TEST(a_line_has_a_limit) {
    static char text[SEGSIM_MAX_LINE_BYTES + 1];
    memset(text, 'a', sizeof text);
    assert_null(strstr(lines_of(text, sizeof text - 1), "limit"));
    assert_contains(lines_of(text, sizeof text), "f:1: the line is longer than the limit");
}

TEST(peeking_uses_nothing_up) {
    segsim_input *input = segsim_input_from_memory("f", BYTES("\357\273\277ab\n"), NULL);
    size_t size = 0;
    assert_memory_equal(segsim_input_peek_bytes(input, &size), "\357\273\277ab\n", 6);
    assert_int_equal(size, 6);
    assert_string_equal(segsim_input_peek_text(input, NULL), "ab\n");
    char *line = NULL;
    assert_true(segsim_input_read_line(input, &line, NULL));
    assert_string_equal(line, "ab");
    assert_int_equal(segsim_input_line_number(input), 1);
    segsim_input_close(input);
}

TEST(a_refused_peek_does_not_leave_an_empty_file) {
    segsim_error error;
    segsim_input *input = segsim_input_from_memory("f", BYTES("some text, then \0 more"), NULL);
    assert_null(segsim_input_peek_text(input, NULL));
    char *line = NULL;
    assert_false(segsim_input_read_line(input, &line, &error));
    assert_contains(error.message, "f: this is binary");
    segsim_input_close(input);
}

TEST(a_path_that_is_no_file_is_explained) {
    segsim_error error;
    assert_null(segsim_input_open("/", &error));
    assert_contains(error.message, "/: this is a directory");
    assert_null(segsim_input_open("no/such/file", &error));
    assert_contains(error.message, "no/such/file: cannot open");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_line_end_reads_alike),
        cmocka_unit_test(every_unicode_form_reads_alike),
        cmocka_unit_test(code_pages_become_utf8),
        cmocka_unit_test(binary_data_is_refused),
        cmocka_unit_test(a_block_may_end_anywhere),
        cmocka_unit_test(a_line_has_a_limit),
        cmocka_unit_test(peeking_uses_nothing_up),
        cmocka_unit_test(a_refused_peek_does_not_leave_an_empty_file),
        cmocka_unit_test(a_path_that_is_no_file_is_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
