/* The bus side: addresses, conditions at every bit, ties, the pad filter and the timing checks. */
#include "support/rig.h"

#include <inttypes.h>
#include <string.h>

#define SCL SEGSIM_PIN_SCL
#define SDA SEGSIM_PIN_SDA

TEST(only_the_parts_own_address_is_acked) {
    static const struct {
        const char *chip;
        unsigned write, read;
    } cases[] = {{"gc9792a", 0x7C, 0x7C},      {"gnv1792s", 0x7C, 0x7C},
                 {"bu9792", 0x7C, 0x7C},       {"bl55072a", 0x7C, 0x7D},
                 {"gc8576", 0x70, 0x70},       {"pcf8576", 0x70, 0x70},
                 {"gc8576 sa0=1", 0x72, 0x72}, {"pcf8576 sa0=1", 0x72, 0x72}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        rig *bench = rig_open("%s", cases[i].chip);
        for (unsigned address = 0; address <= 0xFF; address++) {
            /* Its own address, as a second byte, must not wake a chip that is ignoring the bus. */
            rig_play(bench, "i2c %02X %02X", address, cases[i].write);
            const char *expected = address == cases[i].read ? "AN" : "NN";
            assert_string_equal(bench->acks, address == cases[i].write ? "AA" : expected);
        }
        rig_close(bench);
    }
}

/* Sends the first clocks of "address, display on, pointer 2, FF, FF" and then a condition. */
static void check_cut(const segsim_part *part, unsigned clocks, const char *condition) {
    const unsigned bytes[] = {part->address * 2U, 0xC8, 0x02, 0xFF, 0xFF};
    rig *bench = rig_open("%s", part->name);
    rig_play(bench, "start");
    for (unsigned i = 0; i < clocks; i++) {
        rig_play(bench, "bits %u", i % 9 == 8 ? 1 : bytes[i / 9] >> (7 - i % 9) & 1);
    }
    rig_log(bench, SEGSIM_ON(SEGSIM_EVENT_START) | SEGSIM_ON(SEGSIM_EVENT_STOP));
    rig_play(bench, "%s / wait 1us", condition);

    /* In the ACK clock the chip holds SDA low, and no condition can be made. */
    if (clocks % 9 == 8) {
        assert_int_equal(bench->logged, 0);
        rig_play(bench, "stop / stop / wait 1us");
    } else {
        assert_int_equal(bench->logged, 1);
        assert_int_equal(bench->log[0].event.condition.cut_bits, clocks % 9);
        const segsim_chip_state state = rig_state(bench, 0);
        const unsigned data_clocks = clocks > 27 ? clocks - 27 : 0;
        const bool stores_nibbles = part->family == SEGSIM_FAMILY_9792;
        const unsigned columns = data_clocks / 9 * 2 + (stores_nibbles && data_clocks % 9 >= 4);
        assert_int_equal(state.bus,
                         strcmp(condition, "stop") == 0 ? SEGSIM_BUS_IDLE : SEGSIM_BUS_ADDRESS);
        assert_int_equal(state.registers.display_on, clocks >= 18);
        assert_int_equal(state.pointer, clocks >= 27 ? 2 + columns : 0);
        for (unsigned column = 0; column < part->segs; column++) {
            assert_int_equal(state.ram[column], column >= 2 && column < 2 + columns ? 0x0F : 0);
        }
    }
    rig_play(bench, "i2c %02X 10 60", bytes[0]);
    assert_string_equal(bench->acks, "AAA");
    assert_string_equal(rig_ram(bench, 0, 16, 1), "0110");
    rig_close(bench);
}

TEST(start_or_stop_at_every_bit_position) {
    for (size_t i = 0; segsim_part_at(i) != NULL; i++) {
        for (unsigned clocks = 0; clocks <= 45; clocks++) {
            check_cut(segsim_part_at(i), clocks, "start");
            check_cut(segsim_part_at(i), clocks, "stop");
        }
    }
}

