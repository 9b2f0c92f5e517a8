/* The link's bits. The rig sets the pace both ways, so this board's clock hardly matters. */
#include "core/link.h"

#include <util/atomic.h>

#include "core/link_port.h"

/* Counts loop passes until the request line leaves `level`; 0 if it never does (20 ms or more). */
static uint16_t time_level(bool level)
{
    uint16_t passes = 1;
    while (link_request_is_high() == level && ++passes) {
    }
    return passes;
}

/* A bit is a high phase and then a low one, and it is 1 if the high was the longer. */
static bool receive(uint8_t *bytes, uint8_t count)
{
    for (; count; count--, bytes++)
        for (uint8_t bit = 0; bit < 8; bit++) {
            uint16_t high = time_level(true);
            uint16_t low = high ? time_level(false) : 0;
            if (!low)
                return false;
            *bytes = (uint8_t)((unsigned)*bytes << 1 | (high > low));
        }
    return true;
}

static bool receive_request(struct link_message *message)
{
    link_reply_set(false); /* listening */
    bool whole = time_level(false) && receive(&message->code, 1) && receive(&message->length, 1) &&
                 message->length <= LINK_MAX_PAYLOAD &&
                 receive(message->payload, (uint8_t)(message->length + LINK_CRC_BYTES));
    link_reply_set(true);
    return whole;
}

/* Each edge of the request line brings out the next bit; one more pulse ends the reply. */
static void send_reply(const struct link_message *message)
{
    const uint8_t *bytes = (const uint8_t *)message;
    bool level = true;
    link_reply_set(false); /* ready */
    for (uint8_t i = 0; i < (uint8_t)(LINK_HEADER_BYTES + message->length + LINK_CRC_BYTES); i++)
        for (uint8_t mask = 0x80; mask; mask >>= 1) {
            if (!time_level(level)) {
                link_reply_set(true);
                return;
            }
            link_reply_set(bytes[i] & mask);
            level = !level;
        }
    time_level(true);
    link_reply_set(true);
    time_level(false);
}

void link_init(void)
{
    link_pins_init();
}

/* It is not inlined into link_poll(), so that an idle link costs no stack frame. */
static __attribute__((noinline)) void serve(void)
{
    struct link_message message = {0};
    bool received = false;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE)
    {
        board_blank();
        received = receive_request(&message);
    }
    if (!received)
        return;
    bool clock_wanted = message.code == LINK_CLOCK;
    link_answer(&message);
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE)
    {
        board_blank();
        send_reply(&message);
        if (clock_wanted && message.code == LINK_OK)
            link_reply_square_wave();
    }
}

bool link_poll(void)
{
    if (link_request_is_high())
        return false;
    serve();
    return true;
}
