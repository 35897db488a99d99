#include "support/glass_rig.h"
#include "support/unit.h"

#include <math.h>

#define VOP 3.3
#define YEAR (UINT64_C(365) * 24 * 3600 * SEGSIM_SECOND)

#define assert_near(actual, expected) assert_float_equal((float)(actual), (float)(expected), 2e-4F)

static glass_rig analysed(const char *chip, uint64_t from_ns, uint64_t to_ns) {
    glass_rig rig = glass_rig_open(chip, NULL);
    assert_ok(segsim_display_analyse(rig.display, from_ns, to_ns));
    return rig;
}

static const segsim_measurement *measure_after(glass_rig *rig, uint64_t ns) {
    glass_rig_wait(rig, ns);
    const segsim_measurement *result = segsim_display_measure(rig->display);
    assert_non_null(result);
    return result;
}

static const segsim_chip_measurement *first_chip(const glass_rig *rig) {
    return segsim_analysis_chip(segsim_display_analysis(rig->display), 0);
}

static void set_vop(glass_rig *rig, int32_t millivolts) {
    segsim_supply supply = {.vdd_mv = 5000, .vlcd_mv = 5000 - millivolts};
    assert_ok(segsim_board_set_supply(rig->board, segsim_board_time(rig->board), supply));
}

/* In Vop: a pixel sees `selected` in its own slot, and 1/bias in each of the others. */
static double rms(double selected, double backplanes, double bias) {
    return sqrt((selected * selected + (backplanes - 1) / (bias * bias)) / backplanes);
}

TEST(every_mode_has_its_rms_and_no_dc) {
    static const struct {
        const char *chip, *transfer;
        double backplanes, bias, frame_hz;
        uint64_t frames;
    } cases[] = {
        {"pcf8576", "70 C9 00 D2", 1, 2, 64, 1},
        {"pcf8576", "70 CE 00 D2", 2, 2, 64, 1},
        {"pcf8576", "70 CA 00 D2", 2, 3, 64, 1},
        {"pcf8576", "70 CF 00 D2", 3, 2, 64, 1},
        {"pcf8576", "70 CB 00 D2", 3, 3, 64, 1},
        {"pcf8576", "70 CC 00 D2", 4, 2, 64, 1},
        {"pcf8576", "70 D8 00 D2", 4, 3, 64, 1},
        {"gc8576", "70 C8 00 D2", 4, 3, 135000.0 / 2112, 1},
        {"bu9792", "7C C8 00 D2", 4, 3, 80, 1},
        {"bu9792", "7C C8 A6 00 D2", 4, 3, 80, 2},
        {"bl55072a", "7C C8 BE 00 D2", 4, 3, 25600.0 / 480, 2},
    };
    /* The ends fall in every phase of a frame, and of a skip. */
    for (size_t i = 0; i < COUNT_OF(cases) * 40; i++) {
        size_t mode = i % COUNT_OF(cases);
        double bias = cases[mode].bias;
        double on = VOP * rms(1, cases[mode].backplanes, bias);
        double off = VOP * rms(1 - 2 / bias, cases[mode].backplanes, bias);
        glass_rig rig = analysed(cases[mode].chip, SEGSIM_NEVER, 0);
        glass_rig_send(&rig, cases[mode].transfer);
        const segsim_measurement *result = measure_after(&rig, (70 + i) * SEGSIM_MS);
        assert_int_equal(result->on.pixels, 4);
        assert_near(result->on.min_v, on);
        assert_near(result->on.max_v, on);
        assert_near(result->off.min_v, off);
        assert_near(result->off.max_v, off);
        assert_near(result->ratio, off > 0 ? on / off : 0);
        assert_true(result->worst_dc_v == 0);
        assert_near(first_chip(&rig)->frame_hz, cases[mode].frame_hz);
        assert_int_equal(first_chip(&rig)->frames, cases[mode].frames);
        glass_rig_close(&rig);
    }
}

