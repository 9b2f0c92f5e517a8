#include "support/bare_mcu.h"

#include <glib/gstdio.h>

#include "support/unit.h"

struct image *bare_mcu_compile(const struct chip *chip, const char *source)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *folder = g_dir_make_tmp(NULL, &error);
    g_autofree char *input = g_build_filename(folder, "main.c", NULL);
    g_autofree char *output = g_build_filename(folder, "main.elf", NULL);
    g_autofree char *target = g_strconcat("-mmcu=", chip->name, NULL);
    char *command[] = {"avr-gcc",         "-std=gnu11", "-Os", "-include", "avr/io.h", "-include",
                       "avr/interrupt.h", target,       input, "-o",       output,     NULL};
    int status = 0;
    assert_ok(g_file_set_contents(input, source, -1, &error) &&
                  g_spawn_sync(NULL, command, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL, NULL,
                               &status, &error) &&
                  g_spawn_check_wait_status(status, &error),
              error);
    struct image *image = image_load(output, chip, &error);
    assert_ok(image, error);
    g_remove(input);
    g_remove(output);
    g_rmdir(folder);
    return image;
}

void bare_mcu_open(struct bare_mcu *bare, const char *chip_name, const char *source)
{
    const struct chip *chip = chip_find(chip_name);
    *bare = (struct bare_mcu){0};
    bare->circuit = circuit_new(&bare->events, 5, 0);
    for (int pin = 0; pin < CHIP_PINS; pin++)
        bare->nets[pin] =
            chip_has_pin(chip, pin) ? circuit_add_net(bare->circuit, chip_pin_name(pin).text) : -1;
    struct mcu_setup setup = {chip, 16e6, bare->nets, spread_of(0, 0, "mcu")};
    bare->mcu = mcu_new(&setup, bare->circuit, &bare->events);
    g_autoptr(Image) image = bare_mcu_compile(chip, source);
    memcpy(mcu_flash(bare->mcu), image->flash, chip->flash_bytes);
}

void bare_mcu_start(struct bare_mcu *bare)
{
    g_autoptr(GError) error = NULL;
    assert_ok(circuit_finish(bare->circuit, &error), error);
    circuit_settle(bare->circuit);
    mcu_hold(bare->mcu, false);
}

void bare_mcu_close(struct bare_mcu *bare)
{
    circuit_free(bare->circuit);
    mcu_free(bare->mcu);
}
