#include "support/glass_rig.h"
#include "support/unit.h"

#define YEAR (UINT64_C(365) * 24 * 3600 * SEGSIM_SECOND)
#define FRAME_9792 (SEGSIM_SECOND / 80)

typedef struct history {
    size_t settled, unsettled, slots;
    uint64_t repeated_ns, time_ns;
    segsim_pixels last;
} history;

static void record(void *context, const segsim_change *change) {
    history *seen = context;
    seen->settled += change->kind == SEGSIM_CHANGE_SETTLED;
    seen->unsettled += change->kind == SEGSIM_CHANGE_UNSETTLED;
    seen->slots += change->kind == SEGSIM_CHANGE_SLOT;
    if (change->kind == SEGSIM_CHANGE_REPEAT) {
        seen->repeated_ns += change->until_ns - change->time_ns;
    } else if (change->kind != SEGSIM_CHANGE_SLOT) {
        assert_true(change->time_ns >= seen->time_ns && change->time_ns >= change->began_ns);
        seen->time_ns = change->time_ns;
        seen->last = *change->pixels;
    }
}

static void watch(glass_rig *rig, history *seen) {
    *seen = (history){0};
    assert_ok(segsim_picture_watch(segsim_display_picture(rig->display), ~0U, record, seen));
}

static const uint8_t *columns_after(glass_rig *rig, uint64_t ns) {
    glass_rig_wait(rig, ns);
    return segsim_display_pixels(rig->display)->column;
}

