/* Steps that shine light on a matrix that senses it. */
#include "instruments/light_sources.h"
#include "step/job.h"

#define LEVEL_ARGUMENT                                               \
    QUANTITY_ARGUMENT("level", UNIT_AMPERE, 0, LIGHT_MOST_A, "2 uA", \
                      "As photocurrent in a nominal LED.")
#define FOR_ARGUMENT TIME_ARGUMENT("for", OPTIONAL, "Left out, it stays on until \"dark\".")

static void shine(struct job *job, const struct step *step, void (*source)(struct rig *, double))
{
    source(job->rig, step_number(step, "level"));
    if (step_argument(step, "for")->given) {
        timeline_wait(job->rig->timeline, step_number(step, "for"));
        source(job->rig, 0);
    }
}

static bool run_light(struct job *job, const struct step *step, GError **error)
{
    (void)error;
    emitter_choose(job->rig, step_argument(step, "at")->pixel);
    shine(job, step, emitter_shine);
    return true;
}

const struct step_type step_light = {
    .name = "light",
    .needs = INSTRUMENT_EMITTER,
    .summary = "Lights one pixel with its cell's emitter. One emitter is on at a time.",
    .features = FEATURE_LIGHT,
    .arguments = {ARGUMENT("at", ARGUMENT_PIXEL, NULL, "Which."), LEVEL_ARGUMENT, FOR_ARGUMENT},
    .run = run_light,
};

static bool run_laser(struct job *job, const struct step *step, GError **error)
{
    (void)error;
    laser_shine(job->rig, 0);
    laser_aim(job->rig, step_argument(step, "at")->point);
    timeline_wait(job->rig->timeline, LASER_SETTLE_S);
    shine(job, step, laser_shine);
    return true;
}

const struct step_type step_laser = {
    .name = "laser",
    .needs = INSTRUMENT_LASER,
    .summary = "Points the laser at a place, which may lie between pixels.",
    .features = FEATURE_LIGHT,
    .arguments = {ARGUMENT("at", ARGUMENT_POINT, NULL, "Where."), LEVEL_ARGUMENT, FOR_ARGUMENT},
    .run = run_laser,
};

static bool run_dark(struct job *job, const struct step *step, GError **error)
{
    (void)step;
    (void)error;
    emitter_shine(job->rig, 0);
    laser_shine(job->rig, 0);
    return true;
}

const struct step_type step_dark = {
    .name = "dark",
    .summary = "Switches the emitter and the laser off.",
    .features = FEATURE_LIGHT,
    .run = run_dark,
};

static bool check_room_light(const struct step *step, const struct board *board, GError **error)
{
    (void)board;
    double crest_a = fmax(step_number(step, "level"), step_number(step, "to")) *
                     (1 + step_number(step, "ripple"));
    return crest_a <= ROOM_MOST_A * (1 + 1e-9) ||
           fail(error, ERROR_INPUT, "with its ripple the lamp would reach %s, and it gives %s",
                quantity_format(crest_a, UNIT_AMPERE).text,
                quantity_format(ROOM_MOST_A, UNIT_AMPERE).text);
}

static bool run_room_light(struct job *job, const struct step *step, GError **error)
{
    (void)error;
    double level_a = step_number(step, "level");
    room_light_set(
        job->rig,
        &(struct room_light){
            .level_a = level_a,
            .final_a = step_argument(step, "to")->given ? step_number(step, "to") : level_a,
            .drift_s = step_number(step, "over"),
            .ripple = step_number(step, "ripple"),
            .ripple_hz = step_number(step, "frequency"),
        });
    return true;
}

const struct step_type step_room_light = {
    .name = "room light",
    .needs = INSTRUMENT_LAMP,
    .summary = "Sets the lamp that lights every pixel alike. It goes on while later steps run.",
    .arguments =
        {
            QUANTITY_ARGUMENT("level", UNIT_AMPERE, 0, ROOM_MOST_A, NULL,
                              "The mean, on top of what leaks in."),
            QUANTITY_ARGUMENT("to", UNIT_AMPERE, 0, ROOM_MOST_A, OPTIONAL,
                              "A level to drift to, and stay at."),
            QUANTITY_ARGUMENT("over", UNIT_SECOND, 1e-3, LONGEST_STEP_S, "10 s",
                              "How long the drift takes."),
            QUANTITY_ARGUMENT("ripple", UNIT_RATIO, 0, 1, "0%", "The depth of a sine."),
            QUANTITY_ARGUMENT("frequency", UNIT_HERTZ, 0.1, 400, "100 Hz", "Of the ripple."),
        },
    .features = FEATURE_LIGHT,
    .check = check_room_light,
    .run = run_room_light,
};
