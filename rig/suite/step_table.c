#include "suite/step_table.h"

/* A row names a `const struct step_type` that a file of stimulus/ or measure/ defines. */
#define STEP_TABLE(ROW)               \
    /* the board and its firmware */  \
    ROW(step_wait)                    \
    ROW(step_set)                     \
    ROW(step_pattern)                 \
    ROW(step_level)                   \
    ROW(step_clear)                   \
    ROW(step_supply)                  \
    ROW(step_power_cycle)             \
    /* the serial port */             \
    ROW(step_send)                    \
    ROW(step_expect_serial)           \
    /* buttons */                     \
    ROW(step_press)                   \
    ROW(step_hold)                    \
    ROW(step_release)                 \
    /* pots */                        \
    ROW(step_turn)                    \
    ROW(step_turn_to_boundary)        \
    ROW(step_pot_noise)               \
    /* touch */                       \
    ROW(step_touch)                   \
    ROW(step_lift)                    \
    /* a light pen */                 \
    ROW(step_pen)                     \
    ROW(step_stray_light)             \
    /* tilt switches */               \
    ROW(step_tilt)                    \
    ROW(step_shake)                   \
    /* light */                       \
    ROW(step_light)                   \
    ROW(step_laser)                   \
    ROW(step_dark)                    \
    ROW(step_room_light)              \
    /* drawing, with any input */     \
    ROW(step_tap)                     \
    ROW(step_stroke)                  \
    ROW(step_expect_picture)          \
    ROW(step_expect_pictures)         \
    ROW(step_expect_frame)            \
    /* the display */                 \
    ROW(step_measure_refresh)         \
    ROW(step_measure_flicker)         \
    ROW(step_measure_svm)             \
    ROW(step_measure_pstlm)           \
    ROW(step_measure_steadiness)      \
    ROW(step_measure_duty)            \
    ROW(step_measure_ghosting)        \
    ROW(step_measure_row_overlap)     \
    ROW(step_measure_uniformity)      \
    ROW(step_measure_grey_levels)     \
    ROW(step_measure_brightness)      \
    ROW(step_measure_tearing)         \
    ROW(step_measure_blink)           \
    /* sensing */                     \
    ROW(step_measure_response)        \
    ROW(step_measure_button_response) \
    ROW(step_measure_blooming)        \
    ROW(step_measure_sensitivity)     \
    ROW(step_measure_stroke_speed)    \
    ROW(step_measure_touch_cells)     \
    ROW(step_measure_touch_pressure)  \
    ROW(step_measure_pen)             \
    ROW(step_measure_settle)          \
    ROW(step_measure_scan)

#define DECLARE(type) extern const struct step_type type;
STEP_TABLE(DECLARE)

#define POINT_TO(type) &(type),
const struct step_type *const step_types[] = {STEP_TABLE(POINT_TO) NULL};
