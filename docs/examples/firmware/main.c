/* Runs lcd_driver.c against a simulated chip, and prints what the glass shows. */
#include "lcd_driver.h"

#include <segsim/segsim.h>
#include <stdio.h>

static segsim_master *master;

#ifndef BIT_BANG
bool i2c_write(uint8_t address, const uint8_t *bytes, size_t count) {
    return segsim_master_write(master, address, bytes, count) == SEGSIM_OK;
}
#else
// clang-format off
void gpio_set_scl(bool high) { segsim_master_set_scl(master, high); }
void gpio_set_sda(bool high) { segsim_master_set_sda(master, high); }
bool gpio_get_sda(void) { return segsim_master_read_sda(master); }
void delay_us(unsigned microseconds) { segsim_master_wait(master, microseconds * SEGSIM_US); }
// clang-format on
#endif

int main(void) {
    segsim_error error;
    segsim_board *board = segsim_board_new();
    segsim_board_add(board, "bu9792", &error);
    segsim_display *display = segsim_display_attach(board, "counter.glass", &error);
    master = segsim_master_new(board);

    const bool shown = display != NULL && lcd_show(2579);
    segsim_master_wait(master, 50 * SEGSIM_MS);
    puts(display != NULL ? segsim_display_text(display) : error.message);

    segsim_master_free(master);
    segsim_display_free(display);
    segsim_board_free(board);
    return shown ? 0 : 1;
}
