#include "support/glass_rig.h"

#include "support/unit.h"

#include <stdlib.h>

glass_rig glass_rig_open(const char *chip, const char *second_chip) {
    glass_rig rig = {.board = segsim_board_new()};
    assert_ok(segsim_board_add(rig.board, chip, NULL));
    if (second_chip != NULL) {
        assert_ok(segsim_board_add(rig.board, second_chip, NULL));
    }
    rig.master = segsim_master_new(rig.board);
    rig.display = segsim_display_attach(rig.board, NULL, NULL);
    assert_non_null(rig.display);
    return rig;
}

void glass_rig_close(glass_rig *rig) {
    segsim_display_free(rig->display);
    segsim_master_free(rig->master);
    segsim_board_free(rig->board);
}

void glass_rig_map(glass_rig *rig, const char *text) {
    segsim_glass *glass = segsim_glass_parse("map", text, segsim_board_columns(rig->board), NULL);
    assert_non_null(glass);
    assert_ok(segsim_display_set_glass(rig->display, glass));
}

void glass_rig_send(glass_rig *rig, const char *bytes) {
    segsim_master_start(rig->master);
    for (char *end; *bytes != '\0'; bytes = end) {
        segsim_master_send(rig->master, (uint8_t)strtoul(bytes, &end, 16), NULL);
    }
    assert_ok(segsim_master_stop(rig->master));
}

void glass_rig_wait(glass_rig *rig, uint64_t ns) {
    segsim_master_wait(rig->master, ns);
    assert_ok(segsim_master_settle(rig->master));
}

static void ignore(void *context, const segsim_event *event) {
    (void)context;
    (void)event;
}

void glass_rig_forbid_skipping(glass_rig *rig) {
    assert_ok(segsim_board_listen(rig->board, SEGSIM_ON(SEGSIM_EVENT_LEVELS), ignore, NULL));
}
