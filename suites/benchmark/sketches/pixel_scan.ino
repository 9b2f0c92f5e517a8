// For uno-direct: lights one pixel at a time with digitalWrite(), and never waits.
const int rows[8] = {2, 7, 19, 5, 13, 18, 12, 16};
const int columns[8] = {6, 11, 10, 3, 17, 4, 8, 9};
const byte heart[8] = {0x00, 0x66, 0xff, 0xff, 0x7e, 0x3c, 0x18, 0x00};

void setup()
{
    for (int i = 0; i < 8; i++) {
        pinMode(rows[i], OUTPUT);
        pinMode(columns[i], OUTPUT);
        digitalWrite(columns[i], HIGH);
    }
}

void loop()
{
    for (int row = 0; row < 8; row++) {
        digitalWrite(rows[row], HIGH);
        for (int column = 0; column < 8; column++) {
            digitalWrite(columns[column], !bitRead(heart[row], column));
            digitalWrite(columns[column], HIGH);
        }
        digitalWrite(rows[row], LOW);
    }
}