TEST(every_drive_mode_shows_its_rows_and_no_others) {
    /* D2 is 11010010 on the wire; the RAM is all ones elsewhere. */
    static const struct {
        const char *chip, *transfer, *columns;
    } cases[] = {
        {"bu9792,ram=ones", "7C C8 00 D2", "\x0B\x04\x0F\x0F"},
        {"bu9792,ram=ones", "7C CC 00 D2", "\x0B\x04\x0F\x0F"},
        {"bu9792,ram=ones", "7C C8 A6 00 D2", "\x0B\x04\x0F\x0F"},
        {"bu9792,ram=ones", "7C CC A6 00 D2", "\x0B\x04\x0F\x0F"},
        {"bu9792", "7C C8 FE 00 D2", "\x0F\x0F\x0F\x0F"},
        {"pcf8576,ram=ones", "70 C9 00 D2", "\x01\x01\x00\x01"},
        {"pcf8576,ram=ones", "70 CA 00 D2", "\x03\x02\x00\x01"},
        {"pcf8576,ram=ones", "70 CE 00 D2", "\x03\x02\x00\x01"},
        {"pcf8576,ram=ones", "70 CB 00 D2", "\x03\x01\x05\x07"},
        {"gc8576,ram=ones", "70 CC 00 D2", "\x0B\x04\x0F\x0F"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        glass_rig rig = glass_rig_open(cases[i].chip, NULL);
        glass_rig_send(&rig, cases[i].transfer);
        assert_memory_equal(columns_after(&rig, 50 * SEGSIM_MS), cases[i].columns, 4);
        glass_rig_close(&rig);
    }
}

TEST(columns_count_on_across_chips) {
    glass_rig rig = glass_rig_open("bu9792", "pcf8576");
    glass_rig_send(&rig, "7C C8 EC 03 40");
    glass_rig_send(&rig, "70 C8 00 18");
    assert_memory_equal(columns_after(&rig, 50 * SEGSIM_MS) + 34, "\x00\x02\x08\x01\x00", 5);
    assert_int_equal(segsim_display_pixels(rig.display)->columns, 76);
    glass_rig_close(&rig);
}

TEST(a_chip_that_is_switched_off_goes_dark) {
    static const char *const cases[][3] = {{"bu9792", "7C C8 00 FF", "7C C0"},
                                           {"bu9792", "7C C8 00 FF", "7C EA"},
                                           {"pcf8576", "70 C8 00 FF", "70 C0"},
                                           {"pcf8576", "70 C9 00 FF", "70 C1"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        glass_rig rig = glass_rig_open(cases[i][0], NULL);
        history seen;
        watch(&rig, &seen);
        glass_rig_send(&rig, cases[i][1]);
        assert_int_not_equal(columns_after(&rig, 100 * SEGSIM_MS)[0], 0);
        glass_rig_send(&rig, cases[i][2]);
        assert_int_equal(columns_after(&rig, 100 * SEGSIM_MS)[0], 0);
        assert_int_equal(seen.settled, 2);
        glass_rig_close(&rig);
    }
}

TEST(a_board_without_power_or_vop_goes_dark_in_one_change) {
    for (int power = 0; power < 2; power++) {
        glass_rig rig = glass_rig_open("pcf8576,ram=ones", "pcf8576,sub=1,osc=external,ram=ones");
        history seen;
        watch(&rig, &seen);
        glass_rig_send(&rig, "70 C8");
        assert_int_equal(columns_after(&rig, 100 * SEGSIM_MS)[79], 0x0F);
        uint64_t now = segsim_board_time(rig.board);
        assert_ok(power ? segsim_board_power(rig.board, now, false)
                        : segsim_board_set_supply(rig.board, now, (segsim_supply){5000, 5000}));
        assert_int_equal(columns_after(&rig, 100 * SEGSIM_MS)[79], 0);
        assert_int_equal(seen.settled, 2);
        assert_int_equal(seen.time_ns, now);
        glass_rig_close(&rig);
    }
}

TEST(a_stopped_clock_leaves_the_selected_row) {
    glass_rig rig = glass_rig_open("bu9792,ram=ones", NULL);
    assert_ok(segsim_board_set_clock(rig.board, 0, 40960000));
    glass_rig_send(&rig, "7C E9 C8");
    assert_int_equal(columns_after(&rig, 4 * FRAME_9792 + FRAME_9792 * 5 / 8)[0], 0x0F);
    assert_ok(segsim_board_set_clock(rig.board, segsim_board_time(rig.board), 0));
    assert_int_equal(columns_after(&rig, 100 * SEGSIM_MS)[0], 1 << 2);
    assert_ok(segsim_board_set_clock(rig.board, segsim_board_time(rig.board), 40960000));
    assert_int_equal(columns_after(&rig, 2 * FRAME_9792)[0], 0x0F);
    glass_rig_close(&rig);
}

/* One transfer, at every phase of the frame, is one change. */
TEST(a_half_updated_picture_is_not_a_change) {
    static const char *const second_chips[] = {"pcf8576,sub=1,osc=external",
                                               "pcf8576,sub=1,oscillator=-20%"};
    static const char *const modes[] = {"70 C8", "70 C9", "70 CA", "70 CB"};
    for (size_t i = 0; i < COUNT_OF(second_chips) * COUNT_OF(modes); i++) {
        glass_rig rig = glass_rig_open("pcf8576", second_chips[i % 2]);
        history seen;
        watch(&rig, &seen);
        glass_rig_send(&rig, modes[i / 2]);
        glass_rig_wait(&rig, 50 * SEGSIM_MS);
        for (size_t update = 1; update <= 100; update++) {
            glass_rig_send(&rig, update % 2 ? "70 E0 24 FF FF FF FF" : "70 E0 24 00 00 00 00");
            const uint8_t *columns = columns_after(&rig, 70 * SEGSIM_MS + update * 997 * SEGSIM_US);
            assert_int_equal(seen.settled, update);
            assert_memory_equal(seen.last.column, columns, 80);
        }
        assert_int_equal(seen.unsettled, 0);
        glass_rig_close(&rig);
    }
}

TEST(a_wipe_of_two_frames_settles_and_a_shorter_one_shows_in_its_slots) {
    for (uint64_t phase = 0; phase < FRAME_9792; phase += SEGSIM_MS) {
        for (uint64_t frames = 1; frames <= 2; frames++) {
            glass_rig rig = glass_rig_open("bu9792", NULL);
            history seen;
            glass_rig_send(&rig, "7C C8 00 FF");
            glass_rig_wait(&rig, 50 * SEGSIM_MS + phase);
            watch(&rig, &seen);
            glass_rig_send(&rig, "7C 00 00");
            glass_rig_wait(&rig, frames * FRAME_9792);
            glass_rig_send(&rig, "7C 00 FF");
            glass_rig_wait(&rig, 50 * SEGSIM_MS);
            assert_int_equal(seen.settled, frames == 2 ? 2 : 0);
            assert_true(seen.slots >= 8);
            glass_rig_close(&rig);
        }
    }
}

TEST(a_picture_that_never_rests_is_still_reported) {
    glass_rig rig = glass_rig_open("bu9792", NULL);
    history seen;
    watch(&rig, &seen);
    for (size_t i = 0; i < 100; i++) {
        const uint8_t counter[] = {0xC8, 0x00, (uint8_t)(i * 37), (uint8_t)(i * 101)};
        assert_ok(segsim_master_write(rig.master, 0x3E, counter, sizeof counter));
        glass_rig_wait(&rig, 9 * SEGSIM_MS);
    }
    assert_true(seen.unsettled >= 10); /* one in five or six of the 75 frames */
    glass_rig_close(&rig);
}

TEST(idle_time_is_skipped_and_only_blink_repeats) {
    glass_rig rig = glass_rig_open("bu9792", NULL);
    history seen;
    watch(&rig, &seen);
    glass_rig_send(&rig, "7C C8 00 FF");
    assert_int_equal(columns_after(&rig, YEAR)[0], 0x0F);
    assert_true(seen.settled == 1 && seen.repeated_ns == 0 && seen.time_ns < 2 * FRAME_9792);
    glass_rig_send(&rig, "7C F2");
    assert_int_equal(columns_after(&rig, YEAR + 750 * SEGSIM_MS)[0], 0);
    assert_int_equal(columns_after(&rig, 500 * SEGSIM_MS)[0], 0x0F);
    /* At 1 Hz there are two changes a second, told one by one or as repeats. */
    assert_int_equal(seen.settled - 1 + 2 * seen.repeated_ns / SEGSIM_SECOND,
                     2 * (YEAR / SEGSIM_SECOND + 1));
    glass_rig_close(&rig);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_drive_mode_shows_its_rows_and_no_others),
        cmocka_unit_test(columns_count_on_across_chips),
        cmocka_unit_test(a_chip_that_is_switched_off_goes_dark),
        cmocka_unit_test(a_board_without_power_or_vop_goes_dark_in_one_change),
        cmocka_unit_test(a_stopped_clock_leaves_the_selected_row),
        cmocka_unit_test(a_half_updated_picture_is_not_a_change),
        cmocka_unit_test(a_wipe_of_two_frames_settles_and_a_shorter_one_shows_in_its_slots),
        cmocka_unit_test(a_picture_that_never_rests_is_still_reported),
        cmocka_unit_test(idle_time_is_skipped_and_only_blink_repeats),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
