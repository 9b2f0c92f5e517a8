#include "core/calibration.h"

#include "core/eeprom_port.h"

/* A slot is identified by its address. */
#define FIRST_SLOT 0
#define SECOND_SLOT CALIBRATION_SLOT_BYTES
#define NO_SLOT 1
#define ERASED 0xff

static uint8_t get(uint8_t slot, uint8_t offset)
{
    return eeprom_port_read((uint8_t)(slot + offset));
}

static void put(uint8_t slot, uint8_t offset, uint8_t value)
{
    eeprom_port_write((uint8_t)(slot + offset), value);
}

/* It is not inlined, so that the smallest chips have room. */
static __attribute__((noinline)) uint16_t crc_between(uint16_t crc, uint8_t slot, uint8_t offset,
                                                      uint8_t end)
{
    for (; offset < end; offset++)
        crc = link_crc_add(crc, get(slot, offset));
    return crc;
}

/* The CRC that the slot will have once its format byte is there. That byte is written last. */
static uint16_t slot_crc(uint8_t slot, uint8_t end)
{
    return crc_between(link_crc_add(LINK_CRC_START, CALIBRATION_FORMAT), slot,
                       CALIBRATION_AT_SEQUENCE, end);
}

static uint8_t end_of(uint8_t slot)
{
    return (uint8_t)(CALIBRATION_AT_CONTENTS + get(slot, CALIBRATION_AT_LENGTH));
}

static bool is_valid(uint8_t slot)
{
    if (get(slot, CALIBRATION_AT_FORMAT) != CALIBRATION_FORMAT ||
        get(slot, CALIBRATION_AT_LENGTH) > CALIBRATION_MOST_BYTES)
        return false;
    uint8_t end = end_of(slot);
    uint16_t crc = slot_crc(slot, end);
    return get(slot, end) == (uint8_t)crc && get(slot, (uint8_t)(end + 1)) == crc >> 8;
}

static uint8_t current_slot(void)
{
    bool first = is_valid(FIRST_SLOT);
    if (!is_valid(SECOND_SLOT))
        return first ? FIRST_SLOT : NO_SLOT;
    /* Sequence numbers wrap around. */
    uint8_t lead = (uint8_t)(get(FIRST_SLOT, CALIBRATION_AT_SEQUENCE) -
                             get(SECOND_SLOT, CALIBRATION_AT_SEQUENCE));
    return first && lead < 0x80 ? FIRST_SLOT : SECOND_SLOT;
}

static void copy_out(uint8_t *bytes, uint8_t slot, uint8_t offset, uint8_t count)
{
    while (count--)
        *bytes++ = get(slot, offset++);
}

bool calibration_load(uint8_t section, void *bytes, uint8_t size)
{
    uint8_t slot = current_slot();
    uint8_t left = slot == NO_SLOT ? 0 : get(slot, CALIBRATION_AT_LENGTH);
    for (uint8_t at = CALIBRATION_AT_CONTENTS; left >= CALIBRATION_SECTION_HEADER_BYTES;) {
        uint8_t id = get(slot, at++);
        uint8_t length = get(slot, at++);
        left = (uint8_t)(left - CALIBRATION_SECTION_HEADER_BYTES);
        if (length > left)
            break;
        if (id == section && length == size) {
            copy_out(bytes, slot, at, size);
            return true;
        }
        at = (uint8_t)(at + length);
        left = (uint8_t)(left - length);
    }
    return false;
}

static uint8_t read_contents(uint8_t slot, uint8_t offset, uint8_t *bytes)
{
    uint8_t length = slot == NO_SLOT ? 0 : get(slot, CALIBRATION_AT_LENGTH);
    uint8_t count = offset < length ? (uint8_t)(length - offset) : 0;
    if (count > LINK_MAX_PAYLOAD)
        count = LINK_MAX_PAYLOAD;
    copy_out(bytes, slot, (uint8_t)(CALIBRATION_AT_CONTENTS + offset), count);
    return count;
}

static bool stage(uint8_t spare, uint8_t offset, const uint8_t *bytes, uint8_t count)
{
    if (offset > CALIBRATION_MOST_BYTES - count)
        return false;
    put(spare, CALIBRATION_AT_FORMAT, ERASED);
    for (offset = (uint8_t)(offset + CALIBRATION_AT_CONTENTS); count; count--)
        put(spare, offset++, *bytes++);
    return true;
}

/* The rig's CRC shows that every part was staged, and that the cells took it. */
static bool commit(uint8_t spare, uint8_t length, uint16_t contents_crc)
{
    uint8_t end = (uint8_t)(CALIBRATION_AT_CONTENTS + length);
    if (length > CALIBRATION_MOST_BYTES ||
        crc_between(LINK_CRC_START, spare, CALIBRATION_AT_CONTENTS, end) != contents_crc)
        return false;
    put(spare, CALIBRATION_AT_FORMAT, ERASED);
    put(spare, CALIBRATION_AT_SEQUENCE,
        (uint8_t)(get(spare ^ SECOND_SLOT, CALIBRATION_AT_SEQUENCE) + 1));
    put(spare, CALIBRATION_AT_LENGTH, length);
    uint16_t crc = slot_crc(spare, end);
    put(spare, end, (uint8_t)crc);
    put(spare, (uint8_t)(end + 1), (uint8_t)(crc >> 8));
    put(spare, CALIBRATION_AT_FORMAT, CALIBRATION_FORMAT);
    return true;
}

enum link_status calibration_handle(struct link_message *message)
{
    uint8_t *payload = message->payload;
    uint8_t length = message->length;
    uint8_t slot = current_slot();
    uint8_t spare = slot == FIRST_SLOT ? SECOND_SLOT : FIRST_SLOT;
    bool accepted = false;
    message->length = 0;
    if (message->code == LINK_READ_CALIBRATION && length == 1) {
        message->length = read_contents(slot, payload[0], payload);
        accepted = true;
    } else if (message->code == LINK_STAGE_CALIBRATION && length >= 1) {
        accepted = stage(spare, payload[0], &payload[1], (uint8_t)(length - 1));
    } else if (message->code == LINK_COMMIT_CALIBRATION && length == 3) {
        accepted = commit(spare, payload[0], link_get_word(&payload[1]));
    }
    return accepted ? LINK_OK : LINK_BAD_ARGUMENT;
}
