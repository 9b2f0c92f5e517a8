/* The target's side of avr-gdb. While the core is stopped, so is all of the bench's time. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bench/mcu/gdb_wire.h"
#include "bench/mcu/interpreter.h"

enum {
    /* avr-gdb's one address space, and its registers after r0 to r31. */
    RAM_ORIGIN = 0x800000,
    EEPROM_ORIGIN = 0x810000,
    AT_SREG = 32,
    AT_SP = 33,
    AT_PC = 35,
    REGISTER_BYTES = 39,

    MOST_POINTS = 64,
    LONGEST_WATCH = 8,
    WATCH_WRITES = 2, /* the type in a Z packet; 0 and 1 are breakpoints */
    INSTRUCTIONS_BETWEEN_POLLS = 4096,
};

struct stop_point {
    unsigned long type, address, length;
    uint8_t bytes[LONGEST_WATCH]; /* what a watched place last held */
};

/* A run makes a new bench for every test, and one debugging session spans them all. */
static struct {
    bool offered, running, stepping, crash_told;
    int connection;
    unsigned instructions;
    struct stop_point points[MOST_POINTS];
    size_t point_count;
} gdb = {.connection = -1};

bool mcu_offer_debugger(struct mcu *mcu, int port, GError **error)
{
    if (!gdb.offered) {
        int listener = gdb_wire_listen(port, error);
        if (listener < 0)
            return false;
        gdb.offered = true;
        g_printerr("virtual bench: waiting for avr-gdb: target remote 127.0.0.1:%d\n", port);
        gdb.connection = gdb_wire_accept(listener);
    }
    gdb.crash_told = false;
    mcu->debugged = gdb.connection >= 0;
    return true;
}

static void hang_up(struct mcu *mcu)
{
    close(gdb.connection);
    gdb.connection = -1;
    mcu->debugged = false;
    interpreter_forget_flash(mcu->interpreter);
}

/* RAM comes as it lies, without the side effects that reading a register has. */
static uint8_t *memory_at(struct mcu *mcu, unsigned long address, unsigned long length)
{
    const struct {
        unsigned long origin, size;
        uint8_t *bytes;
    } spaces[] = {{0, mcu->chip->flash_bytes, mcu->avr->flash},
                  {RAM_ORIGIN, mcu->avr->ramend + 1UL, mcu->data},
                  {EEPROM_ORIGIN, mcu->chip->eeprom_bytes, mcu_eeprom(mcu)}};
    for (size_t i = 0; i < G_N_ELEMENTS(spaces); i++) {
        unsigned long offset = address - spaces[i].origin;
        if (offset < spaces[i].size && length <= spaces[i].size - offset)
            return spaces[i].bytes + offset;
    }
    return NULL;
}

static void append_hex(GString *reply, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        g_string_append_printf(reply, "%02x", bytes[i]);
}

static bool parse_hex(const char *text, uint8_t *bytes, size_t count)
{
    if (strlen(text) != 2 * count || strspn(text, "0123456789abcdefABCDEF") != 2 * count)
        return false;
    for (size_t i = 0; i < count; i++, text += 2)
        bytes[i] = (uint8_t)(g_ascii_xdigit_value(text[0]) * 16 + g_ascii_xdigit_value(text[1]));
    return true;
}

static void read_registers(const avr_t *avr, GString *reply)
{
    uint8_t bytes[REGISTER_BYTES] = {0};
    memcpy(bytes, avr->data, AT_SREG);
    for (int bit = 0; bit < 8; bit++)
        bytes[AT_SREG] |= (uint8_t)(!!avr->sreg[bit] << bit);
    memcpy(&bytes[AT_SP], &avr->data[R_SPL], 2);
    for (int i = 0; i < 4; i++)
        bytes[AT_PC + i] = (uint8_t)(avr->pc >> 8 * i);
    append_hex(reply, bytes, sizeof bytes);
}

static bool write_registers(avr_t *avr, const char *text)
{
    uint8_t bytes[REGISTER_BYTES];
    if (!parse_hex(text, bytes, sizeof bytes))
        return false;
    memcpy(avr->data, bytes, AT_SREG);
    for (uint8_t bit = 0; bit < 8; bit++)
        avr_sreg_set(avr, bit, bytes[AT_SREG] >> bit & 1);
    memcpy(&avr->data[R_SPL], &bytes[AT_SP], 2);
    avr->pc = (bytes[AT_PC] | (uint32_t)bytes[AT_PC + 1] << 8 | (uint32_t)bytes[AT_PC + 2] << 16) &
              avr->flashend & ~1U;
    return true;
}

/* The next hexadecimal field; *text moves past the mark that ends it. */
static unsigned long take_field(const char **text)
{
    char *end = NULL;
    unsigned long value = strtoul(*text, &end, 16);
    *text = *end ? end + 1 : end;
    return value;
}

