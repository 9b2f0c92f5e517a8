#include "inspect/currents.h"

#include "inspect/finding.h"

/* Less is a pull-up or a logic input, and not worth a row. */
#define LEAST_LISTED_A 0.2e-3

/* How well typical part values give a board's current (assumed). */
#define MODEL_SHARE 0.05

/* What a computer's USB 2.0 port gives. */
#define USB_A 0.5

char *currents_name(const struct inspection *inspection, const struct ammeter_reading *ammeter)
{
    const struct chip *chip = inspection->board->chip;
    const struct pin *pin = pin_log_on_net(&inspection->pins, ammeter->net);
    bool is_controller = !*ammeter->part || (chip && g_str_equal(ammeter->part, chip->name));
    switch (ammeter->kind) {
    case AMMETER_SUPPLY:
        return g_strdup("the supply");
    case AMMETER_PORT:
        return g_strdup_printf("the %s's %s", ammeter->part, ammeter->name);
    case AMMETER_PACKAGE:
        return g_strdup_printf("%s%s's %s pin", is_controller ? "the " : "", ammeter->part,
                               ammeter->name);
    case AMMETER_LED:
        return ammeter->row < 0
                   ? g_strdup_printf("an LED of %s", ammeter->part)
                   : g_strdup_printf("the LED at row %d, column %d", ammeter->row, ammeter->column);
    default:
        return is_controller ? g_strdup_printf("pin %s", pin ? pin->name : ammeter->name)
                             : g_strdup_printf("%s's pin %s", ammeter->part, ammeter->name);
    }
}

static void add_row(struct inspection *inspection, const struct ammeter_reading *ammeter)
{
    static const enum current_kind kinds[] = {[AMMETER_SUPPLY] = CURRENT_SUPPLY,
                                              [AMMETER_PIN] = CURRENT_PIN,
                                              [AMMETER_PORT] = CURRENT_PORT,
                                              [AMMETER_PACKAGE] = CURRENT_PACKAGE,
                                              [AMMETER_LED] = CURRENT_LED};
    g_autofree char *name = currents_name(inspection, ammeter);
    struct current_reading *row = ENTRY_NEW(current_reading);
    row->kind = kinds[ammeter->kind];
    set_text(&row->name, name);
    row->peak_a = round_to_digits(ammeter->peak_a, DETAIL_DIGITS);
    row->mean_a = round_to_digits(ammeter->mean_a, DETAIL_DIGITS);
    row->worst_mean_a = round_to_digits(ammeter->worst_mean_a, DETAIL_DIGITS);
    if (ammeter->limit_a > 0)
        row->limit_a = round_to_digits(ammeter->limit_a, DETAIL_DIGITS);
    if (ammeter->mean_limit_a > 0)
        row->mean_limit_a = round_to_digits(ammeter->mean_limit_a, DETAIL_DIGITS);
    row->over_s = round_to_digits(ammeter->over_s, DETAIL_DIGITS);
    row->overloaded = ammeter->overloaded;
    LIST_ADD(inspection->details->currents, row);
}

void currents_measure_supply(struct inspection *inspection)
{
    const struct ammeter_reading *supply = inspection->port->read_ammeters(&(size_t){0});
    result_measure(inspection->result, "supply_peak_ma", 1e3 * supply->peak_a,
                   1e3 * MODEL_SHARE * supply->peak_a, "mA", NULL);
    result_measure(inspection->result, "supply_mean_ma", 1e3 * supply->mean_a,
                   1e3 * MODEL_SHARE * supply->mean_a, "mA", NULL);
}

static void check_usb_budget(struct inspection *inspection, const struct ammeter_reading *supply)
{
    if (supply->mean_limit_a == 0 && supply->worst_mean_a > USB_A)
        result_warn(inspection->result,
                    "the display draws %s, which is more than the %s of a USB port; say what your "
                    "supply gives with --set supply.max_current=...",
                    format_si(supply->worst_mean_a, UNIT_AMPERE).text,
                    format_si(USB_A, UNIT_AMPERE).text);
}

void currents_list(struct inspection *inspection)
{
    size_t count = 0;
    const struct ammeter_reading *ammeters = inspection->port->read_ammeters(&count);
    const struct ammeter_reading *highest = NULL, *hottest = NULL;
    for (const struct ammeter_reading *ammeter = ammeters; ammeter < ammeters + count; ammeter++) {
        if (ammeter->kind == AMMETER_FIGHT ||
            (ammeter > ammeters && ammeter->peak_a < LEAST_LISTED_A))
            continue;
        if (ammeter->kind != AMMETER_LED)
            add_row(inspection, ammeter);
        if (ammeter->kind == AMMETER_LED && (!highest || ammeter->peak_a > highest->peak_a))
            highest = ammeter;
        if (ammeter->kind == AMMETER_LED &&
            (!hottest || ammeter->worst_mean_a > hottest->worst_mean_a))
            hottest = ammeter;
    }
    if (highest)
        add_row(inspection, highest);
    if (hottest != highest)
        add_row(inspection, hottest);
    check_usb_budget(inspection, ammeters);
}
