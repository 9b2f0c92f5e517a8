/* What a command works on: a board, its firmware and a bench, from the options that they share. */
#pragma once

#include "bench_api/bench_setup.h"
#include "board/image.h"
#include "record/record.h"
#include "suite/session.h"

struct target_options {
    char *board, *profile, *firmware, *device, *serial, *seed, *noise_seed, *memory;
    char **settings, **faults, **libraries;
    char *calibration, *view, *rig, *stage;
    gboolean flash;
    bool without_trim; /* set by a command that looks at no light, or measures the trim itself */
    bool firmware_may_be_missing; /* set by check, since the fixture's may await its build */
    bool for_capture; /* set by inspect: a capture stands in for the MCU and its firmware */
    gboolean gdb;
    int gdb_port;
};

enum {
    TARGET_OPTION_ENTRIES = 19
};

/* Fills a table for command_parse() whose entries write into `options`. */
void target_option_entries(struct target_options *options,
                           GOptionEntry entries[TARGET_OPTION_ENTRIES]);
void target_options_clear(struct target_options *options);
typedef struct target_options TargetOptions;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TargetOptions, target_options_clear)

struct target {
    const struct target_options *options;
    struct board *board;
    struct rig_file *rig;
    struct head *head; /* the probe's, or NULL */
    enum profile profile;
    enum view_choice view;
    struct image *image; /* NULL on hardware, for a board that names no firmware */
    const char *image_path;
    struct rig_calibration *calibration; /* the rig's calibration, or NULL */
    char *scratch_folder;                /* removed with the target; or NULL */
    bool is_virtual; /* by --device; under `pixelrig exec` the bench may be there without it */
    bool has_rig_faults;
    struct bench_setup bench; /* exported already; change it and export it again to trace */
    struct node *overrides;   /* --set, but for what went to the fixture file: a map */
    GArray *settings;         /* struct setting: those of the overrides that the firmware takes */
};

/*
 * With the virtual bench this starts the program again, so call it before any output or input.
 * With --flash it programs the board.
 */
struct target *target_open(const struct target_options *options, GError **error);

/* As target_open(), for a command that drives nothing itself. */
struct target *target_read(const struct target_options *options, GError **error);

/* Steps of target_read(). The first builds a sketch; the second tries the exported setup. */
bool target_read_firmware(struct target *target, GError **error);
bool target_try_bench(GError **error);

/* target_rig.c: another such step; the rig's conditions in a record; and a command's refusal. */
bool target_read_rig(struct target *target, GError **error);
void target_note_rig(const struct target *target, struct record *record);
bool target_require_shroud(const struct target *target, const char *command, GError **error);

void target_free(struct target *target);
typedef struct target Target;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Target, target_free)

/* Fails at an override that neither the firmware nor one of these variables (or NULL) takes. */
bool target_check_overrides(const struct target *target, const GPtrArray *variable_names,
                            GError **error);

/* The adapter, as transport_open() takes it. */
static inline const char *target_selector(const struct target *target)
{
    return target->is_virtual ? NULL : target->options->device;
}

struct session_setup target_session_setup(const struct target *target);

/* A record with no tests yet, for the command of that name. */
struct record *target_new_record(const struct target *target, const char *command);

/* Gives the virtual unit a memory file if it has none, so that it outlives each bench. */
bool target_keep_unit(struct target *target, GError **error);

bool target_flash(struct target *target, GError **error);

/* Whether the unit is known to hold the image: the bench loaded it, or avrdude verified it. */
bool target_knows_firmware(const struct target *target);

/* Notes the adapter in the record, and checks that the board answers and is what was asked for. */
bool target_inspect(const struct target *target, struct job *job, struct record *record,
                    GError **error);

/* The board that commands use when --board is left out. The caller frees it. */
char *target_default_board(GError **error);
