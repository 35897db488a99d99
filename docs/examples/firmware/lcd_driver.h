/* A small BU9792 driver, as firmware would have it. It knows nothing of segsim. */
#ifndef LCD_DRIVER_H
#define LCD_DRIVER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Shows up to four decimal digits. False if the chip did not answer. */
bool lcd_show(unsigned number);

/* What the platform gives the driver: an I2C peripheral, or else pins for soft_i2c.c. */
bool i2c_write(uint8_t address, const uint8_t *bytes, size_t count);

void gpio_set_scl(bool high);
void gpio_set_sda(bool high);
bool gpio_get_sda(void);
void delay_us(unsigned microseconds);

#endif
