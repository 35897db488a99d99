/* Follows the transfers and each chip's state, and hands every event to the rules that want it. */
#include "findings/rules.h"

#include <string.h>

#define EVENTS                                                                                     \
    (SEGSIM_ON(SEGSIM_EVENT_START) | SEGSIM_ON(SEGSIM_EVENT_STOP) | SEGSIM_ON(SEGSIM_EVENT_BYTE) | \
     SEGSIM_ON(SEGSIM_EVENT_TIMING) | SEGSIM_ON(SEGSIM_EVENT_SPIKE) |                              \
     SEGSIM_ON(SEGSIM_EVENT_COMMAND) | SEGSIM_ON(SEGSIM_EVENT_DATA) |                              \
     SEGSIM_ON(SEGSIM_EVENT_POWER) | SEGSIM_ON(SEGSIM_EVENT_CLOCK_SOURCE) |                        \
     SEGSIM_ON(SEGSIM_EVENT_FRAME) | SEGSIM_ON(SEGSIM_EVENT_SYNC_JUMP) |                           \
     SEGSIM_ON(SEGSIM_EVENT_REPEAT))

/* ---- Transfers ---- */

static void complete(cause *why, const transfer_record *record) {
    if (why->transfer.number == record->number) {
        why->transfer = *record;
    }
}

static void end_transfer(segsim_findings *self, uint64_t wire_ns) {
    transfer_facts *transfer = &self->transfer;
    const transfer_record *record = &transfer->record;
    if (transfer->stop_ns != SEGSIM_NEVER) {
        return;
    }
    transfer->stop_ns = wire_ns;
    complete(&transfer->address, record);
    segsim_ledger_update_transfer(&self->ledger, record);
    if (!transfer->reached_a_chip) {
        segsim_rules_no_answer(self);
        return;
    }
    complete(&transfer->first_lit, record);
    complete(&transfer->last_change, record);
    for (size_t i = 0; i < self->chip_count; i++) {
        for (size_t which = 0; which < MILESTONES; which++) {
            complete(&self->chips[i].milestones[which], record);
        }
    }
    complete(&self->supply.change, record);
    segsim_rules_reset_transfer(self);
    segsim_rules_unwired_write(self);
    segsim_rules_flicker(self);
}

static void on_condition(segsim_findings *self, watched_chip *chip, const segsim_event *event) {
    const uint64_t wire_ns = event->condition.wire_time_ns;
    segsim_rules_cut_short(self, chip, event);
    if (event->kind == SEGSIM_EVENT_START) {
        chip->start_ns = wire_ns;
        chip->byte_was_kept = false;
    } else if (chip->powered) {
        chip->awaits_stop = false;
    }
    if (chip->index != self->witness) {
        return;
    }
    end_transfer(self, wire_ns);
    if (event->kind == SEGSIM_EVENT_START) {
        self->previous_transfer = self->transfer.record;
        self->transfer = (transfer_facts){.record.number = self->previous_transfer.number + 1,
                                          .start_ns = wire_ns,
                                          .stop_ns = SEGSIM_NEVER};
    }
}

static void on_byte(segsim_findings *self, watched_chip *chip, const segsim_event *event) {
    transfer_facts *transfer = &self->transfer;
    const segsim_byte_event *byte = &event->byte;
    if (chip->index == self->witness) {
        if (transfer->record.length < KEPT_BYTES) {
            transfer->record.bytes[transfer->record.length] = byte->value;
        }
        transfer->record.length++;
        if (byte->index == 0) {
            transfer->address = bus_cause(self, chip, event);
            transfer->answered = byte->acked;
        }
    }
    if (byte->index == 0 && byte->chip_acked) {
        transfer->reached_a_chip = self->was_addressed = true;
        segsim_rules_early_access(self, chip, event);
    }
    if (self->origin.in_capture) {
        segsim_rules_ack_mismatch(self, chip, event);
    }
    chip->byte_was_kept = false;
}

/* ---- Commands and data ---- */

static void start_afresh(watched_chip *chip) {
    chip->knows_registers = chip->knows_mode = chip->knows_pointer = chip->knows_counter = true;
    chip->has_passed[FIRST_WRITE] = chip->has_passed[PIXELS_FORCED] = false;
    chip->has_scanned_since_reset = false;
}

static void learn_from_command(watched_chip *chip, const segsim_command_event *command) {
    if (command->reset) {
        start_afresh(chip);
    }
    switch (command->command) {
    case SEGSIM_COMMAND_MODESET:
    case SEGSIM_COMMAND_MODE_SET:
        chip->knows_mode = true;
        break;
    case SEGSIM_COMMAND_ADSET:
    case SEGSIM_COMMAND_LOAD_DATA_POINTER:
        chip->knows_pointer = true;
        break;
    case SEGSIM_COMMAND_DEVICE_SELECT:
        chip->knows_counter = true;
        break;
    default:
        break;
    }
}

