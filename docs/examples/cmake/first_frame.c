/* Turns a BU9792 on, writes one byte, and prints the two columns of the glass that it lights. */
#include <segsim/segsim.h>
#include <stdio.h>

int main(void) {
    static const uint8_t bytes[] = {0xC8, 0x00, 0x8F};
    segsim_board *board = segsim_board_new();
    segsim_board_add(board, "bu9792", NULL);
    segsim_display *display = segsim_display_attach(board, NULL, NULL);
    segsim_master *master = segsim_master_new(board);

    const bool ok = display != NULL &&
                    segsim_master_write(master, 0x3E, bytes, sizeof bytes) == SEGSIM_OK &&
                    segsim_master_wait(master, 50 * SEGSIM_MS) == SEGSIM_OK;
    if (ok) {
        const segsim_pixels *pixels = segsim_display_pixels(display);
        printf("SEG0 %X, SEG1 %X\n", pixels->column[0], pixels->column[1]);
    }

    segsim_master_free(master);
    segsim_display_free(display);
    segsim_board_free(board);
    return ok ? 0 : 1;
}
