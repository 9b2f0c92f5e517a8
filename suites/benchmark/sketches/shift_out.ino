// For 74hc595-pair: scans with shiftOut(), and never waits. The picture rolls by millis().
const int latchPin = 8, dataPin = 11, clockPin = 12;
const byte heart[8] = {0x00, 0x66, 0xff, 0xff, 0x7e, 0x3c, 0x18, 0x00};

void setup()
{
    pinMode(latchPin, OUTPUT);
    pinMode(dataPin, OUTPUT);
    pinMode(clockPin, OUTPUT);
}

void loop()
{
    byte offset = millis() / 100;
    for (byte row = 0; row < 8; row++) {
        digitalWrite(latchPin, LOW);
        shiftOut(dataPin, clockPin, MSBFIRST, ~(1 << row));
        shiftOut(dataPin, clockPin, MSBFIRST, heart[(row + offset) % 8]);
        digitalWrite(latchPin, HIGH);
    }
}
