/*
 * Usage: sampling_time BOARD PROFILE|IMAGE SECONDS [SETTING...]
 * Prints the CPU seconds that one second of the board's time takes in bare simavr, and in the whole
 * bench while the rig samples a lit pixel through libftdi1. An image is taken to have no link, and
 * the bench then also sends every change of light down the model view's channel.
 */
#include <simavr/avr_extint.h>
#include <simavr/sim_avr.h>

#include "base/names.h"
#include "bench_api/bench_setup.h"
#include "bench_api/model_view.h"
#include "board/image.h"
#include "instruments/detector.h"
#include "step/job.h"
#include "timing.h"

enum {
    ROUNDS = 5
}; /* the quickest counts */

static void sleep_not(avr_t *avr, avr_cycle_count_t cycles)
{
    (void)avr;
    (void)cycles;
}

/* The CPU seconds that it takes. */
static double run_bare(avr_t *avr, double seconds)
{
    double start_s = cpu_now_s();
    avr_cycle_count_t end = avr->cycle + (avr_cycle_count_t)(avr->frequency * seconds);
    while (avr->cycle < end && avr_run(avr) < cpu_Done) {
    }
    return cpu_now_s() - start_s;
}

static avr_t *boot_bare(const struct board *board, struct image *image)
{
    avr_t *avr = avr_make_mcu_by_name(board->chip->simavr_name);
    avr_init(avr);
    avr->frequency = (uint32_t)board->clock_hz;
    avr->sleep = sleep_not;
    /* Or simavr would look at a low INTn pin on every cycle, and be far slower than it need be. */
    for (uint8_t number = 0; number < EXTINT_COUNT; number++)
        avr_extint_set_strict_lvl_trig(avr, number, 0);
    avr_loadcode(avr, image->flash, (uint32_t)image->flash_used, 0);
    run_bare(avr, board->boot_s);
    return avr;
}

static void drop(void *owner, const struct waveform *block)
{
    (void)owner;
    (void)block;
}

extern const struct model_port pixelrig_model_port;

static void drop_changes(void *owner, const struct model_change *changes, size_t count)
{
    (void)owner;
    (void)changes;
    (void)count;
}

static struct rig *boot_bench(const struct board *board, bool linked)
{
    GError *error = NULL;
    struct job job = {.rig = rig_open(board, NULL, linked, &error)};
    if (!job.rig || !job_boot(&job, &error) ||
        (linked && !job_show_pattern(
                       &job, (struct pattern){PATTERN_CHECKER, LINK_PLANE_GREEN, {2, 2}}, &error)))
        give_up(error);
    if (!linked)
        pixelrig_model_port.watch(drop_changes, NULL);
    detector_range(job.rig, INFINITY);
    detector_choose(job.rig, (struct cell){{2, 2}, false});
    return job.rig;
}

static double run_bench(struct rig *rig, double seconds)
{
    GError *error = NULL;
    double start_s = cpu_now_s();
    if (!detector_stream(rig, seconds, true, drop, NULL, &error))
        give_up(error);
    return cpu_now_s() - start_s;
}

int main(int argc, char **argv)
{
    GError *error = NULL;
    struct board *board = argc < 4 ? NULL : board_load(argv[1], &argv[4], &error);
    if (!board)
        give_up(error);
    int profile = names_find(profile_names, argv[2]);
    char *firmware = profile < 0 ? argv[2] : board->firmware[profile];
    struct image *image = image_load(firmware, board->chip, &error);
    if (!image)
        give_up(error);
    double seconds = g_ascii_strtod(argv[3], NULL);
    bench_setup_export(&(struct bench_setup){.board_path = board->path,
                                             .board_settings = &argv[4],
                                             .firmware_path = firmware,
                                             .seed = 1});
    avr_t *avr = boot_bare(board, image);
    struct rig *rig = boot_bench(board, profile >= 0);
    double bare_s = INFINITY;
    double bench_s = INFINITY;
    for (int round = 0; round < ROUNDS; round++) { /* in turns, so that both meet the same load */
        bare_s = fmin(bare_s, run_bare(avr, seconds));
        bench_s = fmin(bench_s, run_bench(rig, seconds));
    }
    rig_close(rig);
    printf("%g %g\n", avr->state < cpu_Done ? bare_s / seconds : NAN, bench_s / seconds);
    return 0;
}
