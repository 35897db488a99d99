#include "cosim/history.h"

#include "io/words.h"

void history_listen(void *context, const segsim_event *event) {
    bus_history *self = context;
    if (event->chip != self->witness) {
        return;
    }
    if (event->kind == SEGSIM_EVENT_START) {
        self->ring[self->count++ % HISTORY_TRANSFERS] =
            (past_transfer){.time_ns = event->condition.wire_time_ns};
        return;
    }
    past_transfer *transfer = &self->ring[(self->count - 1) % HISTORY_TRANSFERS];
    if (transfer->byte_count < HISTORY_BYTES) {
        transfer->bytes[transfer->byte_count] = event->byte.value;
        transfer->acked[transfer->byte_count] = event->byte.acked;
    }
    transfer->byte_count++;
}

const past_transfer *history_at(const bus_history *self, size_t index) {
    const uint64_t oldest = self->count > HISTORY_TRANSFERS ? self->count - HISTORY_TRANSFERS : 0;
    return oldest + index < self->count ? &self->ring[(oldest + index) % HISTORY_TRANSFERS] : NULL;
}

transfer_text history_spell(const past_transfer *transfer) {
    transfer_text text = {0};
    for (size_t i = 0; i < transfer->byte_count && i < HISTORY_BYTES; i++) {
        segsim_append(text.bytes, sizeof text.bytes, "%s%02X", i > 0 ? " " : "",
                      transfer->bytes[i]);
        text.acks[i] = transfer->acked[i] ? 'A' : 'N';
    }
    if (transfer->byte_count > HISTORY_BYTES) {
        segsim_append(text.bytes, sizeof text.bytes, " ...");
        segsim_append(text.acks, sizeof text.acks, "...");
    }
    return text;
}
