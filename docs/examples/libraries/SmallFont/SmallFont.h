// A font of just the letters that the examples show. Any other character is a space.
#pragma once
#include <Arduino.h>

// Draws 32 columns of the text, which repeats, from its column `first` on.
// Each word of the picture is one row, with the left column in bit 0.
void drawText(uint32_t picture[8], const char *text, unsigned first);
