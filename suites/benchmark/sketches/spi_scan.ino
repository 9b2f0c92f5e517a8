// For 74hc595-pair with clk=13: scans with SPI.transfer(), and a delayMicroseconds() of 100.
#include <SPI.h>

const int latchPin = 8;
const byte heart[8] = {0x00, 0x66, 0xff, 0xff, 0x7e, 0x3c, 0x18, 0x00};

void setup()
{
    pinMode(latchPin, OUTPUT);
    SPI.begin();
}

void loop()
{
    for (byte row = 0; row < 8; row++) {
        digitalWrite(latchPin, LOW);
        SPI.transfer(~(1 << row));
        SPI.transfer(heart[row]);
        digitalWrite(latchPin, HIGH);
        delayMicroseconds(100);
    }
}
