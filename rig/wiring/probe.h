/*
 * The probe: one head over one pixel. It takes the frames of wiring/frame.h, and has the bits and
 * chips that are named here. It ignores the others.
 *
 * These are nominal values, which the program may know. docs/hardware/probe-circuit.md derives
 * them, and gives the tolerances, which only the virtual bench may know.
 */
#pragma once

#include "wiring/frame.h"

/*
 * With an FT2232H the stream is on channel B and ISP on channel A, on the pins of frame.h. Channel
 * A is also the board's serial port, whenever PIN_ISP_RESET_N is high or floats.
 *
 * An FT232H has the stream's pins on its one channel. ISP takes turns with the stream on SCK, MOSI
 * and MISO, and has a reset pin of its own. There is no serial port.
 */
enum probe_pin {
    PROBE_PIN_SERIAL_TX = 1 << 0,      /* FT2232H: AD0, to the board's RXD */
    PROBE_PIN_SERIAL_RX = 1 << 1,      /* FT2232H: AD1, from the board's TXD */
    PROBE_PIN_FT232H_RESET_N = 1 << 7, /* low only while PIN_STREAM_N is high or floats */
};

#define PROBE_CONTACT_COUNT 3

/* Sets of control bits, and of 1 << enum frame_chip. The stand-ins are a board that plugs in. */
enum probe_frame {
    PROBE_CONTROL = CONTROL_CHIP | CONTROL_LINK_LOW | CONTROL_EMITTER | CONTROL_LASER |
                    CONTROL_BOARD_OFF | CONTROL_CONTACT_0 * ((1 << PROBE_CONTACT_COUNT) - 1) |
                    CONTROL_TOUCH,
    PROBE_CHIPS = 1 << CHIP_DETECTOR | 1 << CHIP_LIGHT_DAC, /* the DAC's channel B is unused */
    PROBE_STAND_IN_CHIPS =
        1 << CHIP_POT_DAC | 1 << CHIP_TOUCH_X | 1 << CHIP_TOUCH_Y | 1 << CHIP_TOUCH_CONTACT,
};

/*
 * The detector's word has no address: the head's place chooses the pixel. CELL_RED, CELL_GAIN and
 * CELL_AUX act as in frame.h. With CELL_AUX, the bits of CELL_RED and CELL_GAIN name the loop-back.
 * The shroud rig ignores them then, so one word can hold both rigs' numbers.
 */
enum probe_cell_word {
    PROBE_CELL_BRIGHT = 1 << 14, /* divides the gain by PROBE_BRIGHT_DIVIDER */
    PROBE_CELL_LOOPBACK_SHIFT = 10,
    PROBE_CELL_LOOPBACK = 0x1c00,
    PROBE_CELL_WORD = CELL_RED | CELL_GAIN | CELL_AUX | PROBE_CELL_BRIGHT,
};

/* Each reads as its namesake in frame.h, but for the two lights. */
enum probe_loopback {
    PROBE_LOOPBACK_STANDARD, /* from the adapter's regulator, so good to 3% */
    PROBE_LOOPBACK_EMITTER,  /* the LED's own current, in PROBE_EMITTER_SENSE_OHM */
    PROBE_LOOPBACK_LASER,    /* the module's switched 5 V, through LOOPBACK_DIVIDER */
    PROBE_LOOPBACK_SUPPLY,
    PROBE_LOOPBACK_LINK,
    PROBE_LOOPBACK_SWITCHES,
    PROBE_LOOPBACK_POT_0, /* these two read zero without the stand-ins */
    PROBE_LOOPBACK_POT_1,
};

/* The detector. Its filter is frame.h's DETECTOR_POLE_S. */
#define PROBE_TRANSIMPEDANCE_OHM 1e6 /* at gain 1 */
#define PROBE_BRIGHT_DIVIDER 256.0
#define PROBE_DARK_V 0.2                /* at every gain; 0 V means that no head is plugged in */
#define PROBE_VOLTS_PER_LED_AMPERE 11.0 /* at gain 1, for a dim green dot */
#define PROBE_VOLTS_PER_RED_AMPERE 39.0 /* and for a red one */
#define PROBE_FILTER_PASSES_RED 0.7
#define PROBE_CLIPPED_V 3.2     /* the amplifier meets its rail below the top code */
#define PROBE_RECOVERY_S 100e-6 /* after saturation, at most */

/*
 * The emitter, on channel A of CHIP_LIGHT_DAC. For a share s of the DAC's scale,
 *
 *     drive        = s * FULL_DRIVE - DEAD_DRIVE, or none
 *     photocurrent = COUPLING * drive / (1 + drive / DROOP)
 *
 * The photocurrent is that of a nominal matrix LED under the head: 12 uA at full scale.
 */
#define PROBE_EMITTER_FULL_DRIVE_A 0.327
#define PROBE_EMITTER_DEAD_DRIVE_A 1e-3
#define PROBE_EMITTER_DROOP_A 0.5
#define PROBE_EMITTER_COUPLING 61e-6
#define PROBE_EMITTER_SENSE_OHM 1.0

/* The board's supply is on or off, and a jumper chooses 5 V or 3.3 V. So is the laser module's. */
#define PROBE_SUPPLY_LIMIT_A 0.5 /* at least */

/* The head, in pitches. */
#define PROBE_APERTURE_RADIUS 0.37
