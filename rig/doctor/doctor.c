#include "doctor/doctor.h"

#include "base/stop.h"
#include "doctor/check.h"
#include "ftdi/avrdude.h"
#include "ftdi/transport.h"

/* How a check stands to the others, so that one broken part gives one message. */
enum standing {
    ALONE = 0,
    FOUNDATION = 1, /* nothing after it can be believed if it fails */
    DEPENDENT = 2,  /* it needs every check of the rig before it to have passed */
};

struct examination {
    const struct session_setup *setup;
    struct rig_calibration *calibration;
    struct record *record;
    const char *first_failure, *broken_foundation; /* checks' names, or NULL */
};

/* A check that does without an open rig. */
typedef bool host_check(struct examination *examination, struct job *job, GError **error);

static bool check_tools(struct examination *examination G_GNUC_UNUSED, struct job *job,
                        GError **error G_GNUC_UNUSED)
{
    static const struct expectation tools[] = {
        {"avrdude", "", 1, NAN, "flashing needs it: sudo apt install avrdude"},
        {"gnuplot", "", 1, NAN, "plots need it: sudo apt install gnuplot-nox"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(tools); i++) {
        g_autofree char *path = g_find_program_in_path(tools[i].name);
        check_expect(job, &tools[i], path != NULL);
    }
    return true;
}

static bool check_adapter(struct examination *examination, struct job *job, GError **error)
{
    struct transport *transport = transport_open(examination->setup->selector, FRAME_SCK_HZ, error);
    if (!transport)
        return false;
    set_text(&examination->record->rig, transport_name(transport));
    bool one_channel = transport_has_one_channel(transport);
    result_note(job->result, "%s %s", one_channel ? "FT232H" : "FT2232H",
                transport_name(transport));
    transport_close(transport);
    return !one_channel || examination->setup->rig->one_channel ||
           fail(error, ERROR_RIG,
                "this is an FT232H, and rig %s is for an FT2232H; say \"adapter: ft232h\" in a "
                "probe's rig file",
                examination->setup->rig->name);
}

static bool check_programmer(struct examination *examination, struct job *job, GError **error)
{
    const struct session_setup *setup = examination->setup;
    g_autofree char *path = g_find_program_in_path("avrdude");
    if (!path)
        return fail(error, ERROR_SKIP, "needs avrdude");
    if (!avrdude_probe(setup->selector, setup->board, error))
        return false;
    result_note(job->result, "The signature is an %s's.", setup->board->chip->name);
    return true;
}

static bool check_link(struct job *job, const void *context G_GNUC_UNUSED, GError **error)
{
    if (!job_boot(job, error) || !link_require(job->rig, error))
        return false;
    result_note(job->result, "The firmware is %s, %s.", job->rig->link.name,
                profile_names[job->rig->link.profile]);
    return true;
}

static const struct check {
    const char *group, *name;
    unsigned standing;
    session_work *on_rig;
    host_check *on_host;
    unsigned features;    /* a board that lacks them has no such check */
    unsigned instruments; /* nor has a rig that lacks these */
    enum {
        ON_BOTH,
        ON_SHROUD,
        ON_PROBE
    } rigs;
} checks[] = {
    {"host", "tools", ALONE, NULL, check_tools},
    {"rig", "adapter", FOUNDATION, NULL, check_adapter},
    {"rig", "converter", FOUNDATION, check_converter},
    {"rig", "timebase", ALONE, check_timebase},
    {"rig", "light-dac", ALONE, check_light_dac, .rigs = ON_SHROUD},
    {"rig", "lights", ALONE, check_probe_lights, .rigs = ON_PROBE},
    {"rig", "supply", ALONE, check_probe_supply, .rigs = ON_PROBE},
    {"rig", "galvo-dac", ALONE, check_galvo_dac, .instruments = INSTRUMENT_LASER},
    {"rig", "room-dac", ALONE, check_room_dac, .rigs = ON_SHROUD},
    {"rig", "pot-dac", ALONE, check_pot_dac, .instruments = INSTRUMENT_POTS},
    {"rig", "switches", ALONE, check_switches},
    {"rig", "link-driver", ALONE, check_link_driver},
    {"rig", "cut-off", DEPENDENT, check_cut_off},
    {"rig", "amplifier", DEPENDENT, check_amplifier, .instruments = INSTRUMENT_LAMP},
    {"rig", "detectors", DEPENDENT, check_detectors, .instruments = INSTRUMENT_LAMP},
    {"rig", "emitters", DEPENDENT, check_emitters, .instruments = INSTRUMENT_EMITTER,
     .rigs = ON_SHROUD},
    {"rig", "head", DEPENDENT, check_head, .rigs = ON_PROBE},
    {"board", "programmer", DEPENDENT, NULL, check_programmer},
    {"board", "link", DEPENDENT | FOUNDATION, check_link},
    {"board", "stage", DEPENDENT, check_stage, .rigs = ON_PROBE},
    {"board", "touch", DEPENDENT, check_touch, .features = FEATURE_TOUCH,
     .instruments = INSTRUMENT_TOUCH},
    {"board", "pen", DEPENDENT, check_pen, .features = FEATURE_PEN, .instruments = INSTRUMENT_PEN},
};

static struct result *run_check(struct examination *examination, const struct check *check)
{
    /* Of a larger display, the rig's own checks take the corner that the shroud covers. */
    struct session_setup setup = *examination->setup;
    struct board covered = *setup.board;
    covered.rows = MIN(covered.rows, MATRIX_MAX_SIDE);
    covered.columns = MIN(covered.columns, MATRIX_MAX_SIDE);
    if (g_str_equal(check->group, "rig"))
        setup.board = &covered;
    if (check->on_rig)
        return session_run(
            &setup, &(struct session){check->group, check->name, .work = check->on_rig,
                                      .context = &examination->calibration, .unbooted = true});
    struct job job = {.result = result_new(check->group, check->name)};
    g_autoptr(GError) error = NULL;
    check->on_host(examination, &job, &error);
    session_set_outcome(job.result, error);
    return job.result;
}

static struct result *take_check(struct examination *examination, const struct check *check)
{
    const char *blocker = examination->broken_foundation;
    if (!blocker && check->standing & DEPENDENT)
        blocker = examination->first_failure;
    if (blocker || stop_signal()) {
        struct result *result = result_new(check->group, check->name);
        g_autofree char *reason = g_strconcat("mend ", blocker, " first", NULL);
        if (!stop_signal())
            result_set_outcome(result, OUTCOME_SKIPPED, reason);
        return result;
    }

    struct result *result = run_check(examination, check);
    bool unusable = session_take_rig_failure(result);
    result_judge(result);
    bool failed = result->outcome != OUTCOME_PASS && result->outcome != OUTCOME_SKIPPED;
    if (failed && g_str_equal(check->group, "rig") && !examination->first_failure)
        examination->first_failure = check->name;
    if (failed && (unusable || check->standing & FOUNDATION))
        examination->broken_foundation = check->name;
    return result;
}

static bool applies(const struct check *check, const struct session_setup *setup)
{
    return !(check->features & ~setup->board->features) &&
           !(check->instruments & ~setup->rig->instruments) &&
           check->rigs != (setup->head ? ON_SHROUD : ON_PROBE);
}

bool doctor_examine(const struct session_setup *setup, struct rig_calibration *calibration,
                    struct record *record)
{
    struct examination examination = {setup, calibration, record};
    for (size_t i = 0; i < G_N_ELEMENTS(checks); i++)
        if (applies(&checks[i], setup))
            LIST_ADD(record->tests, take_check(&examination, &checks[i]));
    g_strlcpy(calibration->date, record->date, sizeof calibration->date);
    return !examination.first_failure && !stop_signal() &&
           setup->rig->instruments & INSTRUMENT_LAMP;
}
