/*
 * The link's messages, shared by the firmware and the rig. docs/reference/link.md gives the wire
 * timing.
 *
 *     request   command, length, payload, CRC
 *     reply     status,  length, payload, CRC
 *
 * Numbers of two bytes go low byte first. A reply's CRC starts from its request's, so a reply to
 * some other request never passes.
 */
#pragma once

#include <stdint.h>

#define LINK_VERSION 1
#define LINK_HEADER_BYTES 2
#define LINK_CRC_BYTES 2
#define LINK_MAX_PAYLOAD 32
#define LINK_MAX_MESSAGE (LINK_HEADER_BYTES + LINK_MAX_PAYLOAD + LINK_CRC_BYTES)
#define LINK_CRC_START 0xffffU

enum link_command {
    LINK_IDENTIFY = 1,   /* -> version, rows, columns, planes, profile, name */
    LINK_SET = 2,        /* id, value (2) */
    LINK_GET = 3,        /* id -> value (2) */
    LINK_PATTERN = 4,    /* enum link_pattern, planes, row, column */
    LINK_CLEAR = 5,      /* erases the drawing */
    LINK_READ_FRAME = 6, /* offset -> the drawing's bytes from there: plane by plane, row by row */
    LINK_SCAN = 7,       /* the board's own arguments -> its raw readings, two bytes each */

    /* The contents of a calibration, as core/calibration_format.h lays them out. */
    LINK_READ_CALIBRATION = 8,    /* offset -> those in force from there; nothing past their end */
    LINK_STAGE_CALIBRATION = 9,   /* offset, bytes: a part of new ones */
    LINK_COMMIT_CALIBRATION = 10, /* length, CRC (2): puts the staged ones in force */

    LINK_CLOCK = 11, /* after the reply, the reply line gives a square wave from the CPU's clock */

    LINK_SET_LEVELS = 12, /* row, column, a level of core/grey_format.h for each pixel from there */
};

#define LINK_CLOCK_EDGES 128
#define LINK_CLOCK_EDGE_CYCLES 8000

enum link_status {
    LINK_OK = 0,
    LINK_DAMAGED = 1, /* the request's CRC was wrong; this reply's starts from LINK_CRC_START */
    LINK_UNKNOWN_COMMAND = 2,
    LINK_BAD_ARGUMENT = 3,
};

/* A pattern hides the drawing and leaves it as it is. Sensing goes on behind it. */
enum link_pattern {
    PATTERN_OFF = 0,
    PATTERN_BLANK = 1,
    PATTERN_ALL = 2,
    PATTERN_CHECKER = 3, /* the given pixel is among the lit */
    PATTERN_DIAGONAL = 4,
    PATTERN_ROW = 5,
    PATTERN_COLUMN = 6,
    PATTERN_PIXEL = 7,
    PATTERN_COUNT
};

/* The planes of a bicolour board; any other has only the first. */
#define LINK_PLANE_GREEN 1U
#define LINK_PLANE_RED 2U

/* CRC-16/CCITT-FALSE, one byte on. */
static inline uint16_t link_crc_add(uint16_t crc, uint8_t byte)
{
    crc ^= (uint16_t)((unsigned)byte << 8);
    for (uint8_t bit = 0; bit < 8; bit++)
        crc = (uint16_t)((crc & 0x8000U) ? ((unsigned)crc << 1) ^ 0x1021U : (unsigned)crc << 1);
    return crc;
}

/* Of a message's header and payload. */
static inline uint16_t link_crc(uint16_t crc, const uint8_t *message)
{
    for (uint8_t i = 0; i < (uint8_t)(LINK_HEADER_BYTES + message[1]); i++)
        crc = link_crc_add(crc, message[i]);
    return crc;
}

static inline uint16_t link_get_word(const uint8_t *bytes)
{
    return (uint16_t)(bytes[0] | (unsigned)bytes[1] << 8);
}

static inline void link_put_word(uint8_t *bytes, uint16_t word)
{
    bytes[0] = (uint8_t)word;
    bytes[1] = (uint8_t)(word >> 8);
}
