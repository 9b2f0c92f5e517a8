#include "calibrate/findings.h"

#include <string.h>

enum {
    MOST_RESISTORS = 4 /* in a row, on the way from the matrix to what drives it */
};

/* One pin of a part. */
struct joint {
    const struct part *part;
    int pin, index;
};

static bool is_load(const struct part *part)
{
    return part_is(part, "led-matrix") || part_is(part, "led") || part->type->attachment;
}

static int far_end(struct joint resistor)
{
    return resistor.part->pins[!resistor.pin].nets[resistor.index];
}

/* What else is on the net, beside the resistor that led here. Pull-ups lead nowhere. */
static struct joint next_joint(const struct netlist *netlist, int net, const struct part *from)
{
    struct joint resistor = {0};
    for (guint i = 0; i < netlist->parts->len; i++) {
        const struct part *part = netlist->parts->pdata[i];
        for (int pin = 0; pin < PART_MAX_PINS && part != from && !is_load(part); pin++)
            for (int index = 0; index < part->pins[pin].width; index++) {
                struct joint joint = {part, pin, index};
                if (part->pins[pin].nets[index] != net)
                    continue;
                if (!part_is(part, "resistor"))
                    return joint;
                if (far_end(joint) > NETLIST_VCC)
                    resistor = joint;
            }
    }
    return resistor;
}

static int mcu_pin_on(const struct netlist *netlist, int net)
{
    for (int pin = 0; pin < CHIP_PINS; pin++)
        if (netlist->chip_nets[pin] == net)
            return pin;
    return -1;
}

/* Walks from a matrix's line to its driver, which it returns; NULL for the MCU or for nothing. */
static const struct part *follow(const struct netlist *netlist, int net, GString *path)
{
    const struct part *from = NULL;
    for (int hop = 0; hop <= MOST_RESISTORS && net > NETLIST_VCC; hop++) {
        int pin = mcu_pin_on(netlist, net);
        if (pin >= 0) {
            g_string_append_printf(path, ", the MCU's %s", chip_pin_place(netlist->chip, pin).text);
            break;
        }
        struct joint joint = next_joint(netlist, net, from);
        if (!joint.part)
            break;
        if (!part_is(joint.part, "resistor")) {
            g_string_append_printf(path, ", %s pin %s[%d]", joint.part->name,
                                   joint.part->type->pins[joint.pin].name, joint.index);
            return joint.part;
        }
        g_string_append_printf(path, ", resistor %s[%d]", joint.part->name, joint.index);
        from = joint.part;
        net = far_end(joint);
    }
    return NULL;
}

bool findings_line_is_slack(const struct board *board, int net)
{
    g_autoptr(GString) path = g_string_new(NULL);
    const struct part *driver = follow(board->netlist, net, path);
    return driver && driver->type->output.slack;
}

static void name_pin(GString *text, struct matrix_led led, enum matrix_axis axis)
{
    g_string_append_printf(text, "%s pin %s[%d]", led.part->name, matrix_pin_names[axis],
                           led.lines[axis]);
}

static char *places(const struct board *board, enum board_fault_kind kind, int plane,
                    struct pixel pixel)
{
    struct matrix_led led = matrix_led_at(board, plane, pixel.row, pixel.column);
    GString *text = g_string_new(NULL);
    if (kind == BOARD_FAULT_OPEN_ROW || kind == BOARD_FAULT_OPEN_COLUMN) {
        enum matrix_axis axis = kind == BOARD_FAULT_OPEN_ROW ? MATRIX_ROWS : MATRIX_COLUMNS;
        name_pin(text, led, axis);
        follow(board->netlist, led.nets[axis], text);
    } else if (kind == BOARD_FAULT_BRIDGED_COLUMNS) {
        g_string_append(text, "between ");
        name_pin(text, led, MATRIX_COLUMNS);
        g_string_append(text, " and ");
        name_pin(text, matrix_led_at(board, plane, pixel.row, pixel.column + 1), MATRIX_COLUMNS);
    } else {
        g_string_append_printf(text, "the LED of %s between pins rows[%d] and columns[%d]",
                               led.part->name, led.lines[MATRIX_ROWS], led.lines[MATRIX_COLUMNS]);
    }
    return g_string_free(text, FALSE);
}

struct finding *inspect_report_led(struct job *job, enum board_fault_kind kind, int plane,
                                   struct pixel pixel, const char *evidence)
{
    const struct board_fault_type *type = &board_fault_types[kind];
    g_autofree char *inspect = places(job->rig->board, kind, plane, pixel);
    int row = type->has_row ? pixel.row : -1, column = type->has_column ? pixel.column : -1;
    FOR_EACH (earlier, job->result->findings) {
        if (!g_str_equal(earlier->kind, type->name) || earlier->row != row ||
            earlier->column != column)
            continue;
        g_autofree char *both = g_strconcat(earlier->inspect, "; ", inspect, NULL);
        if (!strstr(earlier->inspect, inspect))
            set_text(&earlier->inspect, both);
        return earlier;
    }
    return result_finding(job->result, type->name, row, column, inspect, evidence);
}

struct finding *findings_report(const struct survey *survey, enum board_fault_kind kind,
                                size_t pixel, const char *evidence, ...)
{
    va_list arguments;
    va_start(arguments, evidence);
    g_autofree char *text = g_strdup_vprintf(evidence, arguments);
    va_end(arguments);
    return inspect_report_led(survey->job, kind, survey->plane, pixel_at(survey->board, pixel),
                              text);
}

void findings_report_silence(struct job *job)
{
    const struct netlist *netlist = job->rig->board->netlist;
    const struct part *link = netlist_part_with(netlist, FEATURE_LINK);
    g_autoptr(GString) text = g_string_new("the MCU's supply, RESET and clock, and the link");
    follow(netlist, part_net(link, "request"), text);
    follow(netlist, part_net(link, "reply"), text);
    result_finding(job->result, board_fault_types[BOARD_FAULT_SILENT_DUT].name, -1, -1, text->str,
                   "no answer on the link");
}

void inspect_report_darkness(struct job *job, int plane)
{
    const struct board *board = job->rig->board;
    struct matrix_led led = matrix_led_at(board, plane, 0, 0);
    g_autoptr(GString) text = g_string_new(NULL);
    g_string_printf(text, "that %s is the right way round, and its drivers' supplies and enables",
                    led.part ? led.part->name : "the display");
    result_finding(job->result, "dark-display", -1, -1, text->str,
                   "the firmware answers, and no LED lights");
}
