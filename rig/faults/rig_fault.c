#include "faults/rig_fault.h"

#include <signal.h>
#include <string.h>

#include "base/names.h"
#include "base/quantity.h"

#define LATEST_S 86400.0
#define DEFAULT_STALL_S 0.030
#define LONGEST_STALL_S 10.0
#define SLOWEST_HOST 1000.0
#define DEFAULT_SLIP_PITCHES 0.5
#define LONGEST_SLIP_PITCHES 100.0
/* FTDI gives no figure; users' reports span this range. */
#define SHORTEST_GPIO_S 50e-9
#define LONGEST_GPIO_S 6e-6
#define ROUNDING 1e-9 /* so that "0.05us" and "6000ns" are inside it */

const struct rig_fault_help rig_fault_help[RIG_FAULT_KINDS] = {
    [RIG_FAULT_UNPLUG] = {"unplug", ":TIME", "the cable is pulled"},
    [RIG_FAULT_STALL] = {"usb-stall", ":TIME[,LENGTH]",
                         "the USB bus moves nothing, by default for 30 ms"},
    [RIG_FAULT_HOST_TIME] = {"host-time", ":FACTOR",
                             "the program's CPU time, times FACTOR, passes on the bench"},
    [RIG_FAULT_HOST_PAUSE] = {"host-pause", ":TIME,LENGTH",
                              "the program stands still, and its queued transfers go on"},
    [RIG_FAULT_SHORT_READS] = {"short-reads", "", "replies come in pieces"},
    [RIG_FAULT_EMPTY_READS] = {"empty-reads", "", "reads return nothing although data waits"},
    [RIG_FAULT_STALE_BYTES] = {"stale-bytes", "", "old bytes come before the first reply"},
    [RIG_FAULT_BUSY] = {"busy-adapter", "", "another program holds the adapter"},
    [RIG_FAULT_FORBIDDEN] = {"forbidden-adapter", "", "this user may not open the adapter"},
    [RIG_FAULT_NO_ADAPTER] = {"no-adapter", "", "the adapter is not plugged in"},
    [RIG_FAULT_SECOND_ADAPTER] = {"second-adapter", "[:SERIAL]",
                                  "another adapter, wired to nothing"},
    [RIG_FAULT_GPIO_TIME] = {"gpio-time", ":TIME", "a GPIO command takes 50 ns to 6 us"},
    [RIG_FAULT_SIGNAL] = {"signal", ":TIME,NUMBER", "the program gets this signal"},
    [RIG_FAULT_BROKEN_RIG] = {"broken-rig", ":PART[,ROW,COL]",
                              "a wire or part of the rig, for `pixelrig doctor` to find"},
    [RIG_FAULT_STAGE_ALARM] = {"stage-alarm", ":TIME", "the probe's stage halts with an alarm"},
    [RIG_FAULT_STAGE_SILENT] = {"stage-silent", ":TIME", "the probe's stage stops answering"},
    [RIG_FAULT_HEAD_SLIP] = {"head-slip", ":TIME[,PITCHES]",
                             "the probe's head slips along its row, by default half a pitch"},
};

static int find_kind(const char *spec)
{
    g_autofree char *name = g_strstrip(g_strndup(spec, strcspn(spec, ":")));
    for (int kind = 0; kind < RIG_FAULT_KINDS; kind++)
        if (names_equal(name, rig_fault_help[kind].name))
            return kind;
    return -1;
}

bool rig_fault_claims(const char *spec)
{
    return find_kind(spec) >= 0;
}

static bool parse_time(const char *text, double least_s, double most_s, double *time_s,
                       GError **error)
{
    return quantity_parse_within(text, UNIT_SECOND, least_s, most_s, time_s, error);
}

static bool parse_signal(const char *text, int *number, GError **error)
{
    gint64 value;
    if (!g_ascii_string_to_signed(text, 10, 1, SIGSYS, &value, NULL))
        return fail(error, ERROR_INPUT, "the signal must be a number from 1 to %d", SIGSYS);
    *number = (int)value;
    return true;
}

