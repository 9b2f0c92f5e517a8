#include "instruments/detector.h"

#include "instruments/head.h"
#include "instruments/head_detector.h"

enum {
    HOP_FRAMES = TIMELINE_WRITE_FRAMES + DETECTOR_SETTLE_FRAMES,
    DARK_FRAMES = 512,
    BLOCK_FRAMES = 1024,
    FIRST_GAIN = 1,
};

/* Of the shroud's cells (assumed). */
#define GAIN_UNCERTAINTY 0.005

/* The offset that lifts the dark level is 0.1 V. */
#define BRIGHTEST_DARK_V 0.5

void detector_hop(struct rig *rig, struct cell cell)
{
    if (rig->head)
        head_go(rig, cell.pixel);
    detector_calibration_for(rig, cell);
    timeline_write(rig->timeline, CHIP_DETECTOR,
                   rig->head ? head_detector_word(rig, cell.red)
                             : (uint16_t)(cell_address(cell.pixel) | (cell.red ? CELL_RED : 0) |
                                          rig->detector.gain << CELL_GAIN_SHIFT));
}

void detector_choose(struct rig *rig, struct cell cell)
{
    detector_hop(rig, cell);
    timeline_wait_frames(rig->timeline, DETECTOR_SETTLE_FRAMES);
}

double detector_dark_uncertainty_v(const struct rig *rig)
{
    return detector_noise_v(rig) / sqrt(DARK_FRAMES);
}

double detector_gain_uncertainty(const struct rig *rig)
{
    return hypot(GAIN_UNCERTAINTY, rig->head ? head_placing_uncertainty(rig->head) : 0);
}

/* After a clipped reading: true if there is a lower gain to try. */
static bool lower_gain(struct rig *rig, GError **error)
{
    if (rig->detector.gain == 0)
        return fail(error, ERROR_BOARD,
                    "the light fills the detector at its lowest gain; show a dimmer picture or one "
                    "colour, or check the LEDs' current if they should not be so bright");
    rig->detector.gain--;
    return true;
}

struct sampling {
    float *samples;
    size_t count;
    double dark_code, volts_per_code;
    uint16_t peak;
};

static void record(void *owner, const struct sample *samples, size_t count)
{
    struct sampling *recording = owner;
    for (size_t i = 0; i < count; i++) {
        recording->samples[recording->count++] =
            (float)((samples[i].code - recording->dark_code) * recording->volts_per_code);
        recording->peak = MAX(recording->peak, samples[i].code);
    }
}

bool detector_capture_saturating(struct rig *rig, struct cell cell, double seconds,
                                 struct waveform *waveform, float **storage, bool *saturated,
                                 GError **error)
{
    size_t count = (size_t)ceil(seconds * FRAME_RATE_HZ);
    *storage = g_new(float, count);
    do {
        detector_choose(rig, cell);
        struct sampling recording = {*storage, 0, detector_dark_code(rig),
                                     detector_volts_per_code(rig), 0};
        timeline_listen(rig->timeline, record, &recording);
        timeline_wait_frames(rig->timeline, count);
        if (!timeline_sync(rig->timeline, error))
            return false;
        *saturated = recording.peak >= rig->detector.clipped_code;
    } while (*saturated && lower_gain(rig, NULL));
    *waveform = (struct waveform){*storage, count, timeline_rate_hz(rig->timeline)};
    return true;
}

bool detector_capture(struct rig *rig, struct cell cell, double seconds, struct waveform *waveform,
                      float **storage, GError **error)
{
    bool saturated = false;
    return detector_capture_saturating(rig, cell, seconds, waveform, storage, &saturated, error) &&
           (!saturated || lower_gain(rig, error));
}

struct streaming {
    struct sampling recording;
    double rate_hz;
    detector_sink *sink;
    void *owner;
};

static void pass_on(void *owner, const struct sample *samples, size_t count)
{
    struct streaming *streaming = owner;
    struct sampling *block = &streaming->recording;
    for (size_t from = 0; from < count; from += BLOCK_FRAMES) {
        block->count = 0;
        record(block, samples + from, MIN(count - from, (size_t)BLOCK_FRAMES));
        streaming->sink(streaming->owner,
                        &(struct waveform){block->samples, block->count, streaming->rate_hz});
    }
}

bool detector_stream(struct rig *rig, double seconds, bool may_clip, detector_sink *sink,
                     void *owner, GError **error)
{
    float block[BLOCK_FRAMES];
    struct streaming streaming = {
        {block, 0, detector_dark_code(rig), detector_volts_per_code(rig), 0},
        timeline_rate_hz(rig->timeline),
        sink,
        owner};
    timeline_listen(rig->timeline, pass_on, &streaming);
    timeline_wait_frames(rig->timeline, (uint64_t)ceil(seconds * FRAME_RATE_HZ));
    return timeline_sync(rig->timeline, error) &&
           (may_clip || streaming.recording.peak < rig->detector.clipped_code ||
            fail(error, ERROR_BOARD,
                 "the pixel grew brighter during the capture, and the detector clipped"));
}

struct tally {
    uint64_t sum, sum_of_squares;
    double area, span_frames; /* of the dwell, with the light in the adapter's pauses */
    uint16_t peak, floor, first, last;
};

