/*
 * The syntax of the rig's own faults, which the virtual USB bus acts out. They share --fault and
 * bench_setup.faults with the board's faults. To check a spec, ask rig_fault_claims() and then
 * rig_fault_parse(); to list the kinds, walk rig_fault_help[] up to RIG_FAULT_KINDS.
 */
#pragma once

#include "faults/broken_parts.h"

enum rig_fault_kind {
    RIG_FAULT_UNPLUG,
    RIG_FAULT_STALL,
    RIG_FAULT_HOST_TIME,
    RIG_FAULT_HOST_PAUSE,
    RIG_FAULT_SHORT_READS,
    RIG_FAULT_EMPTY_READS,
    RIG_FAULT_STALE_BYTES,
    RIG_FAULT_BUSY,
    RIG_FAULT_FORBIDDEN,
    RIG_FAULT_NO_ADAPTER,
    RIG_FAULT_SECOND_ADAPTER,
    RIG_FAULT_GPIO_TIME,
    RIG_FAULT_SIGNAL,
    RIG_FAULT_BROKEN_RIG,  /* the rig acts this one out */
    RIG_FAULT_STAGE_ALARM, /* and the probe's stage these three */
    RIG_FAULT_STAGE_SILENT,
    RIG_FAULT_HEAD_SLIP,
    RIG_FAULT_KINDS,
};

enum {
    RIG_FAULT_SERIAL_MAX = 20
};

struct rig_fault {
    enum rig_fault_kind kind;
    double time_s;   /* bench time, summed over the process's benches; or a command's duration */
    double length_s; /* of a stall or a pause */
    double factor;   /* of host-time; or a slip, in pitches */
    int signal_number;
    char serial[RIG_FAULT_SERIAL_MAX + 1]; /* of the second adapter; "" for one of its own */
    struct broken_parts broken_parts;
};

struct rig_fault_help {
    const char *name;
    const char *arguments; /* as they follow the name: ":TIME[,LENGTH]", or "" */
    const char *summary;
};

extern const struct rig_fault_help rig_fault_help[RIG_FAULT_KINDS];

static inline bool rig_fault_is_of_stage(enum rig_fault_kind kind)
{
    return kind >= RIG_FAULT_STAGE_ALARM;
}

/* Whether the spec names one of these kinds, whatever its arguments. */
bool rig_fault_claims(const char *spec);

/* Fails with an ERROR_INPUT that quotes the spec. */
bool rig_fault_parse(const char *spec, struct rig_fault *fault, GError **error);

/* What the `broken-rig` faults among these specs (or NULL) break. Other specs are passed over. */
struct broken_parts broken_parts_of(char *const *specs);
