/* The last few transfers on the model's bus, for the report of a mismatch. */
#ifndef SEGSIM_COSIM_HISTORY_H
#define SEGSIM_COSIM_HISTORY_H

#include <segsim/event.h>

#define HISTORY_TRANSFERS 5
#define HISTORY_BYTES 24

#define HISTORY_EVENTS (SEGSIM_ON(SEGSIM_EVENT_START) | SEGSIM_ON(SEGSIM_EVENT_BYTE))

typedef struct past_transfer {
    uint64_t time_ns;
    uint64_t byte_count; /* of which the first HISTORY_BYTES are kept */
    uint8_t bytes[HISTORY_BYTES];
    bool acked[HISTORY_BYTES];
} past_transfer;

typedef struct bus_history {
    uint32_t witness; /* the chip whose events stand for the bus */
    uint64_t count;
    past_transfer ring[HISTORY_TRANSFERS];
} bus_history;

typedef struct transfer_text {
    char bytes[3 * HISTORY_BYTES + 4], acks[HISTORY_BYTES + 4];
} transfer_text;

/* Its context is a bus_history. */
segsim_listener history_listen;

/* The oldest first; NULL past the latest. */
const past_transfer *history_at(const bus_history *self, size_t index);
transfer_text history_spell(const past_transfer *transfer);

#endif
