/* i2c_write() by bit-banging, as firmware would have it. It knows nothing of segsim. */
#include "lcd_driver.h"

static bool clock_bit(bool bit) {
    delay_us(1);
    gpio_set_sda(bit);
    delay_us(4);
    gpio_set_scl(true);
    delay_us(5);
    const bool on_wire = gpio_get_sda();
    gpio_set_scl(false);
    return on_wire;
}

static bool send_byte(unsigned byte) {
    for (unsigned mask = 0x80; mask != 0; mask >>= 1) {
        clock_bit((byte & mask) != 0);
    }
    return !clock_bit(true);
}

bool i2c_write(uint8_t address, const uint8_t *bytes, size_t count) {
    delay_us(5);
    gpio_set_sda(false);
    delay_us(5);
    gpio_set_scl(false);

    bool acked = send_byte(address * 2U);
    for (size_t i = 0; acked && i < count; i++) {
        acked = send_byte(bytes[i]);
    }

    delay_us(1);
    gpio_set_sda(false);
    delay_us(4);
    gpio_set_scl(true);
    delay_us(5);
    gpio_set_sda(true);
    return acked;
}
