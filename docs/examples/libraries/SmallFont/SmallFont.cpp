#include "SmallFont.h"

const byte LETTER_WIDTH = 5;  // with the gap

// One byte for each column, with the top row in bit 0.
static const char LETTERS[] = "pixelrg";
static const byte COLUMNS[][LETTER_WIDTH] = {
  {0xfc, 0x24, 0x24, 0x18},  // p
  {0x00, 0x24, 0x3d, 0x20},  // i
  {0x24, 0x18, 0x18, 0x24},  // x
  {0x18, 0x34, 0x2c, 0x28},  // e
  {0x00, 0x21, 0x3f, 0x20},  // l
  {0x3c, 0x08, 0x04, 0x04},  // r
  {0x18, 0xa4, 0xa4, 0x7c},  // g
};

void drawText(uint32_t picture[8], const char *text, unsigned first) {
  const unsigned width = strlen(text) * LETTER_WIDTH;
  memset(picture, 0, 8 * sizeof *picture);
  for (byte column = 0; column < 32; column++) {
    const unsigned place = (first + column) % width;
    const char *letter = strchr(LETTERS, text[place / LETTER_WIDTH]);
    const byte dots = letter ? COLUMNS[letter - LETTERS][place % LETTER_WIDTH] : 0;
    for (byte row = 0; row < 8; row++)
      if (bitRead(dots, row)) picture[row] |= 1UL << column;
  }
}
