/*
 * The HD44780 character display, with R/W tied low. A write that breaks the timing is lost, with a
 * warning. User-defined characters are taken and not kept.
 */
#include "parts/pins.h"

const struct part_type type_hd44780 = {
    .name = "hd44780",
    .summary = "A character display that is only written to: R/W is tied low.",
    .pins = {ONE_PIN("RS", NULL, "High for a character, low for an instruction."),
             ONE_PIN("E", NULL, "The bus is taken on its falling edge."),
             {"D", 4, 8, NULL, "DB4 to DB7, or DB0 to DB7."}},
};

#ifndef PINS_ONLY
#include <string.h>

#include "bench/parts/hd44780.h"
#include "bench/parts/logic.h"
#include "bench/warning.h"

/* The bus at 5 V: the HD44780U datasheet's table, as published drivers quote it. */
#define ENABLE_CYCLE_PS (500 * PS_PER_NS)
#define ENABLE_HIGH_PS (230 * PS_PER_NS)
#define SELECT_SETUP_PS (40 * PS_PER_NS)
#define DATA_SETUP_PS (80 * PS_PER_NS)
#define HOLD_PS (10 * PS_PER_NS)

/* How long it is busy, with its oscillator at the typical 270 kHz (recalled). */
#define RESET_PS (10000 * PS_PER_US)
#define HOME_PS (1520 * PS_PER_US)
#define INSTRUCTION_PS (37 * PS_PER_US)

enum {
    INPUT_SELECT = 8, /* after DB0 to DB7 */
    INPUT_ENABLE,
};

/* An instruction goes by its highest bit. */
enum instruction {
    CLEAR = 0x01,
    HOME = 0x02,
    ENTRY_MODE = 0x04,
    DISPLAY_CONTROL = 0x08,
    SHIFT = 0x10,
    FUNCTION_SET = 0x20,
    SET_GLYPH_ADDRESS = 0x40,
    SET_ADDRESS = 0x80,
};

enum {
    SECOND_LINE_ADDRESS = 0x40,
    CELLS = 2 * HD44780_LINE_CELLS,
};

/* What a reset clears. */
struct controller {
    char cells[CELLS];
    int cursor, shift;
    bool backwards, follows, on, four_bits, two_lines, in_glyphs;
    bool has_nibble;
    unsigned nibble;
    unsigned lost_writes;
};

struct hd44780 {
    const char *name;
    struct events *events;
    unsigned inputs;
    int64_t data_ps, select_ps, rise_ps, fall_ps; /* when each last changed */
    int64_t ready_ps;
    const char *violation; /* by the pulse that is under way */
    struct controller controller;
};

static int wrap(int cell)
{
    return (cell + CELLS) % CELLS;
}

static void write_character(struct controller *self, unsigned byte)
{
    if (self->in_glyphs)
        return;
    int step = self->backwards ? -1 : 1;
    self->cells[self->cursor] = (char)byte;
    self->cursor = wrap(self->cursor + step);
    self->shift = wrap(self->shift + (self->follows ? step : 0));
}

static void set_address(struct controller *self, int address)
{
    bool second = self->two_lines && address >= SECOND_LINE_ADDRESS;
    self->cursor = wrap(second ? address - SECOND_LINE_ADDRESS + HD44780_LINE_CELLS : address);
    self->in_glyphs = false;
}

/* Returns how long it takes. */
static int64_t execute(struct controller *self, unsigned byte)
{
    if (byte & SET_ADDRESS) {
        set_address(self, (int)(byte - SET_ADDRESS));
    } else if (byte & SET_GLYPH_ADDRESS) {
        self->in_glyphs = true;
    } else if (byte & FUNCTION_SET) {
        self->four_bits = !(byte & 0x10);
        self->two_lines = byte & 0x08;
    } else if (byte & SHIFT) {
        int right = byte & 0x04 ? 1 : -1;
        if (byte & 0x08)
            self->shift = wrap(self->shift - right);
        else
            self->cursor = wrap(self->cursor + right);
    } else if (byte & DISPLAY_CONTROL) {
        self->on = byte & 0x04;
    } else if (byte & ENTRY_MODE) {
        self->backwards = !(byte & 0x02);
        self->follows = byte & 0x01;
    } else if (byte) {
        if (byte == CLEAR) {
            memset(self->cells, ' ', sizeof self->cells);
            self->backwards = false;
        }
        set_address(self, 0);
        self->shift = 0;
        return HOME_PS;
    }
    return INSTRUCTION_PS;
}

