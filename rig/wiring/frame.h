/*
 * How channel B of the FT2232H is wired to the rig. The rig's drivers and the virtual bench
 * both follow this file.
 *
 * While the stream pin is low, a counter on SCK cuts the SPI stream (mode 0, MSB first) into
 * frames of 32 bits and makes every chip select itself. So sampling and stimulus need no GPIO
 * command, whose duration FTDI does not specify, and share the adapter's crystal as one timebase.
 *
 *            first 16 clocks                 last 16 clocks
 *     MOSI   a word for the selected chip    the control word, latched as the frame ends
 *     MISO   the ADC's conversion            the status word
 *
 * The ADC samples as the frame begins. A chip takes its word at mid-frame, which is also when the
 * status word is captured.
 */
#pragma once

#include <stdint.h>

#define FRAME_BYTES 4
#define FRAME_SCK_HZ 6000000
#define FRAME_MOST_SCK_HZ 6800000 /* MISO must settle in half a clock */
#define FRAME_RATE_HZ (FRAME_SCK_HZ / (8.0 * FRAME_BYTES))

/*
 * Channel B's low byte. Floating pins read high and those of an adapter without power read low;
 * either leaves the rig disarmed. Outside MPSSE mode the channel is a UART, which drives BD0,
 * BD2 and BD4 as any terminal program tells it, so none of those can arm.
 */
enum frame_pin {
    PIN_SCK = 1 << 0,
    PIN_MOSI = 1 << 1,
    PIN_MISO = 1 << 2,
    PIN_STREAM_N = 1 << 3, /* high holds the frame counter at zero */
    PIN_ARM = 1 << 5,      /* the control word acts only while this is high... */
    PIN_ARM_N = 1 << 6,    /* ...and this is low */
};

/* Channel A's low byte: avrdude's ft2232h pinout. RESET low also enables the ISP buffers. */
enum isp_pin {
    PIN_ISP_SCK = 1 << 0,
    PIN_ISP_MOSI = 1 << 1,
    PIN_ISP_MISO = 1 << 2,
    PIN_ISP_RESET_N = 1 << 3,
};

/* The control word: two 74HC595. Disarmed, their outputs float and are pulled to zero. */
enum frame_control {
    CONTROL_CHIP = 0x000f, /* the enum frame_chip that takes the next frame's word */
    CONTROL_LINK_LOW = 1 << 4,
    CONTROL_EMITTER = 1 << 5,
    CONTROL_LASER = 1 << 6,
    CONTROL_BOARD_OFF = 1 << 7,
    CONTROL_CONTACT_0 = 1 << 8, /* and the next CONTACT_COUNT - 1 bits */
    CONTROL_TOUCH = 1 << 14,
    CONTROL_ROOM = 1 << 15,
    CONTROL_LIGHTS = CONTROL_EMITTER | CONTROL_LASER | CONTROL_ROOM, /* what the cut-off gates */
};
#define CONTACT_COUNT 6

enum frame_chip {
    CHIP_NONE,
    CHIP_DETECTOR,      /* two 74HC595: a cell word */
    CHIP_EMITTER,       /* two 74HC595: a cell word */
    CHIP_LIGHT_DAC,     /* MCP4922: A the emitter's current, B the laser's */
    CHIP_GALVO_DAC,     /* MCP4922: A across the columns, B down the rows */
    CHIP_ROOM_DAC,      /* MCP4922: A room light, B the board's supply */
    CHIP_POT_DAC,       /* MCP4922: the wipers of two pots */
    CHIP_TOUCH_X,       /* MCP4251: the X plate; see wiring/touch_stand_in.h */
    CHIP_TOUCH_Y,       /* MCP4251: the Y plate likewise */
    CHIP_TOUCH_CONTACT, /* MCP4251: the contact resistance */
    CHIP_PEN,           /* two 74HC595: a cell word */
    CHIP_PEN_DAC,       /* MCP4922: see wiring/pen_stand_in.h */
};

/* A cell word addresses the shroud. The bits above the address are the detector's alone. */
enum cell_word {
    CELL_COLUMN = 0x001f,
    CELL_ROW_SHIFT = 5,
    CELL_ROW = 0x03e0,
    CELL_RED = 1 << 10, /* the cell's second photodiode, behind a red filter */
    CELL_GAIN_SHIFT = 11,
    CELL_GAIN = 0x1800, /* the gain is 4 to this power */
    CELL_AUX = 1 << 13, /* the ADC reads the loop-back that CELL_COLUMN names */
};

/* The test points behind CELL_AUX. They pass the filter, and not the amplifier. */
enum loopback {
    LOOPBACK_STANDARD, /* a voltage reference that owes nothing to the converters' */
    LOOPBACK_EMITTER,  /* the three lights' set points, after their gates */
    LOOPBACK_LASER,
    LOOPBACK_LAMP,
    LOOPBACK_GALVO_X,
    LOOPBACK_GALVO_Y,
    LOOPBACK_POT_0, /* these four through LOOPBACK_DIVIDER */
    LOOPBACK_POT_1,
    LOOPBACK_SUPPLY,
    LOOPBACK_LINK,     /* the request line's driver */
    LOOPBACK_SWITCHES, /* an R-2R ladder on the control word's LOOPBACK_SWITCH_BITS */
};
#define LOOPBACK_STANDARD_V 2.5
#define LOOPBACK_DIVIDER 2.0
#define LOOPBACK_SWITCH_BITS 0x7f00
#define LOOPBACK_SWITCH_FULL_SCALE 0x8000

/* The status word: two 74HC165. */
enum frame_status {
    STATUS_TIMEBASE = 0x3fff,   /* a free-running counter */
    STATUS_LINK_HIGH = 1 << 14, /* the board's reply line */
    STATUS_CUT_OFF = 1 << 15,   /* the monostable had lapsed when this frame came */
};

#define TIMEBASE_HZ 500000.0

/*
 * Each frame retriggers the monostable at mid-frame, and all light goes off when it lapses. It is
 * shorter than one turn of the timebase counter (32.8 ms), so no gap can hide in the counter's
 * wrap.
 */
#define CUT_OFF_S 0.020

/* The converters, and what their full scales stand for. */
#define ADC_CODES 4096
#define ADC_REFERENCE_V 3.3
#define DAC_CODES 4096
#define DETECTOR_POLE_S 4e-6          /* the anti-alias filter is two such poles */
#define EMITTER_FULL_SCALE_A 40.96e-6 /* as photocurrent in a nominal LED; the laser's too */
#define ROOM_FULL_SCALE_A 409.6e-9
#define SUPPLY_FULL_SCALE_V 6.144
#define SUPPLY_DEFAULT_V 5.0 /* while the supply's DAC channel is shut down, as at power-on */
#define GALVO_CODES_PER_PIXEL 100.0
#define GALVO_ORIGIN_CODE 400.0 /* the middle of row 0, or of column 0 */
#define GALVO_LAG_S 100e-6      /* assumed: a first-order lag, for a small scanner */
