// Shows a word on a strip of four MAX7219 modules: the board max7219-fc16.
// A line of text on the serial port replaces the word.
#include <SPI.h>
#include <SmallFont.h>

const byte CS_PIN = 10, MODULES = 4;
const byte DECODE_MODE = 9, INTENSITY = 10, SCAN_LIMIT = 11, SHUTDOWN = 12, DISPLAY_TEST = 15;

// Writes one register of each module. The leftmost module takes the lowest byte.
void writeRegisters(byte address, uint32_t bytes) {
  digitalWrite(CS_PIN, LOW);
  for (byte module = 0; module < MODULES; module++, bytes >>= 8) {
    SPI.transfer(address);
    SPI.transfer(bytes);
  }
  digitalWrite(CS_PIN, HIGH);
}

uint32_t mirrorEachByte(uint32_t pixels) {
  uint32_t mirrored = 0;
  for (byte column = 0; column < 32; column++) bitWrite(mirrored, column ^ 7, bitRead(pixels, column));
  return mirrored;
}

void show(const char *text) {
  uint32_t picture[8];
  drawText(picture, text, 0);
  for (byte row = 0; row < 8; row++) writeRegisters(row + 1, mirrorEachByte(picture[row]));
}

void setup() {
  SPI.begin();
  writeRegisters(DISPLAY_TEST, 0);
  writeRegisters(DECODE_MODE, 0);
  writeRegisters(INTENSITY, 0x03030303);
  writeRegisters(SCAN_LIMIT, 0x07070707);
  show("pixel   ");
  writeRegisters(SHUTDOWN, 0x01010101);
  Serial.begin(9600);
  Serial.println("ready");
}

void loop() {
  if (!Serial.available()) return;
  String text = Serial.readStringUntil('\n');
  show((text + "        ").c_str());
  Serial.print(text.length());
  Serial.println(" letters");
}
