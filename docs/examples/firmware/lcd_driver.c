#include "lcd_driver.h"

#define LCD_ADDRESS 0x3E
#define DIGITS 4

/* Strokes a, b, c, d on one SEG and f, g, e on the next: see counter.glass. */
static const uint8_t shapes[10] = {0xFA, 0x60, 0xD6, 0xF4, 0x6C, 0xBC, 0xBE, 0xE0, 0xFE, 0xFC};

bool lcd_show(unsigned number) {
    uint8_t frame[2 + DIGITS] = {0xC8, 0x00}; /* MODESET display on; ADSET 0, data follows */
    for (size_t digit = DIGITS; digit-- > 0; number /= 10) {
        frame[2 + digit] = shapes[number % 10];
    }
    return i2c_write(LCD_ADDRESS, frame, sizeof frame);
}
