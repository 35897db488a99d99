/* Cascades, listeners, and misuse of the chip and board calls. */
#include "io/words.h"
#include "support/rig.h"

#include <string.h>

#define IDLE (SEGSIM_PIN_SCL | SEGSIM_PIN_SDA)

TEST(sixteen_chips_share_a_bus_a_clock_and_sync) {
    char chips[1024] = "pcf8576";
    for (unsigned i = 1; i < 16; i++) {
        segsim_append(chips, sizeof chips, "/pcf8576 sa0=%u sub=%u osc=external", i / 8, i % 8);
    }
    rig *bench = rig_open("%s", chips);
    assert_int_equal(segsim_board_add(bench->board, "gc8576", NULL), SEGSIM_ERROR_FULL);
    for (unsigned address = 0x70; address <= 0x72; address += 2) {
        rig_play(bench, "start / send %02X C8 E0 00", address);
        for (unsigned chip = 0; chip < 8; chip++) {
            rig_play(bench, "repeat 20 / send %X%X / end", address - 0x70, chip + 1);
            assert_null(strchr(bench->acks, 'N'));
        }
        rig_play(bench, "stop");
    }
    rig_play(bench, "wait 1h / wait 3ms");
    const segsim_levels leader = rig_levels(bench, 0);
    static const char *const numbers[] = {"0001", "0010", "0011", "0100",
                                          "0101", "0110", "0111", "1000"};
    for (size_t chip = 0; chip < 16; chip++) {
        assert_string_equal(rig_ram(bench, chip, 38, 1), chip < 8 ? "0000" : "0010");
        assert_string_equal(rig_ram(bench, chip, 39, 1), numbers[chip % 8]);
        const segsim_levels levels = rig_levels(bench, chip);
        assert_memory_equal(levels.com, leader.com, sizeof leader.com);
    }
    rig_close(bench);
}

TEST(a_byte_is_acked_by_the_chip_that_stores_its_last_column) {
    rig *bench = rig_open("gc8576 / gc8576 sub=1 osc=external");
    rig_play(bench, "start / send 70 27");
    rig_log(bench, SEGSIM_ON(SEGSIM_EVENT_BYTE));
    rig_play(bench, "send 81 / stop");
    assert_false(bench->log[0].event.byte.chip_acked);
    assert_true(bench->log[1].event.byte.chip_acked);
    assert_string_equal(rig_ram(bench, 0, 39, 1), "1000");
    assert_string_equal(rig_ram(bench, 1, 0, 1), "0001");
    rig_close(bench);
}

TEST(sync_is_one_low_phase_at_the_last_backplane) {
    rig *bench = rig_open("pcf8576 osc=external");
    rig_log(bench, SEGSIM_ON(SEGSIM_EVENT_SYNC));
    rig_play(bench, "clock 100kHz / wait 30ms");
    /* The frame starts at the first fall, 10 us; three of its four slots are 2160 clocks. */
    assert_int_equal(bench->logged, 2);
    assert_int_equal(bench->log[0].event.time_ns, 10000 + 2160 * 10000);
    assert_int_equal(bench->log[1].event.time_ns, 15000 + 2160 * 10000);
    rig_close(bench);
}

TEST(sync_pulls_a_follower_back_into_step) {
    rig *bench = rig_open("gc8576 / gc8576 sa0=1 osc=external");
    rig_play(bench, "i2c 70 C8 / i2c 72 D8 / wait 21ms / i2c 72 CA / wait 40ms");
    rig_log(bench, SEGSIM_ON(SEGSIM_EVENT_SYNC_JUMP));
    rig_play(bench, "i2c 72 C8 / wait 100ms");
    assert_int_equal(bench->logged, 1);
    assert_int_equal(bench->log[0].event.chip, 1);
    for (int i = 0; i < 50; i++) {
        rig_play(bench, "wait 777us");
        const segsim_levels leader = rig_levels(bench, 0);
        const segsim_levels follower = rig_levels(bench, 1);
        assert_memory_equal(follower.com, leader.com, sizeof leader.com);
    }
    rig_close(bench);
}

