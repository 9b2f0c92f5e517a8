#include "sensing/four_wire.h"

#include "pins.h"

/*
 * To read the contact, the plates' capacitance charges through the plates. To read a place, it must
 * charge through the contact, which is slower.
 */
#define CONTACT_SETTLE_US 10
#define PLACE_SETTLE_US 96

/* Up to here z1 is noise. The lightest touch that a calibration may accept gives about 4. */
#define OPEN_COUNTS 1

/* The first conversion is thrown away: its time lets the plates settle. */
static uint16_t second_of_two(enum screen_wire wire)
{
    screen_convert(wire);
    return screen_convert(wire);
}

void four_wire_read_in_turn(struct touch_reading *reading)
{
    screen_drive(WIRE_X_PLUS, WIRE_X_MINUS);
    reading->x = second_of_two(WIRE_Y_MINUS);
    screen_drive(WIRE_Y_PLUS, WIRE_Y_MINUS);
    reading->y = second_of_two(WIRE_X_PLUS);
    screen_drive(WIRE_Y_PLUS, WIRE_X_MINUS);
    reading->z1 = screen_convert(WIRE_X_PLUS);
    reading->z2 = screen_convert(WIRE_Y_MINUS);
}

static uint16_t read_place(enum screen_wire high, enum screen_wire low, enum screen_wire sense)
{
    screen_drive(high, low);
    screen_settle_us(PLACE_SETTLE_US);
    return screen_convert(sense);
}

/* Returns the reading as it would be with the current flowing from Y+ to X-. */
static uint16_t read_contact(enum screen_wire wire, bool reversed)
{
    return screen_convert(wire) ^ (reversed ? TOUCH_FULL_SCALE : 0);
}

bool four_wire_sense_contact(struct touch_reading *reading, bool reversed)
{
    if (reversed)
        screen_drive(WIRE_X_MINUS, WIRE_Y_PLUS);
    else
        screen_drive(WIRE_Y_PLUS, WIRE_X_MINUS);
    wait_us(CONTACT_SETTLE_US);
    uint16_t z1 = read_contact(WIRE_X_PLUS, reversed);
    *reading = (struct touch_reading){.z1 = z1 > OPEN_COUNTS ? z1 : 0, .z2 = TOUCH_FULL_SCALE};
    return reading->z1 != 0;
}

void four_wire_finish_reading(struct touch_reading *reading, bool reversed)
{
    reading->z2 = read_contact(WIRE_Y_MINUS, reversed);
    reading->x = read_place(WIRE_X_PLUS, WIRE_X_MINUS, WIRE_Y_MINUS);
    reading->y = read_place(WIRE_Y_PLUS, WIRE_Y_MINUS, WIRE_X_PLUS);
}
