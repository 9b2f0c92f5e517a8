#include "support/testbed.h"

#include <glib/gstdio.h>
#include <unistd.h>

#include "bench/warning.h"
#include "support/unit.h"

struct testbed bed;

static void account(struct glow *glow, double now_s)
{
    if (glow->now_a > 0 && now_s > glow->since_s) {
        glow->on_s += now_s - glow->since_s;
        glow->peak_a = fmax(glow->peak_a, glow->now_a);
    }
    glow->since_s = now_s;
}

static void take_changes(void *owner, const struct model_change *changes, size_t count)
{
    (void)owner;
    for (const struct model_change *change = changes; change < changes + count; change++) {
        if (change->signal >= bed.layout->die_count)
            continue;
        struct glow *glow = &bed.glows[change->signal];
        double now_s = s_from_ps(change->time_ps);
        double ampere = change->value > 1e-6 ? change->value : 0;
        account(glow, now_s);
        if (glow->now_a == 0 && ampere > 0) {
            glow->first_rise_s = glow->pulses++ ? glow->first_rise_s : now_s;
            glow->last_rise_s = now_s;
        }
        glow->now_a = ampere;
    }
}

static struct board *load(const char *parts)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *path = NULL;
    close(g_file_open_tmp("testbed-XXXXXX.yaml", &path, NULL));
    g_autofree char *text = g_strdup_printf(
        "{format: 1, name: bed, mcu: {type: atmega1284p, clock: 16 MHz}, parts: {%s}}", parts);
    assert_ok(g_file_set_contents(path, text, -1, &error), error);
    struct board *board = board_load(path, NULL, &error);
    g_unlink(path);
    assert_ok(board, error);
    return board;
}

static int find_net(const char *name)
{
    guint net = 0;
    return g_ptr_array_find_with_equal_func(bed.board->netlist->net_names, name, g_str_equal, &net)
               ? (int)net
               : -1;
}

static void add_nets(void)
{
    static const struct driver_model generator = {
        .ohm = {[DRIVE_LOW] = 25, [DRIVE_HIGH] = 25, [DRIVE_PULL_UP] = 4700}};
    const GPtrArray *names = bed.board->netlist->net_names;
    for (guint net = NET_VCC + 1; net < names->len; net++)
        circuit_add_net(bed.circuit, names->pdata[net]);
    for (int pin = 0; pin < 16; pin++) {
        g_autofree char *name = g_strdup_printf("P%c%d", 'A' + pin / 8, pin % 8);
        int net = find_net(name) < 0 ? circuit_add_net(bed.circuit, name) : find_net(name);
        bed.pins[pin] = circuit_add_driver(bed.circuit, net, &generator);
    }
}

static const struct part_model *model_at(guint index)
{
    return part_model_of(((const struct part *)bed.board->netlist->parts->pdata[index])->type);
}

void bed_open(const char *parts, char **faults)
{
    g_autoptr(GError) error = NULL;
    bed_close();
    bed.board = load(parts);
    bed.circuit = circuit_new(&bed.events, 0, 0);
    bed.states = g_ptr_array_new_with_free_func(g_free);
    display_init(&bed.display, bed.board->rows, bed.board->columns, bed.circuit, &bed.events);
    add_nets();
    g_auto(BoardFaults) planted = {0};
    assert_ok(board_faults_read(&planted, bed.board, faults, &error), error);
    const GPtrArray *all = bed.board->netlist->parts;
    for (guint i = 0; i < all->len; i++)
        g_ptr_array_add(bed.states,
                        model_at(i)->build(&(struct part_site){.part = all->pdata[i],
                                                               .circuit = bed.circuit,
                                                               .events = &bed.events,
                                                               .display = &bed.display,
                                                               .spread = spread_of(0, 1, "bed"),
                                                               .faults = &planted}));
    assert_ok(circuit_finish(bed.circuit, &error), error);
    circuit_settle(bed.circuit);
    bed.glows = g_new0(struct glow, bed.display.dies->len);
    bed.layout = &bed.display.layout;
    display_watch_model(&bed.display, take_changes, NULL);

    circuit_set_supply(bed.circuit, 5);
    for (guint i = 0; i < all->len; i++)
        if (model_at(i)->power_on)
            model_at(i)->power_on(bed.states->pdata[i]);
    circuit_settle(bed.circuit);
    bed_wait_ns(1e5);
    g_strfreev(bench_take_warnings());
}