static void take_bus(struct hd44780 *lcd)
{
    struct controller *self = &lcd->controller;
    unsigned byte = lcd->inputs & 0xff;
    if (self->four_bits) {
        self->has_nibble = !self->has_nibble;
        if (self->has_nibble) {
            self->nibble = byte & 0xf0;
            return;
        }
        byte = self->nibble | byte >> 4;
    }
    int64_t busy_ps = INSTRUCTION_PS;
    if (lcd->inputs >> INPUT_SELECT & 1)
        write_character(self, byte);
    else
        busy_ps = execute(self, byte);
    lcd->ready_ps = lcd->events->now_ps + busy_ps;
}

static void require(struct hd44780 *lcd, int64_t since_ps, int64_t least_ps, const char *otherwise)
{
    if (!lcd->violation && lcd->events->now_ps - since_ps < least_ps)
        lcd->violation = otherwise;
}

static void enable_changed(struct hd44780 *lcd, bool high)
{
    if (high) {
        lcd->violation = NULL;
        require(lcd, lcd->rise_ps, ENABLE_CYCLE_PS, "E rose twice within 500 ns");
        lcd->rise_ps = lcd->events->now_ps;
        return;
    }
    require(lcd, lcd->ready_ps, 0, "it was still busy");
    require(lcd, lcd->rise_ps, ENABLE_HIGH_PS, "E was high for less than 230 ns");
    require(lcd, lcd->data_ps, DATA_SETUP_PS, "the data changed within 80 ns before E fell");
    if (!lcd->violation && lcd->rise_ps - lcd->select_ps < SELECT_SETUP_PS)
        lcd->violation = "RS was not steady from 40 ns before E rose";
    lcd->fall_ps = lcd->events->now_ps;
    if (!lcd->violation) {
        take_bus(lcd);
        return;
    }
    lcd->controller.lost_writes++;
    bench_warn("display %s lost a write: %s", lcd->name, lcd->violation);
}

static void input_changed(void *owner, int index, bool high)
{
    struct hd44780 *lcd = owner;
    int64_t now_ps = lcd->events->now_ps;
    lcd->inputs ^= 1U << index;
    if (index == INPUT_ENABLE) {
        enable_changed(lcd, high);
        return;
    }
    *(index == INPUT_SELECT ? &lcd->select_ps : &lcd->data_ps) = now_ps;
    if (now_ps - lcd->fall_ps < HOLD_PS)
        bench_warn("display %s: RS or the data changed within 10 ns after E fell", lcd->name);
}

static void power_on(void *state)
{
    struct hd44780 *lcd = state;
    lcd->controller = (struct controller){0};
    memset(lcd->controller.cells, ' ', sizeof lcd->controller.cells);
    lcd->ready_ps = lcd->events->now_ps + RESET_PS;
}

static void *build(struct part_site *site)
{
    struct hd44780 *lcd = g_new(struct hd44780, 1);
    *lcd = (struct hd44780){.name = site->part->name, .events = site->events, .fall_ps = -HOLD_PS};
    logic_listen(site, "D", &ttl_input, input_changed, lcd, 8 - part_bus(site->part, "D")->width);
    logic_listen(site, "RS", &ttl_input, input_changed, lcd, INPUT_SELECT);
    logic_listen(site, "E", &ttl_input, input_changed, lcd, INPUT_ENABLE);
    return lcd;
}

char *hd44780_line(const struct hd44780 *lcd, int line, int width)
{
    const struct controller *self = &lcd->controller;
    int length = self->two_lines ? HD44780_LINE_CELLS : CELLS;
    char *text = g_strnfill((gsize)width, ' ');
    for (int i = 0; i < width && self->on && (self->two_lines || line == 0); i++)
        text[i] = self->cells[line * length + (i + self->shift) % length];
    return text;
}

unsigned hd44780_lost_writes(const struct hd44780 *lcd)
{
    return lcd->controller.lost_writes;
}

const struct part_model model_hd44780 = {.build = build, .power_on = power_on};
#endif
