#include "bench/rig/stage.h"

#include "bench/host_clock.h"
#include "bench/rig/gcode.h"
#include "bench/warning.h"
#include "faults/rig_fault.h"

/* All assumed. How a unit lies in its holder, against what the rig file says: */
#define MOST_SHIFT_PITCHES 0.15
#define MOST_TURN_RADIANS 0.008
#define MOST_STRETCH 0.002

/* The head's rim shuts out the room up to this height above its seat, and is crushed below it. */
#define SEATED_MM 0.2

#define HAND_DEVIATION_MM 0.3 /* with a live level to aim by */

static struct {
    struct probe *probe; /* NULL between benches */
    double start_s;      /* of this bench */
    struct event fault_event;
    GArray *faults; /* struct rig_fault: the stage's own */
    double struck_until_s;

    bool built;
    struct matrix_place matrix; /* where it truly is */
    struct spread errors;
    struct gcode gcode;
    double error_mm[2]; /* of this placing */
    double slip;        /* in columns */
    bool moving;
    struct head_pose pose; /* but for the slip */
} stage = {.struck_until_s = -1};

static double now_s(void)
{
    return stage.start_s + s_from_ps(stage.probe->dut->events.now_ps);
}

static void show_pose(void)
{
    struct head_pose pose = stage.pose;
    pose.column += stage.slip;
    probe_set_pose(stage.probe, pose);
}

static struct head_pose pose_at(const double mm[STAGE_AXES])
{
    struct head_pose pose = {.seated = mm[STAGE_Z] <= stage.matrix.first_mm[STAGE_Z] + SEATED_MM};
    matrix_place_to_pixels(&stage.matrix,
                           (double[]){mm[0] + stage.error_mm[0], mm[1] + stage.error_mm[1]},
                           &pose.row, &pose.column);
    return pose;
}

static bool is_on_display(struct head_pose pose)
{
    return pose.seated && display_holds(&stage.probe->dut->display, (int)lround(pose.row),
                                        (int)lround(pose.column));
}

static void on_move(const double from_mm[STAGE_AXES], const double to_mm[STAGE_AXES])
{
    bool sideways = from_mm[STAGE_X] != to_mm[STAGE_X] || from_mm[STAGE_Y] != to_mm[STAGE_Y];
    if (sideways && (is_on_display(pose_at(from_mm)) || is_on_display(pose_at(to_mm))))
        bench_warn("the stage drags the head over the display; it must be lifted to move");
    if (is_on_display(pose_at(to_mm)) &&
        to_mm[STAGE_Z] < stage.matrix.first_mm[STAGE_Z] - SEATED_MM)
        bench_warn("the stage presses the head into the display");
    for (int axis = STAGE_X; sideways && axis <= STAGE_Y; axis++)
        stage.error_mm[axis] = spread_offset(&stage.errors, stage.gcode.machine.repeatability_mm);
    stage.moving = true;
    stage.pose.seated = false;
    show_pose();
}

/* Strikes with the faults that are due, and waits for the next. */
static void strike(void *owner G_GNUC_UNUSED)
{
    double next_s = INFINITY;
    double until_s = now_s() + 1e-9;
    for (guint i = 0; i < stage.faults->len; i++) {
        const struct rig_fault *fault = &g_array_index(stage.faults, struct rig_fault, i);
        if (fault->time_s > until_s)
            next_s = fmin(next_s, fault->time_s);
        else if (fault->time_s > stage.struck_until_s && fault->kind == RIG_FAULT_HEAD_SLIP)
            stage.slip += fault->factor;
        else if (fault->time_s > stage.struck_until_s)
            gcode_halt(&stage.gcode, fault->kind == RIG_FAULT_STAGE_ALARM, now_s());
    }
    stage.struck_until_s = until_s;
    if (isfinite(next_s))
        events_schedule(&stage.probe->dut->events, &stage.fault_event,
                        ps_from_s(next_s - stage.start_s));
    show_pose();
}

