/*
 * For the first half of a file in this folder: a part's pins and parameters. The second half is its
 * model (bench/parts/part_model.h), which the program's build leaves out by defining PINS_ONLY.
 *
 * Ratings are the datasheets' absolute maxima, as recalled. An output's resistance and drop are
 * rounded from its model. Defaults, and the currents of a part's own LEDs, are assumed typical.
 */
#pragma once

#include "board/placement.h"

#define ONE_PIN(name, fallback, help) \
    {                                 \
        name, 1, 1, fallback, help    \
    }
#define QUANTITY(name_, unit_, least_, most_, fallback_, help_)               \
    {                                                                         \
        .name = (name_), .unit = (unit_), .least = (least_), .most = (most_), \
        .fallback = (fallback_), .help = (help_)                              \
    }
#define CHOICE(name_, choices_, fallback_, help_)                                        \
    {                                                                                    \
        .name = (name_), .choices = (choices_), .fallback = (fallback_), .help = (help_) \
    }
#define LABEL(help_)                                   \
    {                                                  \
        .name = "label", .text = true, .help = (help_) \
    }

#define COUNT(name_, least_, most_, fallback_, help_)                                 \
    {                                                                                 \
        .name = (name_), .least = (least_), .most = (most_), .fallback = (fallback_), \
        .help = (help_), .whole = true                                                \
    }

#define PLACE_PARAMETERS                                                                         \
    QUANTITY("first_row", UNIT_NONE, 0, DISPLAY_MAX_ROWS - 1, "0", "Its place in the display."), \
        QUANTITY("first_column", UNIT_NONE, 0, DISPLAY_MAX_COLUMNS - 1, "0", "Likewise.")
#define ROTATION_PARAMETER \
    CHOICE("rotation", rotation_names, "0", "Turns it clockwise, in degrees.")
#define COLOUR_PARAMETERS                                                              \
    CHOICE("colour", colour_names, "red",                                              \
           "Matrices of several colours at one place make a bicolour or an RGB one."), \
        QUANTITY("forward_voltage", UNIT_VOLT, 1.2, 3.6, "2 V", "At 10 mA.")
#define LED_RATING_PARAMETERS                                \
    QUANTITY("max_current", UNIT_AMPERE, 1e-3, 10, "30 mA",  \
             "The most that one LED may carry on average."), \
        QUANTITY("max_peak_current", UNIT_AMPERE, 1e-3, 10, "100 mA", "And in a pulse.")
#define LED_PARAMETERS                                                                           \
    COLOUR_PARAMETERS, QUANTITY("series_resistance", UNIT_OHM, 1, 200, "10 ohm", "Of the die."), \
        QUANTITY("capacitance", UNIT_FARAD, 1e-13, 1e-9, "12 pF", "Of the junction, at 0 V."),   \
        QUANTITY("junction_potential", UNIT_VOLT, 0.5, 3.5, "1.9 V", "SPICE's VJ."),             \
        LED_RATING_PARAMETERS
#define RSET_PARAMETER                              \
    QUANTITY("rset", UNIT_OHM, 1e3, 1e6, "10 kohm", \
             "Sets the segment current: 40 mA at 11.8 kohm, 10 mA at 63.7 kohm.")

#define RGB_COLOURS (1U << COLOUR_RED | 1U << COLOUR_GREEN | 1U << COLOUR_BLUE)

#define SIZE_PARAMETERS(rows, columns)                                   \
    COUNT("rows", 1, DISPLAY_MAX_COLUMNS, rows, "Before it is turned."), \
        COUNT("columns", 1, DISPLAY_MAX_COLUMNS, columns, "Likewise.")
#define BUILTIN_LED_PARAMETERS                                                              \
    PLACE_PARAMETERS, ROTATION_PARAMETER,                                                   \
        QUANTITY("current", UNIT_AMPERE, 1e-4, 0.2, "20 mA", "Of one die while it is on."), \
        LED_RATING_PARAMETERS

static inline struct placement place_sized(const struct part *part, unsigned colours)
{
    return placement_read(part, part_count(part, "rows"), part_count(part, "columns"), colours,
                          true);
}
