#include "bench/rig/isp.h"

#include <string.h>

#include "base/quantity.h"
#include "bench/warning.h"

/* An instruction's first byte. */
enum opcode {
    OP_READ_FLASH_LOW = 0x20,
    OP_READ_FLASH_HIGH = 0x28,
    OP_READ_SIGNATURE = 0x30,
    OP_READ_CALIBRATION = 0x38,
    OP_LOAD_FLASH_LOW = 0x40,
    OP_LOAD_FLASH_HIGH = 0x48,
    OP_WRITE_FLASH_PAGE = 0x4c,
    OP_LOAD_EXTENDED_ADDRESS = 0x4d,
    OP_READ_LOW_OR_EXTENDED_FUSE = 0x50,
    OP_READ_LOCK_OR_HIGH_FUSE = 0x58,
    OP_READ_EEPROM = 0xa0,
    OP_SPECIAL = 0xac,
    OP_WRITE_EEPROM = 0xc0,
    OP_LOAD_EEPROM = 0xc1,
    OP_WRITE_EEPROM_PAGE = 0xc2,
    OP_POLL_BUSY = 0xf0,
};

/* The second byte of OP_SPECIAL. */
enum special {
    SPECIAL_ENABLE = 0x53,
    SPECIAL_ERASE = 0x80,
    SPECIAL_LOW_FUSE = 0xa0,
    SPECIAL_EXTENDED_FUSE = 0xa4,
    SPECIAL_HIGH_FUSE = 0xa8,
    SPECIAL_LOCK = 0xe0,
};

enum {
    LOW,
    HIGH,
    EXTENDED,
    LOW_CKDIV8 = 1 << 7,
    HIGH_SPIEN = 1 << 5,
    SECOND_FUSE = 0x08, /* in a fuse read's second byte */
    ERASED = 0xff,
};

#define FASTEST_DIVIDED_HZ (20e6 / 8)

static const struct chip *chip_of(const struct isp *isp)
{
    return isp->dut->board->chip;
}

static size_t address_of(const struct isp *isp)
{
    return (size_t)isp->extended_address << 16 | (size_t)isp->instruction[1] << 8 |
           isp->instruction[2];
}

static size_t eeprom_page_bytes(const struct isp *isp)
{
    return chip_of(isp)->eeprom_bytes > 1024 ? 8 : 4;
}

static void empty_pages(struct isp *isp)
{
    memset(isp->page, ERASED, sizeof isp->page);
    memset(isp->eeprom_page, -1, sizeof isp->eeprom_page);
}

/* What goes out during the fourth byte. Where nothing is read, the third comes back. */
static uint8_t look_up(const struct isp *isp)
{
    const struct chip *chip = chip_of(isp);
    const uint8_t *fuses = isp->dut->fuses;
    uint8_t opcode = isp->instruction[0];
    bool second = isp->instruction[1] & SECOND_FUSE;
    size_t address = address_of(isp);
    switch (opcode) {
    case OP_READ_FLASH_LOW:
    case OP_READ_FLASH_HIGH:
        return mcu_flash(
            isp->dut->mcu)[(2 * address + (opcode == OP_READ_FLASH_HIGH)) % chip->flash_bytes];
    case OP_READ_EEPROM:
        return mcu_eeprom(isp->dut->mcu)[address % chip->eeprom_bytes];
    case OP_READ_SIGNATURE:
        return address % 4 < sizeof chip->signature ? chip->signature[address % 4] : ERASED;
    case OP_READ_CALIBRATION:
        return MCU_OSCILLATOR_CALIBRATION;
    case OP_READ_LOW_OR_EXTENDED_FUSE:
        return fuses[second ? EXTENDED : LOW];
    case OP_READ_LOCK_OR_HIGH_FUSE:
        return second ? fuses[HIGH] : isp->dut->lock;
    case OP_POLL_BUSY:
        return 0;
    default:
        return isp->instruction[2];
    }
}

static void erase(struct isp *isp)
{
    memset(mcu_flash(isp->dut->mcu), ERASED, chip_of(isp)->flash_bytes);
    if (isp->dut->fuses[HIGH] & chip_of(isp)->fuse_bits.keeps_eeprom)
        memset(mcu_eeprom(isp->dut->mcu), ERASED, chip_of(isp)->eeprom_bytes);
    isp->dut->lock = ERASED;
}

static void run_special(struct isp *isp, uint8_t which, uint8_t data)
{
    uint8_t *fuses = isp->dut->fuses;
    if ((which & SPECIAL_LOCK) == SPECIAL_ERASE)
        erase(isp);
    else if ((which & SPECIAL_LOCK) == SPECIAL_LOCK)
        isp->dut->lock &= data;
    else if (which == SPECIAL_LOW_FUSE)
        fuses[LOW] = data;
    else if (which == SPECIAL_HIGH_FUSE) /* serial programming cannot reach its own fuse */
        fuses[HIGH] = data & (uint8_t)~HIGH_SPIEN;
    else if (which == SPECIAL_EXTENDED_FUSE) /* the bits that a chip lacks read as ones */
        fuses[EXTENDED] = data | (uint8_t)~chip_of(isp)->fuse_bits.extended;
}

/* Programming only clears bits, so flash that was not erased comes out wrong, as on the chip. */
static void write_flash_page(struct isp *isp)
{
    const struct chip *chip = chip_of(isp);
    size_t start = 2 * address_of(isp) % chip->flash_bytes / chip->page_bytes * chip->page_bytes;
    for (size_t i = 0; i < chip->page_bytes; i++)
        mcu_flash(isp->dut->mcu)[start + i] &= isp->page[i];
    empty_pages(isp);
}

