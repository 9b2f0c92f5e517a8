/* Every kind of part. A row names the `type_NAME` and the `model_NAME` of a file in this folder. */
#include "board/catalog.h"

#define EACH_PART(ROW)                             \
    ROW(led_matrix)                                \
    ROW(charlieplex)                               \
    ROW(led_array)                                 \
    ROW(led)                                       \
    ROW(resistor)                                  \
    ROW(button)                                    \
    ROW(tilt_switch)                               \
    ROW(pot)                                       \
    ROW(touch_screen)                              \
    ROW(hd44780)                                   \
    /* LED drivers, and displays with their own */ \
    ROW(max7219)                                   \
    ROW(max7221)                                   \
    ROW(max7219_chain)                             \
    ROW(ht16k33)                                   \
    ROW(ht1632)                                    \
    ROW(tlc5940)                                   \
    ROW(ws2812)                                    \
    ROW(sk6812)                                    \
    ROW(hub75)                                     \
    ROW(hub12)                                     \
    ROW(hub08)                                     \
    /* a light pen */                              \
    ROW(phototransistor)                           \
    ROW(photoresistor)                             \
    ROW(lm358)                                     \
    ROW(74hct00)                                   \
    /* logic and drivers */                        \
    ROW(74hct573)                                  \
    ROW(74hc595)                                   \
    ROW(tpic6c595)                                 \
    ROW(74hc164)                                   \
    ROW(74hc138)                                   \
    ROW(74ls138)                                   \
    ROW(74hc4514)                                  \
    ROW(74hc4017)                                  \
    ROW(uln2803)                                   \
    ROW(udn2981)                                   \
    ROW(pnp_driver)                                \
    ROW(npn_driver)                                \
    ROW(nmos_driver)                               \
    ROW(pmos_driver)                               \
    /* the rig's attachments */                    \
    ROW(link)                                      \
    ROW(emitters)

#define DECLARE_TYPE(name) extern const struct part_type type_##name;
#define LIST_TYPE(name) &type_##name,
EACH_PART(DECLARE_TYPE)
const struct part_type *const catalog[] = {EACH_PART(LIST_TYPE) NULL};

#ifndef PINS_ONLY
#include "bench/parts/part_model.h"

#define DECLARE_MODEL(name) extern const struct part_model model_##name;
#define LIST_MODEL(name) &model_##name,
EACH_PART(DECLARE_MODEL)
static const struct part_model *const models[] = {EACH_PART(LIST_MODEL)};

const struct part_model *part_model_of(const struct part_type *type)
{
    size_t row = 0;
    while (catalog[row] != type)
        row++;
    return models[row];
}
#endif
