// For max7219-fc16: scrolls a picture with SPI.transfer(), and a delay() of 40 ms between steps.
#include <SPI.h>

const int loadPin = 10, modules = 4;
uint32_t picture[8] = {0x00, 0x66, 0xff, 0xff, 0x7e, 0x3c, 0x18, 0x00};

void send(byte address, uint32_t values)
{
    digitalWrite(loadPin, LOW);
    for (int module = modules - 1; module >= 0; module--) {
        SPI.transfer(address);
        SPI.transfer(values >> 8 * module);
    }
    digitalWrite(loadPin, HIGH);
}

void setup()
{
    SPI.begin();
    SPI.beginTransaction(SPISettings(8000000, MSBFIRST, SPI_MODE0));
    send(11, 0x07070707); // scan limit
    send(10, 0x08080808); // intensity
    send(12, 0x01010101); // on
}

void loop()
{
    for (byte row = 0; row < 8; row++) {
        picture[row] = picture[row] << 1 | picture[row] >> 31;
        send(row + 1, picture[row]);
    }
    delay(40);
}
