/*
 * A rig as data: its type, its instruments and its stage. The program drives what the file says,
 * and the virtual bench builds it. docs/hardware/rigs.md describes the file.
 */
#pragma once

#include "base/error.h"

#define RIG_FILE_FORMAT 1

enum rig_type {
    RIG_SHROUD,
    RIG_PROBE,
};

/* What a step may need of a rig. */
enum instrument {
    INSTRUMENT_EMITTER = 1 << 0,
    INSTRUMENT_LASER = 1 << 1, /* one that mirrors steer */
    INSTRUMENT_LAMP = 1 << 2,
    INSTRUMENT_SUPPLY = 1 << 3, /* a variable one */
    INSTRUMENT_POTS = 1 << 4,
    INSTRUMENT_TOUCH = 1 << 5,
    INSTRUMENT_PEN = 1 << 6,
    INSTRUMENT_SERIAL = 1 << 7,

    /* These follow from the type and from what moves the head, so a file does not list them. */
    INSTRUMENT_DETECTOR = 1 << 8,     /* on one pixel */
    INSTRUMENT_EVERY_PIXEL = 1 << 9,  /* on all of them in turn */
    INSTRUMENT_MULTIPLEXER = 1 << 10, /* on several within one scan */
};

enum stage_protocol {
    STAGE_AUTO,
    STAGE_GRBL,
    STAGE_MARLIN,
};

enum stage_axis {
    STAGE_X,
    STAGE_Y,
    STAGE_Z,
    STAGE_AXES,
};

struct stage_drive {
    double speed_mm_s, acceleration_mm_s2;
};

struct stage_settings {
    enum stage_protocol protocol;
    int baud;
    bool home;
    double travel_mm[STAGE_AXES][2]; /* the least and the most */
    double lift_mm;
    double repeatability_mm; /* rms, on each of X and Y */
    struct stage_drive xy, z;
};

/* Pixel [row, column] is at first + column * across + row * down. */
struct matrix_place {
    double first_mm[STAGE_AXES], across_mm[2], down_mm[2];
};

struct rig_file {
    char *path, *name;
    enum rig_type type;
    bool one_channel;     /* the adapter is an FT232H */
    unsigned instruments; /* enum instrument */
    int contacts;

    /* The probe's alone. */
    double supply_v;
    double emitter_scale; /* the photocurrent that was measured over the nominal one, or NAN */
    bool has_stage;       /* the user gave the next two, so they are those of a real machine */
    struct matrix_place matrix;
    struct stage_settings stage;
};

/* `name_or_path` is a shipped rig's name or a rig file. */
struct rig_file *rig_file_load(const char *name_or_path, GError **error);
void rig_file_free(struct rig_file *file);
typedef struct rig_file RigFile;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RigFile, rig_file_free)

/* One of enum instrument, for messages: "a room lamp". */
const char *instrument_name(unsigned instrument);

/* From rest to rest, with steady acceleration up to the top speed. */
double stage_drive_time_s(struct stage_drive drive, double distance_mm);

/* X and Y of a place on the display, and the reverse. */
void matrix_place_to_mm(const struct matrix_place *place, double row, double column, double mm[2]);
void matrix_place_to_pixels(const struct matrix_place *place, const double mm[2], double *row,
                            double *column);

/* The shorter of the two steps. */
double matrix_place_pitch_mm(const struct matrix_place *place);