struct survey {
    struct tally *tally; /* of the cell that samples are coming from */
    double dwell_frames;
    size_t place;
};

/* A pause of 6 us is a sixth of a fast scan's flash, so the light in it is interpolated. */
static void extend_dwell(struct tally *tally, struct sample sample)
{
    if (tally->span_frames == 0)
        tally->first = sample.code;
    double pause_frames = tally->span_frames > 0 ? sample.pause_frames : 0;
    tally->area += sample.code + pause_frames * (tally->last + sample.code) / 2;
    tally->span_frames += 1 + pause_frames;
    tally->last = sample.code;
}

static void tally_samples(void *owner, const struct sample *samples, size_t count)
{
    struct survey *survey = owner;
    size_t end = HOP_FRAMES + (size_t)lround(survey->dwell_frames);
    for (size_t i = 0; i < count; i++) {
        if (survey->place++ < HOP_FRAMES)
            continue;
        struct tally *tally = survey->tally;
        uint16_t code = samples[i].code;
        if (tally->span_frames + 0.5 <= survey->dwell_frames)
            extend_dwell(tally, samples[i]);
        tally->sum += code;
        tally->sum_of_squares += (uint64_t)code * code;
        tally->peak = MAX(tally->peak, code);
        tally->floor = MIN(tally->floor, code);
        if (survey->place == end) {
            survey->place = 0;
            survey->tally++;
        }
    }
}

static bool take_tallies(struct rig *rig, const struct cell *cells, size_t count,
                         double dwell_frames, struct tally *tallies, GError **error)
{
    struct survey survey = {tallies, dwell_frames, 0};
    timeline_listen(rig->timeline, tally_samples, &survey);
    for (size_t i = 0; i < count; i++) {
        tallies[i] = (struct tally){.floor = UINT16_MAX};
        detector_choose(rig, cells[i]);
        timeline_wait_frames(rig->timeline, (uint64_t)lround(dwell_frames));
    }
    return timeline_sync(rig->timeline, error);
}

bool detector_take_dark(struct rig *rig, GError **error)
{
    for (int gain = 0; gain < DETECTOR_GAINS; gain++) {
        struct tally tally;
        rig->detector.gain = gain;
        if (!take_tallies(rig, &(struct cell){0}, 1, DARK_FRAMES, &tally, error))
            return false;
        double mean = (double)tally.sum / DARK_FRAMES;
        rig->detector.dark_code[gain] = mean;
        rig->detector.noise_codes[gain] =
            sqrt(fmax((double)tally.sum_of_squares / DARK_FRAMES - mean * mean, 0));
    }
    rig->detector.gain = FIRST_GAIN;
    double dark_v = rig->detector.dark_code[FIRST_GAIN] * ADC_REFERENCE_V / ADC_CODES;
    return (dark_v > 0 && dark_v < BRIGHTEST_DARK_V) ||
           fail(error, ERROR_RIG,
                "with the board off the detector reads %.2f V, not about 0.1 V; seat the shroud, "
                "and check the amplifier",
                dark_v);
}

/*
 * Whole periods are seldom whole samples. Light that repeats goes on from the last sample to the
 * first, so the odd part of a sample is taken from those two.
 */
static double mean_code(const struct tally *tally, double dwell_frames)
{
    double odd = dwell_frames - tally->span_frames;
    return (tally->area + odd * (tally->first + tally->last) / 2) / dwell_frames;
}

bool detector_survey_once(struct rig *rig, const struct cell *cells, size_t count, double dwell_s,
                          struct reading *readings, GError **error)
{
    if (rig->head)
        return head_detector_survey(rig, cells, count, dwell_s, readings, error);
    double frames = fmax(dwell_s * FRAME_RATE_HZ, 1);
    g_autofree struct tally *tallies = g_new(struct tally, count);
    if (!take_tallies(rig, cells, count, frames, tallies, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        detector_calibration_for(rig, cells[i]);
        readings[i] = (struct reading){
            .mean_v = detector_volts(rig, mean_code(&tallies[i], frames)),
            .peak_v = detector_volts(rig, tallies[i].peak),
            .floor_v = detector_volts(rig, tallies[i].floor),
            .noise_v = detector_noise_v(rig) / sqrt(frames),
            .clipped = tallies[i].peak >= rig->detector.clipped_code,
        };
    }
    return true;
}

bool detector_survey(struct rig *rig, const struct cell *cells, size_t count, double dwell_s,
                     struct reading *readings, GError **error)
{
    bool clipped = false;
    do {
        if (!detector_survey_once(rig, cells, count, dwell_s, readings, error))
            return false;
        clipped = false;
        for (size_t i = 0; i < count; i++)
            clipped = clipped || readings[i].clipped;
    } while (clipped && lower_gain(rig, error));
    return !clipped;
}

bool detector_survey_all(struct rig *rig, double dwell_s, struct reading *readings, GError **error)
{
    size_t count = board_pixels(rig->board);
    g_autofree struct cell *cells = g_new(struct cell, count);
    for (size_t i = 0; i < count; i++)
        cells[i] = (struct cell){pixel_at(rig->board, i), false};
    return detector_survey(rig, cells, count, dwell_s, readings, error);
}