void bed_close(void)
{
    if (!bed.board)
        return;
    circuit_free(bed.circuit);
    display_clear(&bed.display);
    g_ptr_array_unref(bed.states);
    g_free(bed.glows);
    board_free(bed.board);
    bed = (struct testbed){0};
}

void bed_wait_ns(double ns)
{
    events_run_until(&bed.events, bed.events.now_ps + ps_from_s(ns * 1e-9));
}

void bed_drive(int pin, enum drive drive)
{
    driver_set(bed.pins[pin], drive);
    circuit_settle(bed.circuit);
}

void bed_set(int pin, bool high, double then_ns)
{
    bed_drive(pin, high ? DRIVE_HIGH : DRIVE_LOW);
    bed_wait_ns(then_ns);
}

void bed_shift(int data_pin, int clock_pin, unsigned value, int bits, double half_ns)
{
    while (bits-- > 0) {
        bed_set(clock_pin, false, 0);
        bed_set(data_pin, value >> bits & 1, half_ns);
        bed_set(clock_pin, true, half_ns);
    }
}

double bed_voltage(const char *net)
{
    return circuit_voltage(bed.circuit, find_net(net));
}

double bed_supply_a(int index)
{
    return model_at((guint)index)->supply_a(bed.states->pdata[index]);
}

void bed_watch(double seconds)
{
    display_flush(&bed.display);
    for (size_t i = 0; i < bed.layout->die_count; i++)
        bed.glows[i] =
            (struct glow){.now_a = bed.glows[i].now_a, .since_s = s_from_ps(bed.events.now_ps)};
    bed_wait_ns(seconds * 1e9);
    display_flush(&bed.display);
    for (size_t i = 0; i < bed.layout->die_count; i++)
        account(&bed.glows[i], s_from_ps(bed.events.now_ps));
    bed.watched_s = seconds;
}

const struct glow *bed_glow(int row, int column, enum led_colour colour)
{
    const struct display_pixel *pixel = display_pixel(&bed.display, row, column);
    for (int i = 0; i < pixel->count; i++)
        if (pixel->dies[i].colour == colour)
            return &bed.glows[pixel->dies[i].number];
    return NULL;
}

double bed_duty(const struct glow *glow)
{
    return glow->on_s / bed.watched_s;
}

double bed_rate_hz(const struct glow *glow)
{
    return (glow->pulses - 1) / (glow->last_rise_s - glow->first_rise_s);
}

void assert_lit(const char *expected)
{
    g_autoptr(GString) lit = g_string_new(NULL);
    for (int row = 0; row < bed.display.rows; row++)
        for (int column = 0; column < bed.display.columns; column++)
            for (enum led_colour colour = COLOUR_RED; colour <= COLOUR_WHITE; colour++) {
                const struct glow *glow = bed_glow(row, column, colour);
                if (glow && glow->on_s > 0 && lit->len < 500)
                    g_string_append_printf(lit, "%s%d,%d%c", lit->len ? " " : "", row, column,
                                           "RGYBW"[colour]);
            }
    ck_assert_str_eq(lit->str, expected);
}

void assert_warned(const char *text)
{
    g_auto(GStrv) warnings = bench_take_warnings();
    g_autofree char *all = g_strjoinv("\n", warnings);
    ck_assert_msg(text ? strstr(all, text) != NULL : !*all, "the warnings are: %s", all);
}