TEST(a_read_can_be_ended_at_every_bit_that_leaves_sda_high) {
    for (unsigned clocks = 0; clocks < 8; clocks++) {
        rig *bench = rig_open("bl55072a ram=ones");
        rig_play(bench, "start / send 7D / repeat %u / bits 1 / end / stop", clocks);
        assert_int_equal(rig_state(bench, 0).bus, SEGSIM_BUS_IDLE);
        assert_int_equal(rig_state(bench, 0).pointer, 0);
        rig_close(bench);
    }
}

TEST(the_ack_runs_from_the_fall_of_clock_8_to_the_fall_of_clock_9) {
    static const struct {
        const char *chip;
        unsigned address, delay_ns;
    } cases[] = {{"bu9792", 0x7C, 0}, {"gc8576", 0x70, 100}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        rig *bench = rig_open("%s", cases[i].chip);
        rig_log(bench, SEGSIM_ON(SEGSIM_EVENT_SDA_DRIVE));
        rig_play(bench, "i2c %02X", cases[i].address);
        assert_int_equal(bench->logged, 2);
        /* START at 5 us, SCL falls at 10 us, and a clock takes 10 us. */
        assert_int_equal(bench->log[0].event.time_ns, 90000 + cases[i].delay_ns);
        assert_int_equal(bench->log[1].event.time_ns, 100000 + cases[i].delay_ns);
        rig_close(bench);
    }
}

TEST(sda_that_moves_with_scl_moves_while_scl_is_low) {
    static const char *const edges[] = {"sda-hold=0", "sda-setup=0"};
    for (size_t i = 0; i < 2 * COUNT_OF(edges); i++) {
        rig *bench = rig_open("%s", i % 2 == 0 ? "bu9792" : "pcf8576");
        rig_play(bench, "timing %s / i2c %s 00 A5", edges[i / 2], i % 2 == 0 ? "7C" : "70");
        assert_string_equal(rig_ram(bench, 0, 0, 2), "1010 0101");
        rig_close(bench);
    }

    rig *bench = rig_open("bu9792");
    rig_log(bench, SEGSIM_ON(SEGSIM_EVENT_START) | SEGSIM_ON(SEGSIM_EVENT_STOP));
    assert_ok(segsim_board_drive(bench->board, 1000, 0));
    assert_ok(segsim_board_drive(bench->board, 9000, SCL | SDA));
    assert_int_equal(bench->logged, 0);
    rig_close(bench);
}

TEST(the_8576_swallows_pulses_of_up_to_100_ns) {
    for (unsigned width = 99; width <= 101; width++) {
        rig *bench = rig_open("gc8576");
        rig_log(bench, SEGSIM_ON(SEGSIM_EVENT_SPIKE));
        rig_play(bench, "glitch sda %uns / start / send 70 00 / glitch scl %uns / send 00 / stop",
                 width, width);
        assert_int_equal(bench->logged, width <= 100 ? 2 : 0);
        assert_string_equal(rig_ram(bench, 0, 0, 1), width <= 100 ? "0000" : "1000");
        rig_close(bench);
    }

    rig *bench = rig_open("bu9792");
    rig_play(bench, "start / send 7C 00 / glitch scl 1ns / send 00 / stop");
    assert_string_equal(rig_ram(bench, 0, 0, 1), "1000");
    rig_close(bench);
}

TEST(handing_sda_over_for_an_ack_is_no_spike) {
    for (unsigned hold = 0; hold <= 250; hold += 25) {
        rig *bench = rig_open("pcf8576 / pcf8576 sub=1 osc=external");
        rig_log(bench, SEGSIM_ON(SEGSIM_EVENT_SPIKE));
        rig_play(bench, "timing sda-hold=%uns / i2c 70 00 00 00", hold);
        assert_string_equal(bench->acks, "AAAA");
        assert_int_equal(bench->logged, 0);
        rig_close(bench);
    }
}

