/*
 * A procedure calibrates one kind of input. `pixelrig calibrate` runs each one whose features the
 * board has, all in one session, on a unit whose display has shown no fault:
 *
 *     measure()   as found, with whatever calibration the unit holds
 *     adjust()    works out the constants
 *                 ... they are stored and read back, and the board is power-cycled ...
 *     measure()   as left; if that fails a limit, the earlier calibration is put back
 *
 * To add one:
 *  1. Write rig/calibrate/NAME.c with a struct procedure, declare it at the end of this file, and
 *     give it a row in procedures.c. light.c is an example.
 *  2. Lay out its section in a header under dut-firmware/ that both sides include. The id is in
 *     core/calibration_format.h. A unit's sections share 123 bytes; the clock's takes 4,
 *     and the rows' 2 more than there are rows.
 *  3. Have the tuned firmware call calibration_load() at boot (core/calibration.h), and keep its
 *     defaults if that fails or the values make no sense. Classic ignores the constants.
 *
 *  4. If it visits every pixel with a light or the detector, add that visit to tour.c.
 *
 * A unit has 20 s of bench time, of which the display takes up to 10: allow 8 s for all three
 * calls. Each call finds the rig's stimuli at rest and no pattern shown, and must leave them so.
 */
#pragma once

#include "board/matrix.h"
#include "step/job.h"

struct calibration {
    struct job *job; /* plots and notes go to job->result; a plot's name must be unique */
    void *state;     /* the procedure's: zeroed at first, and kept from call to call */
    bool as_left;    /* false until the power cycle */
    bool used;       /* the firmware is tuned, and so uses the constants */

    /* From the display's check, as found: each row's light over the mean row's. */
    double row_shares[MATRIX_MAX_SIDE];
    double share_uncertainty; /* of one LED's part in them */

    struct tour *tour;  /* with the probe, what its head has read of each pixel; else NULL */
    bool had_constants; /* the unit came with a calibration */

    /* For the functions below. */
    struct record *record;
    GByteArray *contents;
};

struct procedure {
    const char *name;
    unsigned features; /* enum board_feature: the board must have them all */
    unsigned needs;    /* enum instrument: what the rig must then have */
    size_t state_bytes;

    /* Optional: whether the fixture file declares all else that it needs. */
    bool (*applies)(const struct board *board);

    /*
     * An error means that the unit could not be measured (exit 3). A bad unit is no error: record a
     * value outside its limits, or a result_finding(), and return true (exit 1). Either in
     * adjust() keeps the constants from being stored. measure() is optional.
     */
    bool (*measure)(struct calibration *calibration, GError **error);
    bool (*adjust)(struct calibration *calibration, GError **error);
};

bool procedure_is_for(const struct procedure *procedure, const struct board *board);

/* Of enum instrument: what calibrating this board needs. */
unsigned procedures_instruments(const struct board *board);

struct quantity_type {
    const char *name; /* with its unit, as in a suite: "lag_us" */
    const char *unit;
    double min, max;      /* NAN for none */
    bool needs_constants; /* the limits are waived for firmware that does not use them */
};

/* For measure(): records the value as found or as left. Only the second can fail the unit. */
struct measurement *calibration_measure(struct calibration *calibration,
                                        const struct quantity_type *type, struct estimate estimate);

/* For measure(): a value for each pixel, as found or as left. The two maps get one colour scale. */
void calibration_plot(struct calibration *calibration, const char *name, const char *title,
                      const char *label, const double *values);

/* For adjust(): a property of the unit that no constant changes, such as a fit's residual. */
struct measurement *calibration_judge(struct calibration *calibration,
                                      const struct quantity_type *type, struct estimate estimate);

/* For adjust(): the section's bytes, as calibration_load() will give them to the firmware. */
void calibration_add_section(struct calibration *calibration, uint8_t section, const void *bytes,
                             size_t size);

/* For adjust(): a constant as the report shows it; a table goes `columns` values to a line. */
void calibration_show_constant(struct calibration *calibration, const char *name, const char *unit,
                               const double *values, size_t count, int columns);

/*
 * A parameter that the fixture file declares and the unit's firmware has, with its present count.
 * *parameter is NULL if either lacks it, as firmware from before the parameter does.
 */
bool calibration_parameter(struct calibration *calibration, const char *name,
                           const struct parameter **parameter, uint16_t *count, GError **error);

/* NULL-terminated. */
extern const struct procedure *const procedures[];

extern const struct procedure procedure_light;
extern const struct procedure procedure_clock;
extern const struct procedure procedure_rows;
extern const struct procedure procedure_pots;
extern const struct procedure procedure_touch;
extern const struct procedure procedure_pen;