/* "mADDRESS,LENGTH" or "MADDRESS,LENGTH:BYTES". */
static void access_memory(struct mcu *mcu, const char *packet, GString *reply)
{
    const char *rest = packet + 1;
    unsigned long address = take_field(&rest);
    unsigned long length = take_field(&rest);
    uint8_t *bytes = length <= GDB_PACKET_BYTES / 2 ? memory_at(mcu, address, length) : NULL;
    if (bytes && *packet == 'm')
        append_hex(reply, bytes, length);
    else
        g_string_assign(reply, bytes && parse_hex(rest, bytes, length) ? "OK" : "E01");
}

/* "ZTYPE,ADDRESS,LENGTH" sets one, and "z..." clears it. */
static const char *change_point(struct mcu *mcu, const char *packet)
{
    const char *rest = packet + 1;
    struct stop_point point = {.type = take_field(&rest)};
    point.address = take_field(&rest);
    point.length = take_field(&rest);
    if (point.type > WATCH_WRITES)
        return "";
    for (size_t i = gdb.point_count; i-- > 0;)
        if (gdb.points[i].type == point.type && gdb.points[i].address == point.address)
            gdb.points[i] = gdb.points[--gdb.point_count];
    if (*packet == 'z')
        return "OK";
    const uint8_t *bytes = memory_at(mcu, point.address, point.length);
    if (!bytes || point.length > LONGEST_WATCH || gdb.point_count == MOST_POINTS)
        return "E01";
    memcpy(point.bytes, bytes, point.length);
    gdb.points[gdb.point_count++] = point;
    return "OK";
}

/* An empty reply tells the debugger that a request is not known. */
static void answer(struct mcu *mcu, const char *packet, GString *reply)
{
    if (*packet == '?')
        g_string_printf(reply, "S%02x", SIGTRAP);
    else if (*packet == 'g')
        read_registers(mcu->avr, reply);
    else if (*packet == 'G')
        g_string_assign(reply, write_registers(mcu->avr, packet + 1) ? "OK" : "E01");
    else if (*packet == 'm' || *packet == 'M')
        access_memory(mcu, packet, reply);
    else if (*packet == 'z' || *packet == 'Z')
        g_string_assign(reply, change_point(mcu, packet));
    else if (*packet == 'D')
        g_string_assign(reply, "OK");
    else if (g_str_has_prefix(packet, "qSupported"))
        g_string_printf(reply, "PacketSize=%x", GDB_PACKET_BYTES);
    else if (g_str_has_prefix(packet, "qAttached"))
        g_string_assign(reply, "1");
}

static void serve(struct mcu *mcu)
{
    char packet[GDB_PACKET_BYTES + 1];
    while (gdb_wire_receive(gdb.connection, packet) && *packet != 'k') {
        gdb.stepping = g_ascii_tolower(*packet) == 's';
        gdb.running = gdb.stepping || g_ascii_tolower(*packet) == 'c';
        if (gdb.running)
            return;
        g_autoptr(GString) reply = g_string_new(NULL);
        answer(mcu, packet, reply);
        gdb_wire_send(gdb.connection, reply->str);
        if (*packet == 'D')
            break;
    }
    hang_up(mcu);
}

/* The stop reply, for g_free(); or NULL to go on. */
static char *reason_to_stop(struct mcu *mcu)
{
    if (mcu->avr->state == cpu_Crashed && !gdb.crash_told) {
        gdb.crash_told = true;
        return g_strdup_printf("S%02x", SIGSEGV);
    }
    bool executing = mcu->avr->state == cpu_Running;
    bool trapped = gdb.stepping;
    for (struct stop_point *point = gdb.points; point < &gdb.points[gdb.point_count]; point++) {
        const uint8_t *bytes = memory_at(mcu, point->address, point->length);
        if (point->type != WATCH_WRITES) {
            trapped = trapped || point->address == mcu->avr->pc;
        } else if (memcmp(bytes, point->bytes, point->length) != 0) {
            memcpy(point->bytes, bytes, point->length);
            return g_strdup_printf("T%02xwatch:%lx;", SIGTRAP, point->address);
        }
    }
    if (trapped && executing)
        return g_strdup_printf("S%02x", SIGTRAP);
    if (++gdb.instructions % INSTRUCTIONS_BETWEEN_POLLS == 0 && gdb_wire_interrupts(gdb.connection))
        return g_strdup_printf("S%02x", SIGINT);
    return NULL;
}

void debugger_check(struct mcu *mcu)
{
    g_autofree char *reason = gdb.running ? reason_to_stop(mcu) : NULL;
    if (reason)
        gdb_wire_send(gdb.connection, reason);
    if (reason || !gdb.running)
        serve(mcu);
}

/* Lets the debugger end as it does when a program exits, and not with a broken connection. */
__attribute__((destructor)) static void say_goodbye(void)
{
    if (gdb.connection >= 0 && gdb.running)
        gdb_wire_send(gdb.connection, "W00");
}