TEST(sync_can_come_from_off_the_board) {
    rig *bench = rig_open("gc8576 osc=external");
    rig_log(bench, SEGSIM_ON(SEGSIM_EVENT_SYNC_JUMP));
    assert_ok(segsim_board_set_clock(bench->board, 0, 100000000));
    /* At 100 kHz: low from the fall at 20 us, sampled at 25 us, acted on at 30 us. */
    assert_ok(segsim_board_drive(bench->board, 20000, IDLE | SEGSIM_PIN_SYNC_LOW));
    assert_ok(segsim_board_drive(bench->board, 25000, IDLE));
    assert_ok(segsim_board_advance(bench->board, SEGSIM_MS));
    assert_int_equal(bench->logged, 1);
    assert_int_equal(bench->log[0].event.time_ns, 30000);
    rig_close(bench);
}

TEST(followers_find_their_leader) {
    rig *bench = rig_open("gc8576 osc=external / bu9792 / gc8576 / pcf8576 / pcf8576 osc=external /"
                          "gc8576 osc=external cascade=1");
    static const size_t firsts[] = {0, 1, 0, 3, 3, 5};
    static const uint32_t rates_hz[] = {135000, 0, 135000, 184320, 184320, 50000};
    assert_int_equal(segsim_board_add(bench->board, "gc8576 cascade=2", NULL), SEGSIM_OK);
    segsim_error error;
    assert_int_equal(segsim_board_add(bench->board, "gc8576 cascade=2", &error),
                     SEGSIM_ERROR_ARGUMENT);
    assert_contains(error.message, "already has a chip that drives CLK");
    rig_play(bench, "clock 50kHz");
    for (size_t i = 0; i < COUNT_OF(firsts); i++) {
        assert_int_equal(segsim_board_cascade_of(bench->board, i), firsts[i]);
        assert_int_equal(rig_state(bench, i).clock_millihertz, rates_hz[i] * 1000);
    }
    rig_close(bench);
}

typedef struct window {
    segsim_board *board;
    unsigned steps;
    segsim_status reentry;
} window;

static void watch_one_frame(void *context, const segsim_event *event) {
    window *self = context;
    if (event->kind == SEGSIM_EVENT_WAKE) {
        segsim_board_listen(self->board, SEGSIM_ON(SEGSIM_EVENT_LEVELS), watch_one_frame, self);
    } else if (++self->steps == 8) {
        self->reentry = segsim_board_advance(self->board, event->time_ns);
        segsim_board_unlisten(self->board, watch_one_frame, self);
    }
}

TEST(a_listener_can_join_a_year_in_and_leave_again) {
    rig *bench = rig_open("bu9792");
    window self = {.board = bench->board};
    assert_ok(segsim_board_listen(bench->board, 0, watch_one_frame, &self));
    assert_ok(segsim_board_wake(bench->board, SEGSIM_SECOND * 365 * 86400, watch_one_frame, &self));
    rig_play(bench, "i2c 7C C8 / wait 2y");
    assert_int_equal(self.steps, 8);
    assert_int_equal(self.reentry, SEGSIM_ERROR_STATE);
    assert_int_equal(rig_state(bench, 0).frames, UINT64_C(80) * 2 * 365 * 86400);
    rig_close(bench);
}

static void halt(void *board, const segsim_event *event) {
    (void)event;
    segsim_board_halt(board);
}

TEST(a_halt_ends_the_call_under_way) {
    rig *bench = rig_open("pcf8576");
    assert_ok(segsim_board_listen(bench->board, SEGSIM_ON(SEGSIM_EVENT_FRAME), halt, bench->board));
    assert_int_equal(segsim_board_advance(bench->board, SEGSIM_TIME_MAX), SEGSIM_ERROR_HALTED);
    assert_int_equal(rig_state(bench, 0).frames, 1);
    assert_int_equal(segsim_master_start(bench->master), SEGSIM_ERROR_HALTED);
    rig_close(bench);
}

