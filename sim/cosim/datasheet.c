#include "cosim/datasheet.h"

#include "io/error.h"

#include <segsim/judge.h>

#include <stdlib.h>
#include <string.h>

struct datasheet_judges {
    segsim_judge *of_chip[SEGSIM_MAX_CHIPS];
};

bool datasheet_open(lockstep *run, segsim_error *error) {
    run->judges = calloc(1, sizeof *run->judges);
    segsim_status status = run->judges != NULL ? SEGSIM_OK : SEGSIM_ERROR_MEMORY;
    for (size_t i = 0; status == SEGSIM_OK && i < run->design.chip_count; i++) {
        const segsim_chip_config *config = &run->design.chips[i].config;
        const segsim_judge_options options = {
            .mode = SEGSIM_JUDGE_DATASHEET, .has_sync = config->part->family == SEGSIM_FAMILY_8576};
        status = segsim_judge_new(&run->judges->of_chip[i], config, &options);
    }
    return status == SEGSIM_OK || segsim_fail(error, "%s", segsim_status_text(status));
}

static uint8_t level_of(const uint32_t *words, size_t pin) {
    const unsigned code = packed_level(words, pin);
    return code <= SEGSIM_LEVEL_VDD ? (uint8_t)code : SEGSIM_JUDGE_ILLEGAL;
}

static segsim_judge_pins read_pins(const design_board *board, const design_chip *chip) {
    const segsim_design_ports *ports = &chip->ports;
    const uint32_t com[2] = {*ports->com_o};
    segsim_judge_pins pins = {.powered = *ports->power_i,
                              .scl = (board->master_pins & SEGSIM_PIN_SCL) != 0,
                              .sda = board->sda,
                              .clk = *ports->clk_i && chip->leader != chip,
                              .sync_low = !*ports->sync_ni,
                              .pulls_sda = *ports->sda_pull_o,
                              .pulls_sync = *ports->sync_pull_o};
    for (size_t i = 0; i < SEGSIM_COMS; i++) {
        pins.levels.com[i] = level_of(com, i);
    }
    for (size_t i = 0; i < chip->config.part->segs; i++) {
        pins.levels.seg[i] = level_of(ports->seg_o, i);
    }
    return pins;
}

static void take_fault(lockstep *run, size_t chip) {
    const segsim_judge_fault *fault = segsim_judge_fault_at(run->judges->of_chip[chip], 0);
    if (fault == NULL || run->failed) {
        return;
    }
    difference what;
    const bool is_pull = strcmp(fault->signal, "sda") == 0 || strcmp(fault->signal, "sync") == 0;
    (void)snprintf(what.signal, sizeof what.signal, "%s%s", fault->signal, is_pull ? "_pull" : "");
    (void)snprintf(what.model, sizeof what.model, "%s", fault->expected);
    (void)snprintf(what.design, sizeof what.design, "%s", fault->actual);
    lockstep_fail(run, chip, what);
    run->mismatch.time_ns = fault->time_ns;
    (void)snprintf(run->mismatch.message, sizeof run->mismatch.message, "%s: %s", fault->rule,
                   fault->message);
}

void datasheet_observe(lockstep *run) {
    for (size_t i = 0; i < run->design.chip_count; i++) {
        const segsim_judge_pins pins = read_pins(&run->design, &run->design.chips[i]);
        segsim_judge_observe(run->judges->of_chip[i], run->design.now_ns, &pins);
        take_fault(run, i);
    }
}

void datasheet_finish(lockstep *run) {
    for (size_t i = 0; i < run->design.chip_count; i++) {
        segsim_judge_verdict verdict = {0};
        segsim_judge_finish(run->judges->of_chip[i], run->design.now_ns, &verdict);
        run->comparisons[i] = verdict.comparisons;
        take_fault(run, i);
    }
}

void datasheet_add_exemptions(const lockstep *run, json_t *exemptions) {
    for (size_t chip = 0; run->judges != NULL && chip < run->design.chip_count; chip++) {
        const segsim_judge_exemption *left_out;
        for (size_t i = 0;
             (left_out = segsim_judge_exemption_at(run->judges->of_chip[chip], i)) != NULL; i++) {
            const json_t *before = json_object_get(exemptions, left_out->name);
            const json_int_t count =
                json_integer_value(json_object_get(before, "count")) + (json_int_t)left_out->count;
            json_object_set_new(exemptions, left_out->name,
                                json_pack("{sIss}", "count", count, "reason", left_out->reason));
        }
    }
}

void datasheet_close(lockstep *run) {
    for (size_t i = 0; run->judges != NULL && i < SEGSIM_MAX_CHIPS; i++) {
        segsim_judge_free(run->judges->of_chip[i]);
    }
    free(run->judges);
    run->judges = NULL;
}
