/* Numbers with units, and chips as text. */
#include "io/quantity.h"
#include "support/unit.h"

#include <segsim/board.h>

TEST(times_are_read_exactly) {
    static const struct {
        const char *text;
        uint64_t ns;
    } cases[] = {{"0", 0},
                 {"1ns", 1},
                 {"1.5ms", 1500000},
                 {"1,5 MS", 1500000},
                 {".25us", 250},
                 {"2\xC2\xB5s", 2000},
                 {"0,125s", 125000000},
                 {"1.5min", 90000000000},
                 {"1y", 31536000000000000},
                 {"12.500001000ms", 12500001}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint64_t ns;
        assert_true(segsim_parse_time(cases[i].text, &ns, NULL));
        assert_int_equal(ns, cases[i].ns);
        assert_true(segsim_parse_time(segsim_format_exact_time(ns).text, &ns, NULL));
        assert_int_equal(ns, cases[i].ns);
    }
}

TEST(a_bad_time_is_refused_with_its_cause) {
    static const char *const cases[][2] = {{"", "missing"},
                                           {"5", "not a time"},
                                           {"-1ms", "not a time"},
                                           {"ms", "not a time"},
                                           {"1e3ns", "not a time"},
                                           {"0.5ns", "finer than 1 ns"},
                                           {"147y", "too large"},
                                           {"99999999999999999999999ns", "too large"},
                                           {"1,000ms", "decimals or thousands"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint64_t ns;
        segsim_error error;
        assert_false(segsim_parse_time(cases[i][0], &ns, &error));
        assert_contains(error.message, cases[i][1]);
    }
}

TEST(frequencies_voltages_and_percentages) {
    uint64_t millihertz;
    int32_t value;
    assert_true(segsim_parse_frequency("32.768kHz", &millihertz, NULL));
    assert_int_equal(millihertz, 32768000);
    assert_true(segsim_parse_frequency("1MHz", &millihertz, NULL));
    assert_int_equal(millihertz, 1000000000);
    assert_true(segsim_parse_voltage("-0,5", &value, NULL));
    assert_int_equal(value, -500);
    assert_true(segsim_parse_voltage("3300mV", &value, NULL));
    assert_int_equal(value, 3300);
    assert_true(segsim_parse_percent("-2.5%", &value, NULL));
    assert_int_equal(value, -25000);
    assert_false(segsim_parse_oscillator("-91%", &value, NULL));
}

TEST(bytes_in_every_spelling) {
    static const char *const good[] = {"7C", "7c", "0x7C", "0X7c", "7Ch", "07CH", "0b01111100"};
    static const char *const bad[] = {"",   "124",  "0x",    "0x17C",
                                      "7G", "100h", "0b012", "0b101111100"};
    uint8_t byte;
    for (size_t i = 0; i < COUNT_OF(good); i++) {
        assert_true(segsim_parse_byte(good[i], &byte, NULL));
        assert_int_equal(byte, 0x7C);
    }
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        assert_false(segsim_parse_byte(bad[i], &byte, NULL));
    }
    assert_true(segsim_parse_byte("0B", &byte, NULL));
    assert_int_equal(byte, 0x0B);
    assert_true(segsim_parse_byte("0B1h", &byte, NULL));
    assert_int_equal(byte, 0xB1);
}

TEST(a_window_may_lack_either_end) {
    uint64_t from_ns, to_ns;
    assert_true(segsim_parse_window("1.5ms..2s", &from_ns, &to_ns, NULL));
    assert_true(from_ns == 1500000 && to_ns == 2000000000);
    assert_true(segsim_parse_window("1s..", &from_ns, &to_ns, NULL));
    assert_true(from_ns == 1000000000 && to_ns == SEGSIM_NEVER);
    assert_true(segsim_parse_window("..5us", &from_ns, &to_ns, NULL));
    assert_true(from_ns == 0 && to_ns == 5000);
    static const char *const bad[] = {"1s", "2s..1s", "1s..1s", "..0", "1..2", "1s..200y"};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        assert_false(segsim_parse_window(bad[i], &from_ns, &to_ns, NULL));
    }
}

TEST(quantities_are_written_to_four_figures) {
    assert_string_equal(segsim_format_time(1334).text, "1.334 us");
    assert_string_equal(segsim_format_time(12345678).text, "12.35 ms");
    assert_string_equal(segsim_format_time(999960).text, "1 ms");
    assert_string_equal(segsim_format_time(0).text, "0 ns");
    assert_string_equal(segsim_format_frequency(32768000).text, "32.77 kHz");
    assert_string_equal(segsim_format_voltage(-500).text, "-0.5 V");
}

TEST(a_chip_reads_back_as_it_is_written) {
    segsim_chip_config config;
    char text[128];
    assert_ok(segsim_chip_config_parse(
        &config, "GC8576,SA0=1,sub = 7;osc=External ram=random,seed=9,oscillator=-2,5 %", NULL));
    assert_string_equal(segsim_chip_config_format(&config, text, sizeof text),
                        "gc8576 sa0=1 sub=7 seed=9 osc=external ram=random oscillator=-2.5%");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(times_are_read_exactly),
        cmocka_unit_test(a_bad_time_is_refused_with_its_cause),
        cmocka_unit_test(frequencies_voltages_and_percentages),
        cmocka_unit_test(bytes_in_every_spelling),
        cmocka_unit_test(a_window_may_lack_either_end),
        cmocka_unit_test(quantities_are_written_to_four_figures),
        cmocka_unit_test(a_chip_reads_back_as_it_is_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
