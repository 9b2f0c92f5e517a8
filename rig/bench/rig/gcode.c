#include "bench/rig/gcode.h"

#include <math.h>
#include <string.h>

/* Assumed. A boot loader loses whatever is sent to it. */
#define BOOT_S 1.0
#define HOMING_S 5.0

#define BITS_PER_BYTE 10.0
#define MARLIN_KEEPALIVE_S 2.0

enum grbl_status {
    GRBL_OK = 0,
    GRBL_EXPECTED_LETTER = 1,
    GRBL_BAD_NUMBER = 2,
    GRBL_INVALID_STATEMENT = 3,
    GRBL_SETTING_DISABLED = 5,
    GRBL_LOCKED = 9,
    GRBL_OVERFLOW = 11,
    GRBL_UNSUPPORTED = 20,
    GRBL_NO_FEED_RATE = 22,
    GRBL_MISSING_VALUE = 28,
};

struct reply {
    double due_s;
    size_t sent;
    char text[];
};

enum {
    MOST_CODES = 8,
    M_CODE = 1000, /* M5 is M_CODE + 5, and G1 is 1 */
};

struct block {
    int codes[MOST_CODES];
    size_t count;
    double words['Z' - 'A' + 1]; /* by letter, or NAN */
};

static G_GNUC_PRINTF(2, 3) void say(struct gcode *gcode, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *line = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    size_t size = strlen(line) + sizeof "\r\n";
    struct reply *reply = g_malloc0(sizeof *reply + size);
    g_snprintf(reply->text, size, "%s%s", line, gcode->marlin ? "\n" : "\r\n");
    gcode->ready_s += (double)strlen(reply->text) * BITS_PER_BYTE / gcode->machine.baud;
    reply->due_s = gcode->ready_s;
    g_queue_push_tail(&gcode->replies, reply);
}

void gcode_reset(struct gcode *gcode, const struct stage_settings *machine, double now_s)
{
    g_queue_clear_full(&gcode->replies, g_free);
    *gcode = (struct gcode){.machine = *machine,
                            .marlin = machine->protocol != STAGE_GRBL,
                            .homed = !machine->home,
                            .ready_s = now_s + BOOT_S,
                            .on_move = gcode->on_move};
    for (int axis = 0; axis < STAGE_AXES; axis++)
        gcode->target_mm[axis] = machine->travel_mm[axis][axis == STAGE_Z];
    gcode->booted_s = gcode->ready_s;
    if (gcode->marlin) {
        gcode->feed_mm_s = 25;
        say(gcode, "start");
        say(gcode, "echo:Marlin 2.1.2");
        return;
    }
    say(gcode, "\r\nGrbl 1.1h ['$' for help]");
    if (!gcode->homed)
        say(gcode, "[MSG:'$H'|'$X' to unlock]");
}

void gcode_halt(struct gcode *gcode, bool with_alarm, double now_s)
{
    g_queue_clear_full(&gcode->replies, g_free);
    gcode->ready_s = now_s;
    if (with_alarm && gcode->marlin)
        say(gcode, "Error:Printer halted. kill() called!");
    else if (with_alarm)
        say(gcode, "ALARM:1\r\n[MSG:Reset to continue]");
    gcode->halted = true;
}

static enum grbl_status parse(const char *line, struct block *block)
{
    block->count = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(block->words); i++)
        block->words[i] = NAN;
    while (*line) {
        char letter = *line++;
        if (!g_ascii_isupper(letter))
            return GRBL_EXPECTED_LETTER;
        g_autofree char *digits = g_strndup(line, strspn(line, "+-.0123456789"));
        char *end = NULL;
        double value = g_ascii_strtod(digits, &end);
        if (end == digits || *end || fabs(value) > 1e7)
            return GRBL_BAD_NUMBER;
        line += strlen(digits);
        if ((letter == 'G' || letter == 'M') && block->count < MOST_CODES)
            block->codes[block->count++] = (int)value + (letter == 'M' ? M_CODE : 0);
        else
            block->words[letter - 'A'] = value;
    }
    return GRBL_OK;
}

static void wait_for_moves(struct gcode *gcode)
{
    while (gcode->marlin && gcode->arrival_s > gcode->ready_s + MARLIN_KEEPALIVE_S) {
        gcode->ready_s += MARLIN_KEEPALIVE_S;
        say(gcode, "echo:busy: processing");
    }
    gcode->ready_s = fmax(gcode->ready_s, gcode->arrival_s);
}

/* GRBL homes Z upward, and a printer down to its bed. */
static void home(struct gcode *gcode)
{
    for (int axis = 0; axis < STAGE_AXES; axis++)
        gcode->target_mm[axis] = gcode->machine.travel_mm[axis][axis == STAGE_Z && !gcode->marlin];
    gcode->arrival_s = fmax(gcode->arrival_s, gcode->ready_s) + HOMING_S;
    gcode->homed = true;
    wait_for_moves(gcode);
}