static void note_new_registers(segsim_findings *self, watched_chip *chip,
                               const segsim_command_event *command, const segsim_registers *now,
                               cause why) {
    const segsim_registers *before = &chip->registers;
    if (now->display_on != before->display_on) {
        pass_milestone(chip, now->display_on ? DISPLAY_ON : DISPLAY_OFF, why);
        chip->off_by_reset = command->reset;
    }
    if (command->command == SEGSIM_COMMAND_APCTL) {
        pass_milestone(chip, PIXELS_FORCED, why);
    }
    if (command->command == SEGSIM_COMMAND_MODE_SET) {
        pass_milestone(chip, MODE_CHANGE, why);
        segsim_rules_sync_restart(self, chip);
    }
    if (now->external_clock && !before->external_clock) {
        pass_milestone(chip, CLOCK_LOST, why);
    }
    if (now->buffer_current != before->buffer_current) {
        segsim_rules_supply_changed(self, why);
    }
    self->transfer.last_change = why;
    chip->ram_is_covered = false;
    chip->registers = *now;
}

static void on_command(segsim_findings *self, watched_chip *chip, const segsim_event *event) {
    const segsim_chip_state state = state_of(chip);
    learn_from_command(chip, &event->command);
    if (memcmp(&state.registers, &chip->registers, sizeof chip->registers) != 0) {
        note_new_registers(self, chip, &event->command, &state.registers,
                           bus_cause(self, chip, event));
    }
    segsim_rules_reset_command(self, chip, event);
    segsim_rules_command(self, chip, event);
    segsim_rules_clock_command(self, chip, event);
}

static void on_data(segsim_findings *self, watched_chip *chip, const segsim_event *event) {
    if (is_8576_part(chip)) {
        segsim_rules_subaddress(self, chip, event);
    }
    if (!event->data.stored) {
        return;
    }
    self->was_written = chip->was_written = true;
    chip->lost_ram = false;
    if (!chip->has_passed[FIRST_WRITE]) {
        pass_milestone(chip, FIRST_WRITE, bus_cause(self, chip, event));
    }
    segsim_rules_reset_data(self, chip, event);
    segsim_rules_glass_data(self, chip, event);
}

/* ---- Power and the scan ---- */

static void on_power(segsim_findings *self, watched_chip *chip, const segsim_event *event) {
    segsim_rules_power(self, chip, event);
    start_afresh(chip);
    memset(chip->has_passed, 0, sizeof chip->has_passed);
    chip->knows_ram = chip->lost_ram = true;
    chip->ram_is_doubtful = chip->counter_overflowed = chip->ram_is_covered = false;
    chip->registers = state_of(chip).registers;
    self->wipe = (wipe){0};
    segsim_rules_sync_restart(self, chip);
    segsim_rules_clock_command(self, chip, event);
}

static void on_frame(segsim_findings *self, watched_chip *chip, const segsim_event *event) {
    /* Only a reset or a loss of power parks a running scan, and they cut its frame short. */
    if (chip->scan == SEGSIM_SCAN_RUNNING && event->frame.state != SEGSIM_SCAN_PARKED) {
        chip->has_scanned = chip->has_scanned_since_reset = true;
        segsim_rules_unwritten_ram(self, chip, event);
    }
    segsim_rules_inversion_frame(self, chip, event);
    chip->scan = event->frame.state;
    chip->latched = *event->frame.latched;
    if (is_8576_part(chip)) {
        segsim_rules_frame_rate(self, chip, event);
        segsim_rules_sync_frame(self, chip, event);
    }
}

static void on_repeat(segsim_findings *self, watched_chip *chip, const segsim_event *event) {
    segsim_rules_sync_repeat(self, chip, event);
    segsim_rules_inversion_repeat(self, chip, event);
}

static void hear(void *context, const segsim_event *event) {
    static chip_rule *const handlers[] = {
        [SEGSIM_EVENT_START] = on_condition,
        [SEGSIM_EVENT_STOP] = on_condition,
        [SEGSIM_EVENT_BYTE] = on_byte,
        [SEGSIM_EVENT_TIMING] = segsim_rules_timing,
        [SEGSIM_EVENT_SPIKE] = segsim_rules_spike,
        [SEGSIM_EVENT_COMMAND] = on_command,
        [SEGSIM_EVENT_DATA] = on_data,
        [SEGSIM_EVENT_POWER] = on_power,
        [SEGSIM_EVENT_CLOCK_SOURCE] = segsim_rules_clock_source,
        [SEGSIM_EVENT_FRAME] = on_frame,
        [SEGSIM_EVENT_SYNC_JUMP] = segsim_rules_sync_jump,
        [SEGSIM_EVENT_MARK] = segsim_rules_sync_repeat,
        [SEGSIM_EVENT_REPEAT] = on_repeat,
    };
    segsim_findings *self = context;
    if (event->chip < self->chip_count) {
        handlers[event->kind](self, &self->chips[event->chip], event);
    }
}

