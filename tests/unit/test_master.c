/* The bus master: its timing, as a chip measures it, and its whole transfers. */
#include "support/rig.h"

static segsim_chip_state measure(const char *lines) {
    rig *bench = rig_open("bl55072a");
    rig_play(bench, "%s / i2c 7C 00 55 Sr 7D r2 / i2c 7C", lines);
    assert_string_equal(bench->acks, "AAAAANA");
    const segsim_chip_state state = rig_state(bench, 0);
    rig_close(bench);
    return state;
}

TEST(each_speed_keeps_the_timing_of_its_i2c_mode) {
    /* The I2C specification's least times, in the order of segsim_interval, and 100 ns of hold. */
    static const struct {
        const char *line;
        uint64_t least_ns[SEGSIM_INTERVALS];
    } modes[] = {
        {"speed 100kHz", {10000, 4000, 4700, 250, 100, 4700, 4000, 4700, 4000}},
        {"speed 400kHz", {2500, 600, 1300, 100, 100, 1300, 600, 600, 600}},
        {"speed 1MHz", {1000, 260, 500, 50, 100, 500, 260, 260, 260}},
    };
    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        const segsim_chip_state state = measure(modes[i].line);
        assert_int_equal(state.shortest_ns[SEGSIM_SCL_PERIOD], modes[i].least_ns[0]);
        for (size_t interval = 0; interval < SEGSIM_INTERVALS; interval++) {
            assert_in_range(state.shortest_ns[interval], modes[i].least_ns[interval], 10000);
        }
    }
}

TEST(a_partner_interval_gives_way) {
    segsim_chip_state state = measure("timing scl-high=1us");
    assert_int_equal(state.shortest_ns[SEGSIM_SCL_LOW], 9000);
    state = measure("timing scl-high=1us scl-low=2us");
    assert_int_equal(state.shortest_ns[SEGSIM_SCL_HIGH], 1000);
    assert_int_equal(state.shortest_ns[SEGSIM_SCL_PERIOD], 3000);
    state = measure("timing sda-hold=1us sda-setup=2us");
    assert_int_equal(state.shortest_ns[SEGSIM_SDA_HOLD], 1000);
    assert_int_equal(state.shortest_ns[SEGSIM_SCL_LOW], 3000);
    state = measure("timing scl-period=4us scl-low=3us sda-setup=1us");
    assert_int_equal(state.shortest_ns[SEGSIM_SCL_HIGH], 1000);
    assert_int_equal(state.shortest_ns[SEGSIM_SDA_HOLD], 2000);
    state = measure("timing scl-high=1us / speed 100kHz / timing scl-low=2us");
    assert_int_equal(state.shortest_ns[SEGSIM_SCL_HIGH], 8000);
    state = measure("timing sda-hold=20us");
    assert_int_equal(state.shortest_ns[SEGSIM_SDA_HOLD], 20000);
}

TEST(whole_transfers_stop_at_a_nack) {
    rig *bench = rig_open("bl55072a");
    const uint8_t bytes[] = {0x00, 0x12, 0x34};
    uint8_t read[2];
    assert_int_equal(segsim_master_write(bench->master, 0x3C, bytes, 3), SEGSIM_ERROR_NACK);
    assert_ok(segsim_master_write(bench->master, 0x3E, bytes, 3));
    assert_ok(segsim_master_write_read(bench->master, 0x3E, bytes, 1, read, 2));
    assert_memory_equal(read, bytes + 1, 2);
    assert_string_equal(bench->bytes, "78 7C 00 12 34 7C 00 7D 12 34");
    assert_string_equal(bench->acks, "NAAAAAAAAN");
    rig_close(bench);
}

TEST(misuse_is_refused_and_running_out_of_time_sticks) {
    rig *bench = rig_open("bu9792");
    segsim_master *master = bench->master;
    assert_int_equal(segsim_master_write(master, 0x80, NULL, 0), SEGSIM_ERROR_ARGUMENT);
    assert_int_equal(segsim_master_write(master, 0x3E, NULL, 1), SEGSIM_ERROR_ARGUMENT);
    assert_int_equal(segsim_master_set_speed(master, 0), SEGSIM_ERROR_ARGUMENT);
    assert_int_equal(segsim_master_set_interval(master, SEGSIM_SCL_HIGH, 0), SEGSIM_ERROR_ARGUMENT);
    assert_int_equal(segsim_master_write(NULL, 0x3E, NULL, 0), SEGSIM_ERROR_ARGUMENT);
    assert_null(segsim_master_new(NULL));
    assert_ok(segsim_master_wait(master, SEGSIM_TIME_MAX - 20000));
    assert_int_equal(segsim_master_write(master, 0x3E, NULL, 0), SEGSIM_ERROR_TIME_LIMIT);
    assert_int_equal(segsim_master_wait(master, 1), SEGSIM_ERROR_TIME_LIMIT);
    rig_close(bench);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_speed_keeps_the_timing_of_its_i2c_mode),
        cmocka_unit_test(a_partner_interval_gives_way),
        cmocka_unit_test(whole_transfers_stop_at_a_nack),
        cmocka_unit_test(misuse_is_refused_and_running_out_of_time_sticks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
