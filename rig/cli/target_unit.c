/* What is in the unit: putting firmware there, and finding out whose it is. */
#include <string.h>

#include "base/names.h"
#include "base/stop.h"
#include "board/memory_file.h"
#include "cli/target.h"
#include "ftdi/avrdude.h"

static bool replace_kept_flash(const struct target *target, GError **error)
{
    const struct chip *chip = target->board->chip;
    g_autofree uint8_t *flash = g_malloc(chip->flash_bytes);
    g_autofree uint8_t *eeprom = g_malloc(chip->eeprom_bytes);
    uint8_t fuses[MEMORY_FUSES];
    uint8_t lock = 0;
    struct memories memories = {flash, eeprom, fuses, &lock};
    if (!memory_file_load(target->bench.memory_path, chip, &memories, error))
        return false;
    memories.flash = target->image->flash;
    return memory_file_save(target->bench.memory_path, chip, &memories, error);
}

bool target_keep_unit(struct target *target, GError **error)
{
    struct bench_setup *bench = &target->bench;
    if (!bench->memory_path) {
        g_autoptr(GError) cause = NULL;
        target->scratch_folder = g_dir_make_tmp("pixelrig-unit-XXXXXX", &cause);
        if (!target->scratch_folder)
            return fail(error, ERROR_OUTPUT, "cannot keep the virtual unit: %s", cause->message);
        bench->memory_path = g_build_filename(target->scratch_folder, "memory.json", NULL);
    }
    if (bench->replaces_flash && g_file_test(bench->memory_path, G_FILE_TEST_EXISTS) &&
        !replace_kept_flash(target, error))
        return false;
    bench->replaces_flash = false;
    bench_setup_export(bench);
    return true;
}

bool target_flash(struct target *target, GError **error)
{
    if (!target->image)
        return fail(error, ERROR_INPUT,
                    "board %s names no %s firmware; give an image with --firmware",
                    target->board->name, profile_names[target->profile]);
    if (target->is_virtual) {
        /* A new unit comes blank, so that what runs is what avrdude wrote. */
        g_clear_pointer(&target->bench.firmware_path, g_free);
        target->bench.replaces_flash = false;
        if (!target_keep_unit(target, error))
            return false;
    }
    /* Opening sets the board's supply, and closing leaves it on. */
    stop_catch_signals();
    struct rig *rig = rig_open_as(target->rig, target->head, target->board, target_selector(target),
                                  false, error);
    if (!rig)
        return false;
    rig_close(rig);
    return avrdude_flash(target_selector(target), target->board, target->image, error);
}

bool target_knows_firmware(const struct target *target)
{
    return target->image && (target->is_virtual || target->options->flash);
}

/* Firmware need not share its board's name, but the name that it gives is in its image. */
static bool could_be_image(const struct target *target, const struct rig *rig)
{
    char *const *images = target->board->firmware;
    bool profiles_differ = !target->options->firmware && images[PROFILE_CLASSIC] &&
                           images[PROFILE_TUNED] &&
                           !g_str_equal(images[PROFILE_CLASSIC], images[PROFILE_TUNED]);
    const char *name = rig->link.name;
    return (!profiles_differ || rig->link.profile == target->profile) &&
           (names_equal(name, target->board->name) ||
            memmem(target->image->flash, target->image->flash_used, name, strlen(name)));
}

bool target_inspect(const struct target *target, struct job *job, struct record *record,
                    GError **error)
{
    struct rig *rig = job->rig;
    bool linked = false;
    set_text(&record->rig, timeline_adapter(rig->timeline));
    if (!link_try(rig, &linked, error))
        return false;
    if (target_knows_firmware(target))
        return true;
    g_autofree char *identity =
        linked ? g_strdup_printf("%s, %s", rig->link.name, profile_names[rig->link.profile])
               : g_strdup("unknown");
    g_autofree char *condition = g_strconcat(identity, "; its bytes were not verified", NULL);
    record_set_condition(record, "Firmware", condition);
    return !linked || !target->image || could_be_image(target, rig) ||
           fail(error, ERROR_BOARD,
                "the unit's firmware is %s, and this run is for %s; add --flash, or check --board "
                "and --profile",
                identity, target->image_path);
}