/* An off SEG is at the midpoint, so each other lit pixel of the column adds half of Vop. */
TEST(the_9792_at_half_bias_depends_on_the_column) {
    static const char *const transfers[] = {"7C CC 00 08 CE F0", "7C CC A6 00 08 CE F0"};
    for (size_t i = 0; i < COUNT_OF(transfers); i++) {
        glass_rig rig = analysed("bu9792", SEGSIM_NEVER, 0);
        glass_rig_send(&rig, transfers[i]);
        const segsim_measurement *result = measure_after(&rig, 100 * SEGSIM_MS);
        for (size_t lit = 0; lit <= 4; lit++) {
            for (size_t com = 0; com < SEGSIM_COMS; com++) {
                double square = com < lit ? 1 + ((double)lit - 1) / 4 : (1 + (double)lit) / 4;
                const segsim_pixel_voltage *pixel =
                    segsim_analysis_pixel(segsim_display_analysis(rig.display), lit, com);
                assert_int_equal(pixel->state, com < lit ? SEGSIM_PIXEL_ON : SEGSIM_PIXEL_OFF);
                assert_near(pixel->rms_v, VOP * sqrt(square / 4));
            }
        }
        assert_near(result->on.min_v, VOP / 2);
        assert_near(result->off.min_v, VOP / 4);
        assert_near(result->ratio, 1);
        assert_true(result->worst_dc_v == 0);
        glass_rig_close(&rig);
    }
}

TEST(a_window_follows_the_supply_and_is_of_whole_frames) {
    for (int skipping = 0; skipping < 2; skipping++) {
        glass_rig rig = analysed("bu9792", 1007 * SEGSIM_MS, 3020 * SEGSIM_MS);
        if (!skipping) {
            glass_rig_forbid_skipping(&rig);
        }
        glass_rig_send(&rig, "7C C8 A6 00 FF");
        glass_rig_wait(&rig, 500 * SEGSIM_MS);
        assert_null(segsim_display_measure(rig.display));
        set_vop(&rig, 3000);
        glass_rig_wait(&rig, 1500 * SEGSIM_MS);
        uint64_t raised_ns = segsim_board_time(rig.board);
        set_vop(&rig, 4000);
        glass_rig_wait(&rig, 1500 * SEGSIM_MS);
        set_vop(&rig, 5000);
        const segsim_measurement *result = measure_after(&rig, SEGSIM_SECOND);
        const segsim_chip_measurement *chip = first_chip(&rig);
        assert_in_range(chip->from_ns, 982 * SEGSIM_MS, 1007 * SEGSIM_MS);
        assert_in_range(chip->to_ns, 2995 * SEGSIM_MS, 3020 * SEGSIM_MS);
        assert_int_equal(chip->to_ns - chip->from_ns, chip->frames * SEGSIM_SECOND / 80);
        assert_int_equal(chip->frames % 2, 0);
        double low = (double)(raised_ns - chip->from_ns) / (double)(chip->to_ns - chip->from_ns);
        assert_near(result->off.max_v, sqrt(9 * low + 16 * (1 - low)) / 3);
        glass_rig_close(&rig);
    }
}

TEST(a_window_of_a_year_counts_what_was_skipped) {
    glass_rig rig = analysed("pcf8576", SEGSIM_SECOND, YEAR + SEGSIM_SECOND);
    glass_rig_send(&rig, "70 C9 F1 00 80");
    const segsim_measurement *result = measure_after(&rig, 2 * YEAR);
    assert_int_equal(first_chip(&rig)->frames, YEAR / SEGSIM_SECOND * 64);
    assert_true(result->changed == 1 && result->on.pixels == 0 && result->off.pixels == 39);
    /* Blinking in static mode is Vop for half the time, and 0 V for the rest. */
    assert_near(segsim_analysis_pixel(segsim_display_analysis(rig.display), 0, 0)->rms_v,
                VOP * sqrt(0.5));
    assert_true(result->worst_dc_v == 0);
    glass_rig_close(&rig);
}

TEST(a_window_inside_a_frame_gives_the_frame_before) {
    glass_rig rig = analysed("bu9792", 104 * SEGSIM_MS, 105 * SEGSIM_MS);
    glass_rig_send(&rig, "7C C8 00 FF");
    assert_near(measure_after(&rig, SEGSIM_SECOND)->on.min_v, VOP / sqrt(3));
    assert_int_equal(first_chip(&rig)->frames, 1);
    assert_in_range(first_chip(&rig)->to_ns, 100 * SEGSIM_MS, 104 * SEGSIM_MS);
    glass_rig_close(&rig);
}

