/* An open rig with a board on it: the timeline, and what the instruments remember. */
#pragma once

#include "board/board.h"
#include "instruments/rig_calibration.h"
#include "instruments/timeline.h"
#include "wiring/rig_file.h"

/* Rows and columns count from 0 at the top left. A point may lie between pixels. */
struct pixel {
    int row, column;
};

struct point {
    double row, column;
};

enum {
    DETECTOR_GAINS = 4, /* of the shroud */
    DETECTOR_MOST_GAINS = 8,
};

enum link_state {
    LINK_UNTRIED,
    LINK_PRESENT,
    LINK_ABSENT,
};

/* A test pattern, as the link carries it. */
struct link_shown {
    unsigned pattern, planes;
    struct pixel pixel;
};

struct room_light {
    double level_a, final_a; /* it drifts from one to the other, and stays */
    double drift_s;
    double ripple; /* its depth, from 0 to 1 */
    double ripple_hz;
};

struct head;

struct rig {
    const struct board *board;
    const struct rig_file *file; /* or NULL: then it is the whole shroud rig */
    struct head *head;           /* the probe's; NULL with the shroud */
    double travel_s;             /* how much of the timeline its moves have taken */
    struct timeline *timeline;
    struct serial *serial; /* NULL until the port is opened */
    const struct rig_calibration
        *calibration; /* or NULL: then every cell counts as the median one */

    struct {
        int gain, gains;      /* a power of 4, and how many there are */
        double lowest_factor; /* volts at the ADC for each volt of light, at gain 0 */
        uint16_t clipped_code;
        double least_flash_v; /* fainter pulses may be a neighbour's */
        double dark_code[DETECTOR_MOST_GAINS], noise_codes[DETECTOR_MOST_GAINS];
        double red_dark_code[DETECTOR_MOST_GAINS]; /* these two are the probe's alone */
        double white_codes[DETECTOR_MOST_GAINS];   /* the noise without the room's ripple */
        bool red;
        double cell_dark_v, cell_gain; /* the chosen cell's trim */
    } detector;

    struct {
        double output; /* the chosen emitter's trim */
        double level_a;
        double dead_drive_a; /* the probe's, as measured; NAN if its driver is broken */
    } emitter;

    struct {
        bool expected;   /* the firmware is known to have one, so silence is a fault */
        bool unanswered; /* it was expected, and the board never said who it is */
        enum link_state state;
        enum profile profile;
        int planes;
        char name[33];

        /* What the firmware has been told since it was switched on. Settings go by their ids. */
        struct link_shown shown;
        const struct parameter *settings[UINT8_MAX + 1];
        uint16_t counts[UINT8_MAX + 1];
    } link;

    struct {
        double coupling, stray_a, ripple, ripple_hz;
    } pen;

    struct room_light room;
    double room_start_s;

    struct {
        double share, noise_share;
    } pots[BOARD_MAX_POTS];

    struct {
        double pressure;
        int taps_plus_one[3][2]; /* by touch chip and pot; 0 until it is written */
    } finger;
};

/* Leaves the board without power, with every stimulus at rest and the detector's dark level taken.
 */
struct rig *rig_open(const struct board *board, const char *selector, bool link_expected,
                     GError **error);

/* The same for the rig of a file, with its head if it is a probe. Both must outlive it. */
struct rig *rig_open_as(const struct rig_file *file, struct head *head, const struct board *board,
                        const char *selector, bool link_expected, GError **error);

/* Outputs go safe, whatever state they and the adapter are in. Takes NULL. */
void rig_close(struct rig *rig);

void rig_power(struct rig *rig, bool on);

/* Off, on, and a wait for the firmware to boot. */
void rig_power_cycle(struct rig *rig);

void rig_set_supply(struct rig *rig, double volts);

/* `index` is the contact's place in board->contacts. */
void rig_set_contact(struct rig *rig, int index, bool closed);

static inline size_t pixel_index(const struct board *board, struct pixel pixel)
{
    return (size_t)pixel.row * (size_t)board->columns + (size_t)pixel.column;
}

static inline struct pixel pixel_at(const struct board *board, size_t index)
{
    return (struct pixel){(int)index / board->columns, (int)index % board->columns};
}

static inline uint16_t cell_address(struct pixel pixel)
{
    return (uint16_t)(pixel.row << CELL_ROW_SHIFT | pixel.column);
}

/* The nearest pixel of the display. */
struct pixel pixel_nearest(const struct board *board, struct point point);