static size_t breaches_at(const char *chip, unsigned address, segsim_interval interval,
                          uint64_t ns) {
    rig *bench = rig_open("%s", chip);
    rig_log(bench, SEGSIM_ON(SEGSIM_EVENT_TIMING));
    rig_play(bench, "speed 50kHz / timing %s=%" PRIu64 "ns / i2c %02X C8 Sr %02X 55 / i2c %02X",
             segsim_interval_name(interval), ns, address, address, address);
    assert_int_equal(rig_state(bench, 0).shortest_ns[interval], ns);
    size_t count = 0;
    for (size_t i = 0; i < bench->logged; i++) {
        count += bench->log[i].event.timing.interval == interval;
    }
    rig_close(bench);
    return count;
}

TEST(each_interval_is_quiet_at_its_limit_and_reported_under_it) {
    /* In the order of segsim_interval. 0: no limit, or none that gets through the filter. */
    static const struct {
        const char *chip;
        unsigned address;
        uint64_t least_ns[SEGSIM_INTERVALS];
    } cases[] = {
        {"gc9792a", 0x7C, {2500, 600, 1300, 100, 100, 1300, 600, 600, 600}},
        {"bl55072a", 0x7C, {2500, 600, 1300, 100, 100, 1300, 600, 600, 600}},
        {"gc8576", 0x70, {0, 0, 0, 50, 0, 4700, 100, 0, 200}},
        {"pcf8576", 0x70, {10000, 4000, 4700, 250, 0, 4700, 4000, 4700, 4000}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        for (segsim_interval interval = 0; interval < SEGSIM_INTERVALS; interval++) {
            const uint64_t least_ns = cases[i].least_ns[interval];
            if (least_ns > 0) {
                assert_int_equal(breaches_at(cases[i].chip, cases[i].address, interval, least_ns),
                                 0);
                assert_true(breaches_at(cases[i].chip, cases[i].address, interval, least_ns - 1));
            }
        }
    }
}

TEST(a_targets_own_sda_changes_are_not_timed) {
    rig *bench = rig_open("bl55072a ram=random / bu9792");
    rig_log(bench, SEGSIM_ON(SEGSIM_EVENT_TIMING));
    rig_play(bench, "speed 400kHz / i2c 7C 00 FF 00 AA Sr 7D r9");
    assert_int_equal(bench->logged, 0);
    rig_close(bench);
}

TEST(a_passive_chip_reports_its_ack_and_leaves_the_wire_alone) {
    rig *bench = rig_open("bu9792");
    assert_ok(segsim_board_set_passive(bench->board, true));
    rig_log(bench, SEGSIM_ON(SEGSIM_EVENT_BYTE));
    rig_play(bench, "i2c 7C");
    assert_false(bench->log[0].event.byte.acked);
    assert_true(bench->log[0].event.byte.chip_acked);
    rig_close(bench);
}

TEST(joining_a_busy_bus_is_not_a_start) {
    rig *bench = rig_open("pcf8576");
    rig_log(bench, SEGSIM_ON(SEGSIM_EVENT_START) | SEGSIM_ON(SEGSIM_EVENT_TIMING));
    assert_ok(segsim_board_join_bus(bench->board, 0, true, false));
    assert_ok(segsim_board_drive(bench->board, 10, 0));
    assert_ok(segsim_board_advance(bench->board, 1000));
    assert_int_equal(bench->logged, 0);
    rig_close(bench);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_parts_own_address_is_acked),
        cmocka_unit_test(start_or_stop_at_every_bit_position),
        cmocka_unit_test(a_read_can_be_ended_at_every_bit_that_leaves_sda_high),
        cmocka_unit_test(the_ack_runs_from_the_fall_of_clock_8_to_the_fall_of_clock_9),
        cmocka_unit_test(sda_that_moves_with_scl_moves_while_scl_is_low),
        cmocka_unit_test(the_8576_swallows_pulses_of_up_to_100_ns),
        cmocka_unit_test(handing_sda_over_for_an_ack_is_no_spike),
        cmocka_unit_test(each_interval_is_quiet_at_its_limit_and_reported_under_it),
        cmocka_unit_test(a_targets_own_sda_changes_are_not_timed),
        cmocka_unit_test(a_passive_chip_reports_its_ack_and_leaves_the_wire_alone),
        cmocka_unit_test(joining_a_busy_bus_is_not_a_start),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
