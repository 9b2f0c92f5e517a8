#include "etch.h"

#include "pins.h"

struct etch etch;

void etch_init(void)
{
    pins_init();
    link_init();
}

void board_blank(void)
{
    rows_write(0);
}

const struct frame *board_drawing(void)
{
    return &etch.drawing;
}

void board_clear(void)
{
    frame_clear(&etch.drawing);
}

/* The etch has no parameters. */
bool board_get(uint8_t id, uint16_t *value)
{
    (void)id;
    *value = 0;
    return false;
}

bool board_set(uint8_t id, uint16_t value)
{
    return board_get(id, &value);
}

/* sensing/knob_format.h has the layout. The display keeps running, so its noise is included. */
enum link_status board_scan(struct link_message *message)
{
    uint8_t axis = message->payload[0];
    uint8_t count = message->payload[1];
    if (message->length != 2 || axis >= KNOB_AXES || count > KNOB_MOST_READINGS)
        return LINK_BAD_ARGUMENT;
    link_put_word(message->payload, etch.cursor[axis]);
    for (message->length = 2; count; count--) {
        link_put_word(&message->payload[message->length], pot_read(axis));
        message->length = (uint8_t)(message->length + 2);
    }
    return LINK_OK;
}
