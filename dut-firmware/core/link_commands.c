/* The commands that every shipped board answers. */
#include <string.h>

#include "core/board.h"
#include "core/calibration.h"
#include "core/grey_format.h"
#include "core/pattern.h"

static enum link_status identify(struct link_message *message)
{
    static const uint8_t facts[] = {LINK_VERSION, BOARD_ROWS, BOARD_COLUMNS, BOARD_PLANES,
                                    FIRMWARE_TUNED};
    memcpy(message->payload, facts, sizeof facts);
    memcpy(message->payload + sizeof facts, BOARD_NAME, sizeof BOARD_NAME - 1);
    message->length = sizeof facts + sizeof BOARD_NAME - 1;
    return LINK_OK;
}

static enum link_status get(struct link_message *message)
{
    uint16_t value = 0;
    if (!board_get(message->payload[0], &value))
        return LINK_BAD_ARGUMENT;
    link_put_word(message->payload, value);
    message->length = 2;
    return LINK_OK;
}

static enum link_status read_frame(struct link_message *message)
{
    uint8_t offset = message->payload[0];
    if (offset >= sizeof(struct frame))
        return LINK_BAD_ARGUMENT;
    uint8_t left = (uint8_t)(sizeof(struct frame) - offset);
    message->length = left < LINK_MAX_PAYLOAD ? left : LINK_MAX_PAYLOAD;
    memcpy(message->payload, (const uint8_t *)board_drawing() + offset, message->length);
    return LINK_OK;
}

static enum link_status done_if(bool accepted)
{
    return accepted ? LINK_OK : LINK_BAD_ARGUMENT;
}

#if LINK_GREY_LEVELS
/* Sets all the levels, or none if any argument is out of range. */
static bool set_levels(const uint8_t *arguments, uint8_t length)
{
    uint8_t row = arguments[0];
    uint8_t column = arguments[1];
    if (length < 3 || row >= BOARD_ROWS || column + (length - 2) > BOARD_COLUMNS)
        return false;
    for (uint8_t i = 2; i < length; i++)
        if (arguments[i] > GREY_FULL)
            return false;
    for (uint8_t i = 2; i < length; i++)
        board_set_level(row, column++, arguments[i]);
    return true;
}
#endif

/* It is not inlined, because that takes more flash. */
__attribute__((noinline)) enum link_status link_handle(struct link_message *message)
{
    const uint8_t *arguments = message->payload;
    uint8_t length = message->length;
    if (message->code == LINK_SCAN)
        return board_scan(message);
    if (message->code >= LINK_READ_CALIBRATION && message->code <= LINK_COMMIT_CALIBRATION)
        return calibration_handle(message);
    message->length = 0;
    switch (message->code) {
    case LINK_IDENTIFY:
        return identify(message);
    case LINK_SET:
        return done_if(length == 3 && board_set(arguments[0], link_get_word(&arguments[1])));
    case LINK_GET:
        return length == 1 ? get(message) : LINK_BAD_ARGUMENT;
    case LINK_PATTERN:
        return done_if(length == 4 &&
                       pattern_show(arguments[0], arguments[1], arguments[2], arguments[3]));
    case LINK_CLEAR:
        board_clear();
        return LINK_OK;
    case LINK_READ_FRAME:
        return length == 1 ? read_frame(message) : LINK_BAD_ARGUMENT;
    case LINK_CLOCK:
        return LINK_OK;
#if LINK_GREY_LEVELS
    case LINK_SET_LEVELS:
        return done_if(set_levels(arguments, length));
#endif
    default:
        return LINK_UNKNOWN_COMMAND;
    }
}