/* ---- The wires ---- */

static void hear_wires(void *context, const segsim_event *event) {
    segsim_findings *self = context;
    if (self->has_filter) {
        self->edges[self->edge_count++ % RECENT_EDGES] =
            (recent_edge){event->time_ns, self->origin};
    }
    if (event->wires.clk != self->clock.high) {
        self->clock.high = event->wires.clk;
        segsim_rules_clock_edge(self, event->time_ns);
    }
}

/* A call for every edge is worth avoiding. */
void segsim_rules_listen_to_wires(segsim_findings *self) {
    bool needed = self->has_filter;
    for (size_t i = 0; i < self->chip_count; i++) {
        needed = needed || self->chips[i].is_external;
    }
    self->clock.high = segsim_board_wires(self->board).clk;
    segsim_board_listen(self->board, needed ? SEGSIM_ON(SEGSIM_EVENT_WIRES) : 0, hear_wires, self);
}

/* ---- Beginning and end ---- */

static void watch_chip(segsim_findings *self, size_t index) {
    watched_chip *chip = &self->chips[index];
    chip->chip = segsim_board_chip(self->board, index);
    chip->config = segsim_chip_get_config(chip->chip);
    chip->part = chip->config->part;
    chip->index = index;
    chip->cascade = segsim_board_cascade_of(self->board, index);
    chip->address = (unsigned)chip->part->address + chip->config->sa0;
    chip->first_column = self->columns;
    self->columns += chip->part->segs;
    self->has_filter = self->has_filter || chip->part->spike_ns != 0;
    if (chip->part->spike_ns < self->chips[self->witness].part->spike_ns) {
        self->witness = index;
    }

    const segsim_chip_state state = state_of(chip);
    start_afresh(chip);
    chip->knows_ram = true;
    chip->registers = state.registers;
    chip->powered = state.powered;
    chip->awaits_reset = chip->config->test2;
    chip->on_ns = chip->off_ns = chip->needs_clock_ns = SEGSIM_NEVER;
    chip->is_external = state.external_clock;
    chip->clock_millihertz = state.clock_millihertz;
    chip->has_regular_clock = state.clock_millihertz != 0;
}

static void gather_subaddresses(segsim_findings *self, watched_chip *chip) {
    for (size_t i = 0; i < self->chip_count; i++) {
        if (self->chips[i].address == chip->address) {
            chip->subaddresses |= 1U << self->chips[i].config->subaddress;
        }
    }
}

segsim_status segsim_rules_start(segsim_findings *self) {
    self->chip_count = segsim_board_chip_count(self->board);
    for (size_t i = 0; i < self->chip_count; i++) {
        watch_chip(self, i);
    }
    for (size_t i = 0; i < self->chip_count; i++) {
        gather_subaddresses(self, &self->chips[i]);
    }
    self->clock.edge_ns = self->clock.rise_ns = SEGSIM_NEVER;

    /* A listener has one wake, so the two rules that wait have a listener each. */
    segsim_board *board = self->board;
    const segsim_event_set supply = SEGSIM_ON(SEGSIM_EVENT_SUPPLY);
    if (segsim_board_listen(board, EVENTS, hear, self) != SEGSIM_OK ||
        segsim_board_listen(board, 0, hear_wires, self) != SEGSIM_OK ||
        segsim_board_listen(board, supply, segsim_rules_supply_listener, self) != SEGSIM_OK ||
        segsim_board_listen(board, 0, segsim_rules_clock_listener, self) != SEGSIM_OK) {
        return SEGSIM_ERROR_FULL;
    }
    segsim_rules_listen_to_wires(self);
    segsim_rules_supply_changed(self, bench_cause(self));
    return SEGSIM_OK;
}

void segsim_rules_stop(segsim_findings *self) {
    segsim_board_unlisten(self->board, hear, self);
    segsim_board_unlisten(self->board, hear_wires, self);
    segsim_board_unlisten(self->board, segsim_rules_supply_listener, self);
    segsim_board_unlisten(self->board, segsim_rules_clock_listener, self);
}

void segsim_rules_end_run(segsim_findings *self) {
    end_transfer(self, segsim_board_time(self->board));
    segsim_rules_supply(self);
    segsim_rules_no_answer_at_end(self);
    segsim_rules_clock_at_end(self);
    segsim_rules_display_at_end(self);
}