TEST(a_stopped_clock_is_dc_and_no_power_is_nothing) {
    glass_rig rig = analysed("bu9792", SEGSIM_NEVER, 0);
    glass_rig_send(&rig, "7C C8 05 F0");
    glass_rig_wait(&rig, 104 * SEGSIM_MS); /* in phase A of COM1, the ninth time */
    glass_rig_send(&rig, "7C E9");
    const segsim_measurement *result = measure_after(&rig, 100 * SEGSIM_MS);
    assert_near(result->worst_dc_v, VOP);
    assert_true(result->worst_dc_pixel.seg == 5 && result->worst_dc_pixel.com == 1);
    assert_true(first_chip(&rig)->frame_hz == 0);
    assert_ok(segsim_board_power(rig.board, segsim_board_time(rig.board), false));
    result = measure_after(&rig, SEGSIM_MS);
    assert_true(result->worst_dc_v == 0 && result->on.pixels + result->off.pixels == 0);
    glass_rig_close(&rig);
}

TEST(a_disabled_chip_is_measured_from_its_last_step) {
    glass_rig rig = analysed("pcf8576", SEGSIM_NEVER, 0);
    glass_rig_send(&rig, "70 C8 00 FF");
    glass_rig_wait(&rig, 100 * SEGSIM_MS);
    glass_rig_send(&rig, "70 C0");
    assert_int_equal(measure_after(&rig, YEAR)->on.pixels, 0);
    assert_in_range(first_chip(&rig)->from_ns, 100 * SEGSIM_MS, 117 * SEGSIM_MS);
    glass_rig_close(&rig);
}

TEST(the_threshold_parts_ghosts_from_faint_strokes) {
    /* Off is Vop / 3 and on is Vop / sqrt(3), against 1 V. */
    static const struct {
        int32_t vop_mv;
        size_t ghosting, faint;
    } cases[] = {{3000, 1, 0}, {2999, 0, 0}, {1733, 0, 0}, {1731, 0, 2}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        glass_rig rig = analysed("bu9792", SEGSIM_NEVER, 0);
        glass_rig_map(&rig, "threshold 1V\ndigit a=0:0 b=0:1 c=0:2");
        set_vop(&rig, cases[i].vop_mv);
        glass_rig_send(&rig, "7C C8 00 CF");
        const segsim_measurement *result = measure_after(&rig, 100 * SEGSIM_MS);
        assert_int_equal(result->ghosting, cases[i].ghosting);
        assert_int_equal(result->faint, cases[i].faint);
        assert_near(result->least_vop_v, sqrt(3));
        assert_near(result->greatest_vop_v, 3);
        glass_rig_close(&rig);
    }
}

TEST(misuse_is_refused) {
    glass_rig rig = glass_rig_open("bu9792", NULL);
    assert_null(segsim_display_measure(rig.display));
    assert_int_equal(segsim_display_analyse(rig.display, 2, 1), SEGSIM_ERROR_ARGUMENT);
    assert_ok(segsim_display_analyse(rig.display, 0, SEGSIM_NEVER));
    assert_int_equal(segsim_display_analyse(rig.display, 0, 1), SEGSIM_ERROR_STATE);
    assert_null(segsim_analysis_pixel(segsim_display_analysis(rig.display), 36, 0));
    assert_null(segsim_analysis_chip(segsim_display_analysis(rig.display), 1));
    glass_rig_close(&rig);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_mode_has_its_rms_and_no_dc),
        cmocka_unit_test(the_9792_at_half_bias_depends_on_the_column),
        cmocka_unit_test(a_window_follows_the_supply_and_is_of_whole_frames),
        cmocka_unit_test(a_window_of_a_year_counts_what_was_skipped),
        cmocka_unit_test(a_window_inside_a_frame_gives_the_frame_before),
        cmocka_unit_test(a_stopped_clock_is_dc_and_no_power_is_nothing),
        cmocka_unit_test(a_disabled_chip_is_measured_from_its_last_step),
        cmocka_unit_test(the_threshold_parts_ghosts_from_faint_strokes),
        cmocka_unit_test(misuse_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
