/* A board, read from its fixture file. docs/reference/fixtures.md describes the file. */
#pragma once

#include "board/netlist.h"
#include "board/parameter.h"
#include "wiring/frame.h"

#define FIXTURE_FORMAT 1

enum profile {
    PROFILE_CLASSIC,
    PROFILE_TUNED,
    PROFILE_COUNT,
};

/* NULL-terminated, in the order of the enum. */
extern const char *const profile_names[];

enum {
    BOARD_MAX_POTS = 2
};

struct board {
    char *path;
    const char *name, *title;
    char *suites_folder;           /* or NULL: then only the general suites apply */
    char *firmware[PROFILE_COUNT]; /* paths, or NULL */

    const struct chip *chip; /* NULL in a fixture for captures alone */
    double clock_hz;
    bool rc_clock;
    double clock_error; /* of the virtual unit; NAN leaves it to the seed */
    int fuses[3];       /* low, high, extended; -1 leaves one alone */
    double boot_s;      /* from power-on until the firmware is ready */
    double supply_v, supply_ohm;
    double supply_limit_a; /* 0 if the file does not say */
    double spread;         /* scales the virtual units' part spread */

    int rows, columns;
    bool bicolour;     /* it has red and green dies, and no others */
    bool rgb;          /* it has red, green and blue ones, and perhaps white */
    unsigned colours;  /* a bit for each enum led_colour of its dies */
    unsigned features; /* enum board_feature */
    /* By this factor two pixels' frames may differ: over 1 if several chips scan on their own. */
    double period_ratio;

    /* In the order of the rig's contacts and DAC channels. */
    const struct part *contacts[CONTACT_COUNT], *pots[BOARD_MAX_POTS];
    int contact_count, pot_count;

    GArray *parameters; /* struct parameter: the firmware's */
    struct netlist *netlist;
    struct node *document; /* owns the text that the rest borrows */
};

/*
 * `name_or_path` is a shipped board's name or a fixture file. `settings` (or NULL) is a
 * NULL-terminated list of PATH=VALUE, such as "parts.R1.value=330 ohm", that override the file.
 */
struct board *board_load(const char *name_or_path, char *const *settings, GError **error);
void board_free(struct board *board);
typedef struct board Board;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Board, board_free)

/* The shipped boards. Free with g_strfreev(). */
char **board_names(void);

/* Whether NAME=VALUE addresses the fixture file, and not a suite or the firmware. */
bool board_owns_setting(const char *setting);

/* Whether NAME is one of the short names under that board's `settings`. */
bool board_declares_setting(const char *name_or_path, const char *setting);

/* The firmware parameter of that name, or NULL. */
const struct parameter *board_parameter(const struct board *board, const char *name);

/* What a board with this one feature has, for messages: "a touch screen". */
const char *board_feature_name(unsigned feature);

/* Whether the detector reaches every pixel. Only the model view sees a larger display. */
static inline bool board_fits_shroud(const struct board *board)
{
    return board->rows <= MATRIX_MAX_SIDE && board->columns <= MATRIX_MAX_SIDE;
}

static inline size_t board_pixels(const struct board *board)
{
    return (size_t)board->rows * (size_t)board->columns;
}