static bool parse_serial(const char *text, struct rig_fault *fault, GError **error)
{
    bool fits =
        *text && g_strlcpy(fault->serial, text, sizeof fault->serial) < sizeof fault->serial;
    for (; fits && *text; text++)
        fits = g_ascii_isgraph(*text);
    return fits ||
           fail(error, ERROR_INPUT, "a serial number is 1 to %d ASCII characters, no spaces",
                RIG_FAULT_SERIAL_MAX);
}

static bool parse_arguments(char **words, struct rig_fault *fault, GError **error)
{
    unsigned count = g_strv_length(words);
    switch (fault->kind) {
    case RIG_FAULT_HEAD_SLIP:
        fault->factor = DEFAULT_SLIP_PITCHES;
        if (count == 1 || (count == 2 && strpbrk(words[0], "sS")))
            return parse_time(words[0], 0, LATEST_S, &fault->time_s, error) &&
                   (!words[1] ||
                    quantity_parse_within(words[1], UNIT_NONE, -LONGEST_SLIP_PITCHES,
                                          LONGEST_SLIP_PITCHES, &fault->factor, error));
        break;
    case RIG_FAULT_STAGE_ALARM:
    case RIG_FAULT_STAGE_SILENT:
    case RIG_FAULT_UNPLUG:
        if (count == 1)
            return parse_time(words[0], 0, LATEST_S, &fault->time_s, error);
        break;
    case RIG_FAULT_HOST_TIME:
        if (count == 1)
            return quantity_parse_within(words[0], UNIT_NONE, 0, SLOWEST_HOST, &fault->factor,
                                         error);
        break;
    case RIG_FAULT_HOST_PAUSE:
    case RIG_FAULT_STALL:
        fault->length_s = DEFAULT_STALL_S;
        /* "0,5s" is more likely half a second than a time and a length. */
        if ((count == 1 && fault->kind == RIG_FAULT_STALL) ||
            (count == 2 && strpbrk(words[0], "sS")))
            return parse_time(words[0], 0, LATEST_S, &fault->time_s, error) &&
                   (!words[1] || parse_time(words[1], 0, LONGEST_STALL_S, &fault->length_s, error));
        break;
    case RIG_FAULT_GPIO_TIME:
        if (count == 1)
            return parse_time(words[0], SHORTEST_GPIO_S * (1 - ROUNDING),
                              LONGEST_GPIO_S * (1 + ROUNDING), &fault->time_s, error);
        break;
    case RIG_FAULT_SIGNAL:
        if (count == 2)
            return parse_time(words[0], 0, LATEST_S, &fault->time_s, error) &&
                   parse_signal(words[1], &fault->signal_number, error);
        break;
    case RIG_FAULT_SECOND_ADAPTER:
        if (count <= 1)
            return count == 0 || parse_serial(words[0], fault, error);
        break;
    case RIG_FAULT_BROKEN_RIG:
        if (count >= 1)
            return broken_parts_add(&fault->broken_parts, words, error);
        break;
    default:
        if (count == 0)
            return true;
    }
    const struct rig_fault_help *help = &rig_fault_help[fault->kind];
    return fail(error, ERROR_INPUT, "write it as %s%s%s", help->name, help->arguments,
                count > 1 ? ", with a unit on each time and with a point in any decimal" : "");
}

bool rig_fault_parse(const char *spec, struct rig_fault *fault, GError **error)
{
    int kind = find_kind(spec);
    if (kind < 0)
        return fail(error, ERROR_INPUT, "fault \"%s\" is not a fault of the rig", spec);
    *fault = (struct rig_fault){.kind = (enum rig_fault_kind)kind};

    const char *colon = strchr(spec, ':');
    g_auto(GStrv) words = g_strsplit(colon ? colon + 1 : "", ",", -1);
    for (char **word = words; *word; word++)
        g_strstrip(*word);
    if (parse_arguments(words, fault, error))
        return true;
    g_prefix_error(error, "fault \"%s\": ", spec);
    return false;
}

struct broken_parts broken_parts_of(char *const *specs)
{
    struct broken_parts all = {0};
    for (; specs && *specs; specs++) {
        struct rig_fault fault;
        if (!rig_fault_parse(*specs, &fault, NULL))
            continue;
        for (int part = 0; part < BROKEN_PARTS; part++)
            if (fault.broken_parts.parts[part]) {
                all.parts[part] = true;
                all.cells[part] = fault.broken_parts.cells[part];
            }
    }
    return all;
}
