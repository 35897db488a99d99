/* Separate instances in separate threads give what they give alone. CI runs this under TSan. */
#include "support/unit.h"

#include <segsim/findings.h>
#include <segsim/judge.h>
#include <segsim/master.h>
#include <segsim/trace.h>

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define THREADS 6

/* cmocka's checks belong to the main thread, so a worker only records. */
typedef struct worker {
    const segsim_part *part;
    const char *folder;
    segsim_judge *judge;
    segsim_judge_pins pins;

    segsim_status status;
    char text[8];
    uint64_t early_starts;
    segsim_judge_verdict verdict;
    off_t trace_bytes;
} worker;

static void show_judge(void *context, const segsim_event *event) {
    worker *self = context;
    if (event->kind == SEGSIM_EVENT_WIRES) {
        self->pins.scl = event->wires.scl;
        self->pins.sda = event->wires.sda;
    } else if (event->kind == SEGSIM_EVENT_LEVELS) {
        self->pins.levels = *event->levels.pins;
    } else {
        self->pins.pulls_sda = event->pulled_low;
    }
    segsim_judge_observe(self->judge, event->time_ns, &self->pins);
}

static void attach_judge(worker *self, segsim_board *board) {
    const segsim_chip *chip = segsim_board_chip(board, 0);
    self->pins = (segsim_judge_pins){.powered = true, .scl = true, .sda = true};
    segsim_chip_levels(chip, &self->pins.levels);
    segsim_judge_new(&self->judge, segsim_chip_get_config(chip), NULL);
    segsim_judge_observe(self->judge, 0, &self->pins);
    segsim_board_listen(board,
                        SEGSIM_ON(SEGSIM_EVENT_WIRES) | SEGSIM_ON(SEGSIM_EVENT_LEVELS) |
                            SEGSIM_ON(SEGSIM_EVENT_SDA_DRIVE),
                        show_judge, self);
}

static void *work(void *context) {
    static const uint8_t show_a_one[] = {0xC8, 0x00, 0xC0};
    worker *self = context;
    char path[256];
    const int stem = snprintf(path, sizeof path, "%s/%s", self->folder, self->part->name);
    memcpy(path + stem, self->part->has_test2 ? ".vcd" : ".fst", sizeof ".vcd");

    segsim_board *board = segsim_board_new();
    segsim_board_add(board, self->part->name, NULL);
    segsim_display *display = segsim_display_attach(board, NULL, NULL);
    segsim_display_set_glass(display,
                             segsim_glass_parse("map", "digit b=0:0 c=0:1 # \xB0", 1, NULL));
    segsim_display_analyse(display, SEGSIM_NEVER, SEGSIM_NEVER);
    segsim_findings *findings = segsim_findings_attach(board, display);
    segsim_trace *trace = segsim_trace_open(board, path, NULL, NULL);
    attach_judge(self, board);
    segsim_master *master = segsim_master_new(board);
    segsim_master_set_speed(master, 500000);
    for (int i = 0; i < 20; i++) {
        segsim_master_write(master, self->part->address, show_a_one, sizeof show_a_one);
        segsim_master_write(master, self->part->address, show_a_one, sizeof show_a_one);
        segsim_master_wait(master, 50 * SEGSIM_MS);
    }
    segsim_master_settle(master);

    (void)snprintf(self->text, sizeof self->text, "%s", segsim_display_text(display));
    segsim_findings_finish(findings);
    const segsim_finding *early = segsim_findings_get(findings, "bus-free");
    self->early_starts = early != NULL ? early->count : 0;
    segsim_judge_finish(self->judge, segsim_board_time(board), &self->verdict);
    self->status = segsim_trace_close(trace, NULL);
    struct stat file;
    self->trace_bytes = stat(path, &file) == 0 ? file.st_size : 0;
    unlink(path);
    memcpy(path + stem, ".gtkw", sizeof ".gtkw");
    unlink(path);

    segsim_judge_free(self->judge);
    segsim_master_free(master);
    segsim_findings_free(findings);
    segsim_display_free(display);
    segsim_board_free(board);
    return NULL;
}

TEST(six_benches_at_once) {
    char folder[] = "threads-XXXXXX";
    assert_non_null(mkdtemp(folder));
    worker workers[THREADS];
    pthread_t threads[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        workers[i] = (worker){.part = segsim_part_at(i), .folder = folder};
        assert_int_equal(pthread_create(&threads[i], NULL, work, &workers[i]), 0);
    }
    for (size_t i = 0; i < THREADS; i++) {
        assert_int_equal(pthread_join(threads[i], NULL), 0);
    }
    for (size_t i = 0; i < THREADS; i++) {
        worker alone = {.part = workers[i].part, .folder = folder};
        work(&alone);
        assert_ok(workers[i].status);
        assert_string_equal(workers[i].text, "1");
        assert_true(workers[i].verdict.passed);
        assert_true(alone.early_starts > 0 && alone.trace_bytes > 0);
        assert_int_equal(workers[i].early_starts, alone.early_starts);
        assert_int_equal(workers[i].trace_bytes, alone.trace_bytes);
        assert_int_equal(workers[i].verdict.comparisons, alone.verdict.comparisons);
    }
    assert_int_equal(rmdir(folder), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(six_benches_at_once)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
