/* An I2C master that turns pins, bytes and whole transfers into timed pin changes.
 *
 * It keeps its own time, which each call moves on. Its first error sticks: later calls do nothing
 * and return it, so a driver's calls need no checks of their own. A NACK is not such an error,
 * nor is an address, speed or interval that is refused. */
#ifndef SEGSIM_MASTER_H
#define SEGSIM_MASTER_H

#include <segsim/board.h>

#define SEGSIM_SPEED_MAX_HZ 100000000U
#define SEGSIM_INTERVAL_MAX_NS (3600 * SEGSIM_SECOND)

typedef struct segsim_master segsim_master;

/* At 100 kHz, from the board's present time. NULL on failure. */
SEGSIM_API segsim_master *segsim_master_new(segsim_board *board);
SEGSIM_API void segsim_master_free(segsim_master *master);

/* Sets every interval to keep I2C timing at this speed. */
SEGSIM_API segsim_status segsim_master_set_speed(segsim_master *master, uint32_t hz);

/* Sets one interval exactly. Within a clock, period = high + low and low = hold + set-up, so
 * another gives way: one that has not been set since the speed was, if there is one. */
SEGSIM_API segsim_status segsim_master_set_interval(segsim_master *master, segsim_interval interval,
                                                    uint64_t ns);
SEGSIM_API uint64_t segsim_master_interval(const segsim_master *master, segsim_interval interval);

/* Whole transfers, to a 7-bit address. They stop at the first NACK, with SEGSIM_ERROR_NACK.
 * A write of bytes and a read are joined by a repeated START; either count may be 0. */
SEGSIM_API segsim_status segsim_master_write(segsim_master *master, uint8_t address,
                                             const uint8_t *bytes, size_t count);
SEGSIM_API segsim_status segsim_master_write_read(segsim_master *master, uint8_t address,
                                                  const uint8_t *bytes, size_t count, uint8_t *read,
                                                  size_t read_count);

/* Parts of a transfer. START is a repeated START when one is open. Bits and bytes end on the fall
 * of SCL. The pointers may be NULL. */
SEGSIM_API segsim_status segsim_master_start(segsim_master *master);
SEGSIM_API segsim_status segsim_master_stop(segsim_master *master);
SEGSIM_API segsim_status segsim_master_send(segsim_master *master, uint8_t byte, bool *acked);
SEGSIM_API segsim_status segsim_master_receive(segsim_master *master, bool ack, uint8_t *byte);
SEGSIM_API segsim_status segsim_master_bit(segsim_master *master, bool bit, bool *on_wire);

/* Bit-banging. Setting pins takes no time: the driver's delays go to segsim_master_wait(). */
SEGSIM_API segsim_status segsim_master_set_scl(segsim_master *master, bool high);
SEGSIM_API segsim_status segsim_master_set_sda(segsim_master *master, bool high);
SEGSIM_API segsim_status segsim_master_set_pins(segsim_master *master, unsigned pins);
SEGSIM_API unsigned segsim_master_pins(const segsim_master *master);
SEGSIM_API bool segsim_master_read_sda(segsim_master *master);

/* Lets time pass. The board is left 1 ns short, so that a pin change at the end is still part of
 * its instant; segsim_master_settle() brings it level. */
SEGSIM_API segsim_status segsim_master_wait(segsim_master *master, uint64_t ns);
SEGSIM_API segsim_status segsim_master_settle(segsim_master *master);

SEGSIM_API uint64_t segsim_master_time(const segsim_master *master);
SEGSIM_API segsim_status segsim_master_status(const segsim_master *master);

#endif