static void write_eeprom_page(struct isp *isp)
{
    size_t size = eeprom_page_bytes(isp);
    size_t start = address_of(isp) % chip_of(isp)->eeprom_bytes / size * size;
    for (size_t i = 0; i < size; i++)
        if (isp->eeprom_page[i] >= 0)
            mcu_eeprom(isp->dut->mcu)[start + i] = (uint8_t)isp->eeprom_page[i];
    empty_pages(isp);
}

static void run_instruction(struct isp *isp)
{
    const struct chip *chip = chip_of(isp);
    uint8_t opcode = isp->instruction[0];
    uint8_t data = isp->instruction[3];
    size_t address = address_of(isp);
    if (opcode == OP_SPECIAL)
        run_special(isp, isp->instruction[1], data);
    else if (opcode == OP_LOAD_FLASH_LOW || opcode == OP_LOAD_FLASH_HIGH)
        isp->page[(2 * address + (opcode == OP_LOAD_FLASH_HIGH)) % chip->page_bytes] = data;
    else if (opcode == OP_LOAD_EXTENDED_ADDRESS)
        isp->extended_address = isp->instruction[2];
    else if (opcode == OP_WRITE_FLASH_PAGE)
        write_flash_page(isp);
    else if (opcode == OP_WRITE_EEPROM)
        mcu_eeprom(isp->dut->mcu)[address % chip->eeprom_bytes] = data;
    else if (opcode == OP_LOAD_EEPROM)
        isp->eeprom_page[address % eeprom_page_bytes(isp)] = data;
    else if (opcode == OP_WRITE_EEPROM_PAGE)
        write_eeprom_page(isp);
}

static void take_byte(struct isp *isp, unsigned index)
{
    if (index == 1 && isp->instruction[0] == OP_SPECIAL && isp->instruction[1] == SPECIAL_ENABLE)
        isp->enabled = true;
    if (!isp->enabled)
        return;
    isp->answer = index == 2 ? look_up(isp) : isp->instruction[index];
    if (index == 3)
        run_instruction(isp);
}

static bool clock_bit(struct isp *isp, bool out)
{
    unsigned index = isp->bit / 8;
    bool in = isp->answer << isp->bit % 8 & 0x80;
    isp->instruction[index] = (uint8_t)(isp->instruction[index] << 1 | out);
    isp->bit = (isp->bit + 1) % (8 * ISP_INSTRUCTION_BYTES);
    if (isp->bit % 8 == 0)
        take_byte(isp, index);
    return in;
}

/*
 * CKDIV8 is programmed in a new chip that has it, as all with an extended fuse do. The rig
 * gives the clock after that division if its own low fuse keeps it, or has none and a slow clock.
 */
static double programming_clock_hz(const struct isp *isp)
{
    const struct board *board = isp->dut->board;
    bool meant = board->fuses[LOW] < 0 ? board->clock_hz <= FASTEST_DIVIDED_HZ
                                       : !(board->fuses[LOW] & LOW_CKDIV8);
    bool divided = board->chip->fuse_bits.extended && !(isp->dut->fuses[LOW] & LOW_CKDIV8);
    return board->clock_hz / (divided && !meant ? 8 : 1);
}

/* Each half of SCK must last more than two of the chip's clocks, or three from 12 MHz. */
static bool can_follow(const struct isp *isp, const struct clocking *clocking)
{
    if (!clocking->write_on_falling || clocking->read_on_falling) {
        bench_warn("serial programming takes SPI mode 0, and channel A is clocked in another");
        return false;
    }
    double clock_hz = programming_clock_hz(isp);
    double most_hz = clock_hz / (clock_hz < 12e6 ? 4 : 6);
    double hz = round(PS_PER_S / clocking->bit_ps);
    if (hz >= most_hz)
        bench_warn("ISP's SCK at %s is too fast for the %s; it must stay below %s",
                   quantity_format(hz, UNIT_HERTZ).text, chip_of(isp)->name,
                   quantity_format(most_hz, UNIT_HERTZ).text);
    return hz < most_hz;
}

void isp_shift(struct isp *isp, const struct clocking *clocking, const uint8_t *out, uint8_t *in,
               size_t bits)
{
    struct dut *dut = isp->dut;
    memset(in, 0xff, (bits + 7) / 8); /* MISO is pulled up */
    if (isp->listening && dut->supply_v > 0 && can_follow(isp, clocking))
        for (size_t bit = 0; bit < bits; bit++) {
            uint8_t mask = (uint8_t)(0x80 >> bit % 8);
            if (!clock_bit(isp, out[bit / 8] & mask))
                in[bit / 8] &= (uint8_t)~mask;
        }
    mcu_run_until(dut->mcu, dut->events.now_ps + (int64_t)((double)bits * clocking->bit_ps));
}

void isp_set_pins(struct isp *isp, uint16_t levels)
{
    bool listening = !isp->unplugged && !(levels & PIN_ISP_RESET_N);
    if (listening == isp->listening)
        return;
    isp->listening = listening;
    isp->enabled = false;
    isp->bit = 0;
    isp->extended_address = 0;
    isp->answer = ERASED;
    empty_pages(isp);
    dut_hold_reset(isp->dut, listening);
}

void isp_init(struct isp *isp, struct dut *dut, bool unplugged)
{
    *isp = (struct isp){.dut = dut, .unplugged = unplugged};
}