static void turn(double mm[2], double radians, double factor)
{
    double x = mm[0], y = mm[1];
    mm[0] = factor * (x * cos(radians) - y * sin(radians));
    mm[1] = factor * (x * sin(radians) + y * cos(radians));
}

static void build(const struct rig_file *file, uint64_t seed)
{
    struct spread spread = spread_of(seed, 1, "holder");
    double pitch_mm = matrix_place_pitch_mm(&file->matrix);
    double radians = spread_within(&spread, MOST_TURN_RADIANS);
    double factor = 1 + spread_within(&spread, MOST_STRETCH);
    stage.matrix = file->matrix;
    for (int axis = STAGE_X; axis <= STAGE_Y; axis++)
        stage.matrix.first_mm[axis] += spread_within(&spread, MOST_SHIFT_PITCHES * pitch_mm);
    turn(stage.matrix.across_mm, radians, factor);
    turn(stage.matrix.down_mm, radians, factor);
    stage.errors = spread_of(seed, 1, "placing");
    stage.gcode = (struct gcode){.machine = file->stage, .halted = true, .on_move = on_move};
    stage.built = true;
}

void stage_attach(struct probe *probe, const struct bench_setup *setup)
{
    stage.probe = probe;
    g_clear_pointer(&stage.faults, g_array_unref);
    if (!probe)
        return;
    if (!stage.built)
        build(probe->file, setup->seed);
    stage.start_s = setup->start_s;
    stage.fault_event = (struct event){.fire = strike};
    stage.faults = g_array_new(FALSE, FALSE, sizeof(struct rig_fault));
    for (char **spec = setup->faults; spec && *spec; spec++) {
        struct rig_fault fault;
        if (rig_fault_parse(*spec, &fault, NULL) && rig_fault_is_of_stage(fault.kind))
            g_array_append_val(stage.faults, fault);
    }
    strike(NULL);
}

static void open_port(void)
{
    if (!stage.probe)
        return;
    host_clock_enter_bench();
    gcode_reset(&stage.gcode, &stage.probe->file->stage, now_s());
    /* A controller that was broken before its reset is broken after it. */
    stage.struck_until_s = -1;
    stage.slip = 0;
    strike(NULL);
    host_clock_leave_bench();
}

static void write_port(const char *bytes, size_t size)
{
    host_clock_enter_bench();
    if (stage.probe)
        gcode_write(&stage.gcode, bytes, size, now_s());
    host_clock_leave_bench();
}

/* The head sees nothing from the first move until a reply could say that the last has ended. */
static size_t read_port(char *bytes, size_t size)
{
    if (!stage.probe)
        return 0;
    host_clock_enter_bench();
    if (stage.moving && !stage.gcode.halted && now_s() >= stage.gcode.arrival_s) {
        stage.moving = false;
        stage.pose = pose_at(stage.gcode.target_mm);
        show_pose();
    }
    size_t count = gcode_read(&stage.gcode, bytes, size, now_s());
    host_clock_leave_bench();
    return count;
}

static void find_brightest(const struct display *display, int *row, int *column)
{
    *row = *column = 0;
    for (int r = 0; r < display->rows; r++)
        for (int c = 0; c < display->columns; c++)
            if (display_light_a(display, r, c) > display_light_a(display, *row, *column)) {
                *row = r;
                *column = c;
            }
}

static void place_by_hand(int row, int column)
{
    if (!stage.probe)
        return;
    host_clock_enter_bench();
    if (row < 0)
        find_brightest(&stage.probe->dut->display, &row, &column);
    double deviation = HAND_DEVIATION_MM / matrix_place_pitch_mm(&stage.matrix);
    stage.pose = (struct head_pose){.row = row + spread_offset(&stage.errors, deviation)};
    stage.pose.column = column + spread_offset(&stage.errors, deviation);
    stage.pose.seated = true;
    show_pose();
    host_clock_leave_bench();
}

const struct stage_port pixelrig_stage_port = {open_port, write_port, read_port, place_by_hand};
