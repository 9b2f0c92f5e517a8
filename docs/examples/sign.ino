// Scrolls a word over the board of sign.yaml. It has one bug, on purpose: it ghosts.
#include <SPI.h>
#include <SmallFont.h>

const byte FIRST_ROW_PIN = 2, LATCH_PIN = 10;
const char TEXT[] = "pixelrig ";

void setup() {
  for (byte pin = FIRST_ROW_PIN; pin <= LATCH_PIN; pin++) pinMode(pin, OUTPUT);
  SPI.begin();
}

void sendColumns(uint32_t pixels) {
  digitalWrite(LATCH_PIN, LOW);
  for (int shift = 24; shift >= 0; shift -= 8) SPI.transfer(pixels >> shift);
  digitalWrite(LATCH_PIN, HIGH);
}

void loop() {
  uint32_t picture[8];
  drawText(picture, TEXT, millis() / 80);
  for (byte row = 0; row < 8; row++) {
    digitalWrite(FIRST_ROW_PIN + row, HIGH);
    sendColumns(picture[row]);
    delayMicroseconds(400);
    digitalWrite(FIRST_ROW_PIN + row, LOW);
  }
}