/* Past its travel, Marlin stops short without a word, and GRBL gives an alarm. */
static enum grbl_status move(struct gcode *gcode, const struct block *block)
{
    const struct stage_settings *machine = &gcode->machine;
    double *from_mm = gcode->target_mm;
    double to_mm[STAGE_AXES];
    if (block->words['F' - 'A'] > 0)
        gcode->feed_mm_s = block->words['F' - 'A'] / 60;
    if (gcode->feed_mm_s == 0)
        return GRBL_NO_FEED_RATE;
    for (int axis = 0; axis < STAGE_AXES; axis++) {
        double word = block->words['X' - 'A' + axis];
        double wanted_mm = isnan(word) ? from_mm[axis] : word + gcode->relative * from_mm[axis];
        to_mm[axis] = CLAMP(wanted_mm, machine->travel_mm[axis][0], machine->travel_mm[axis][1]);
        if (to_mm[axis] != wanted_mm && !gcode->marlin) {
            say(gcode, "ALARM:2\r\n[MSG:Reset to continue]");
            gcode->halted = true;
            return GRBL_OK;
        }
    }
    struct stage_drive xy = machine->xy, z = machine->z;
    xy.speed_mm_s = fmin(xy.speed_mm_s, gcode->feed_mm_s);
    z.speed_mm_s = fmin(z.speed_mm_s, gcode->feed_mm_s);
    gcode->arrival_s = fmax(gcode->arrival_s, gcode->ready_s) +
                       fmax(stage_drive_time_s(xy, hypot(to_mm[STAGE_X] - from_mm[STAGE_X],
                                                         to_mm[STAGE_Y] - from_mm[STAGE_Y])),
                            stage_drive_time_s(z, to_mm[STAGE_Z] - from_mm[STAGE_Z]));
    gcode->on_move(from_mm, to_mm);
    memcpy(from_mm, to_mm, sizeof to_mm);
    return GRBL_OK;
}

static enum grbl_status run_grbl_code(struct gcode *gcode, int code, const struct block *block)
{
    switch (code) {
    case 1:
        return move(gcode, block);
    case 4:
        if (isnan(block->words['P' - 'A']))
            return GRBL_MISSING_VALUE;
        wait_for_moves(gcode);
        gcode->ready_s += block->words['P' - 'A'];
        return GRBL_OK;
    case 90:
    case 91:
        gcode->relative = code == 91;
        return GRBL_OK;
    default:
        return code == 21 || code == 94 || code == M_CODE + 5 ? GRBL_OK : GRBL_UNSUPPORTED;
    }
}

static enum grbl_status run_grbl(struct gcode *gcode, const char *line)
{
    if (g_str_equal(line, "$H") && gcode->machine.home)
        home(gcode);
    if (*line == '$')
        return !g_str_equal(line, "$H") ? GRBL_INVALID_STATEMENT
               : gcode->machine.home    ? GRBL_OK
                                        : GRBL_SETTING_DISABLED;
    struct block block;
    enum grbl_status status = *line && !gcode->homed ? GRBL_LOCKED : parse(line, &block);
    for (size_t i = 0; status == GRBL_OK && i < block.count; i++)
        status = run_grbl_code(gcode, block.codes[i], &block);
    return status;
}

/* Marlin takes one command a line, and answers "ok" whatever became of it. */
static void run_marlin(struct gcode *gcode, const char *line)
{
    struct block block;
    int code = parse(line, &block) == GRBL_OK && block.count > 0 ? block.codes[0] : -1;
    const double *at_mm = gcode->target_mm;
    if (code == 1 && !gcode->homed)
        say(gcode, "echo:Home XYZ First");
    else if (code == 1)
        move(gcode, &block);
    else if (code == 28)
        home(gcode);
    else if (code == 90 || code == 91)
        gcode->relative = code == 91;
    else if (code == M_CODE + 400)
        wait_for_moves(gcode);
    else if (code == M_CODE + 114)
        say(gcode, "X:%.2f Y:%.2f Z:%.2f E:0.00 Count X:%.0f Y:%.0f Z:%.0f", at_mm[0], at_mm[1],
            at_mm[2], 80 * at_mm[0], 80 * at_mm[1], 400 * at_mm[2]);
    else if (code == M_CODE + 115)
        say(gcode, "FIRMWARE_NAME:Marlin 2.1.2 PROTOCOL_VERSION:1.0 MACHINE_TYPE:Virtual stage");
    else if (code != 21 && code != M_CODE + 84)
        say(gcode, "echo:Unknown command: \"%s\"", line);
}

static void end_line(struct gcode *gcode)
{
    bool overflowed = gcode->length >= GCODE_LINE_BYTES;
    gcode->line[MIN(gcode->length, GCODE_LINE_BYTES - 1)] = '\0';
    gcode->length = 0;
    enum grbl_status status = GRBL_OK;
    if (!gcode->marlin)
        status = overflowed ? GRBL_OVERFLOW : run_grbl(gcode, gcode->line);
    else if (*gcode->line)
        run_marlin(gcode, gcode->line);
    if (status != GRBL_OK)
        say(gcode, "error:%d", status);
    else if (!gcode->halted && (*gcode->line || !gcode->marlin))
        say(gcode, "ok");
}

void gcode_write(struct gcode *gcode, const char *bytes, size_t size, double now_s)
{
    for (size_t i = 0; i < size && !gcode->halted && now_s >= gcode->booted_s; i++) {
        gcode->ready_s = fmax(gcode->ready_s, now_s) + BITS_PER_BYTE / gcode->machine.baud;
        if (bytes[i] == '\n' || bytes[i] == '\r')
            end_line(gcode);
        else if (bytes[i] > ' ' && gcode->length++ < GCODE_LINE_BYTES - 1)
            gcode->line[gcode->length - 1] = g_ascii_toupper(bytes[i]);
    }
}

size_t gcode_read(struct gcode *gcode, char *bytes, size_t size, double now_s)
{
    size_t count = 0;
    for (struct reply *reply = NULL;
         count < size && (reply = g_queue_peek_head(&gcode->replies)) && reply->due_s <= now_s;) {
        bytes[count++] = reply->text[reply->sent++];
        if (!reply->text[reply->sent])
            g_free(g_queue_pop_head(&gcode->replies));
    }
    return count;
}