TEST(a_board_refuses_misuse) {
    rig *bench = rig_open("bu9792");
    segsim_board *board = bench->board;
    assert_ok(segsim_board_advance(board, 100));
    assert_int_equal(segsim_board_drive(board, 99, IDLE), SEGSIM_ERROR_TIME_BACKWARDS);
    assert_int_equal(segsim_board_advance(board, SEGSIM_NEVER), SEGSIM_ERROR_TIME_LIMIT);
    assert_int_equal(segsim_board_drive(board, 100, SEGSIM_PIN_SYNC_LOW << 1),
                     SEGSIM_ERROR_ARGUMENT);
    assert_int_equal(segsim_board_set_clock(board, 100, UINT32_MAX), SEGSIM_ERROR_ARGUMENT);
    assert_int_equal(segsim_board_add(board, "bu9792", NULL), SEGSIM_ERROR_STATE);
    assert_int_equal(segsim_board_add(board, "bu9793", NULL), SEGSIM_ERROR_INPUT);
    assert_int_equal(segsim_board_unlisten(board, halt, NULL), SEGSIM_ERROR_ARGUMENT);
    assert_int_equal(segsim_board_advance(NULL, 0), SEGSIM_ERROR_ARGUMENT);
    assert_null(segsim_board_chip(board, 1));
    assert_ok(segsim_board_advance(board, SEGSIM_TIME_MAX));
    rig_close(bench);
}

TEST(a_chip_refuses_misuse) {
    segsim_chip chip = {0};
    const segsim_part *part = segsim_part_find("BL55072A");
    assert_int_equal(segsim_chip_drive(&chip, 0, IDLE), SEGSIM_ERROR_ARGUMENT);
    assert_int_equal(segsim_chip_drive(NULL, 0, IDLE), SEGSIM_ERROR_ARGUMENT);
    assert_int_equal(segsim_chip_next_change(&chip), SEGSIM_NEVER);
    const segsim_chip_config bad[] = {{0},
                                      {.part = part, .sa0 = 1},
                                      {.part = part, .test2 = true},
                                      {.part = part, .oscillator_ppm = -1000000},
                                      {.part = segsim_part_find("gc8576"), .subaddress = 8}};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        assert_int_equal(segsim_chip_init(&chip, &bad[i]), SEGSIM_ERROR_ARGUMENT);
    }
    assert_ok(segsim_chip_init(&chip, &(segsim_chip_config){.part = part}));
    assert_ok(segsim_chip_drive(&chip, 10, IDLE));
    assert_int_equal(segsim_chip_drive(&chip, 9, IDLE), SEGSIM_ERROR_TIME_BACKWARDS);
    assert_int_equal(segsim_chip_drive(&chip, 10, 0x10), SEGSIM_ERROR_ARGUMENT);
    assert_int_equal(segsim_chip_advance(&chip, SEGSIM_TIME_MAX + 1), SEGSIM_ERROR_TIME_LIMIT);
    assert_int_equal(segsim_chip_levels(&chip, NULL), SEGSIM_ERROR_ARGUMENT);
}

TEST(a_snapshot_is_a_copy) {
    segsim_chip chip;
    assert_ok(segsim_chip_init(&chip, &(segsim_chip_config){.part = segsim_part_find("pcf8576")}));
    segsim_chip snapshot = chip;
    assert_ok(segsim_chip_advance(&chip, 3 * SEGSIM_SECOND));
    assert_ok(segsim_chip_advance(&snapshot, SEGSIM_SECOND));
    segsim_chip_state state;
    assert_ok(segsim_chip_inspect(&snapshot, &state));
    assert_int_equal(state.frames, 64);
    assert_ok(segsim_chip_inspect(&chip, &state));
    assert_int_equal(state.frames, 3 * 64);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sixteen_chips_share_a_bus_a_clock_and_sync),
        cmocka_unit_test(a_byte_is_acked_by_the_chip_that_stores_its_last_column),
        cmocka_unit_test(sync_is_one_low_phase_at_the_last_backplane),
        cmocka_unit_test(sync_pulls_a_follower_back_into_step),
        cmocka_unit_test(sync_can_come_from_off_the_board),
        cmocka_unit_test(followers_find_their_leader),
        cmocka_unit_test(a_listener_can_join_a_year_in_and_leave_again),
        cmocka_unit_test(a_halt_ends_the_call_under_way),
        cmocka_unit_test(a_board_refuses_misuse),
        cmocka_unit_test(a_chip_refuses_misuse),
        cmocka_unit_test(a_snapshot_is_a_copy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
