/* Steps that compare the display, or the firmware's frame, with pictures. */
#include "observe/picture_search.h"

static void show_difference(struct job *job, const char *title, const char *heading,
                            const char *expected, const char *seen)
{
    const struct board *board = job->rig->board;
    struct picture_difference difference = picture_compare(board, expected, seen);
    job_measure(job, "missed_pixels", estimate_exact(difference.missed));
    job_measure(job, "stray_pixels", estimate_exact(difference.stray));
    result_plot_picture(job->result, "picture", title, seen, board->rows, board->columns);
    if (difference.missed || difference.stray) {
        g_autofree char *both = picture_side_by_side(board, expected, seen);
        result_note(job->result, "%s%s", heading, both);
    }
}

/* What comes above the two pictures. The caller frees it. */
static char *describe_failure(const struct picture_search *search)
{
    if (isnan(search->within_s))
        return g_strdup("The picture as the step began:\n");
    g_autofree char *which =
        search->count > 1 ? g_strdup_printf("Picture %zu of %zu", search->found + 1, search->count)
                          : g_strdup("The picture");
    return g_strdup_printf("%s did not appear within %s. The nearest was seen %s after the step "
                           "began:\n",
                           which, quantity_format(search->within_s, UNIT_SECOND).text,
                           quantity_format(round(search->nearest_s * 1e3) / 1e3, UNIT_SECOND).text);
}

static bool expect(struct job *job, const struct argument *pictures, GError **error)
{
    size_t pixels = board_pixels(job->rig->board);
    const struct argument *within = step_argument(job->step, "within");
    g_auto(PictureSearch) search = {pictures->list->data, pictures->list->len / pixels,
                                    within->given ? within->number : NAN};
    if (!picture_search_run(job, &search, error))
        return false;
    if (!search.why && !search.nearest) {
        /* The display never changed again, and the picture that stayed cannot count twice. */
        result_note(job->result, "Picture %zu of %zu did not appear: picture %zu stayed.",
                    search.found + 1, search.count, search.found);
        search.nearest = g_strdup(search.last);
        search.nearest_s = search.found_s;
    }
    if (search.why) {
        job_measure_none(job, search.why);
        return fail(error, ERROR_BOARD, "%s", search.why);
    }
    g_autofree char *heading = describe_failure(&search);
    bool missing = search.found < search.count;
    show_difference(job, missing ? "The nearest picture that was seen" : "The picture as seen",
                    heading, search.expected + (search.found - !missing) * pixels, search.nearest);
    if (step_measurement_type(job->step->type, "missed_pictures"))
        job_measure(job, "missed_pictures", estimate_exact((double)(search.count - search.found)));
    return true;
}

static bool run_expect_picture(struct job *job, const struct step *step, GError **error)
{
    return expect(job, step_argument(step, "picture"), error);
}

static bool run_expect_pictures(struct job *job, const struct step *step, GError **error)
{
    return expect(job, step_argument(step, "pictures"), error);
}

static bool run_expect_frame(struct job *job, const struct step *step, GError **error)
{
    const struct board *board = job->rig->board;
    g_autofree char *letters = g_malloc0(board_pixels(board) + 1);
    if (!link_read_frame(job->rig, (uint8_t *)letters, error))
        return false;
    for (size_t i = 0; i < board_pixels(board); i++)
        letters[i] = (board->bicolour ? ".GRA" : ".###")[letters[i] & 3];
    show_difference(job, "The firmware's frame", "", step_argument(step, "picture")->list->data,
                    letters);
    return true;
}

#define PICTURE_ARGUMENT ARGUMENT("picture", ARGUMENT_PICTURE, NULL, "Rows of text, or \"blank\".")
#define PICTURE_MEASUREMENTS                                                    \
    {"missed_pixels", "", "Pixels that are dark, or of another colour.", true}, \
    {                                                                           \
        "stray_pixels", "", "Pixels that should be dark.", true                 \
    }

const struct step_type step_expect_picture = {
    .name = "expect picture",
    .needs = INSTRUMENT_EVERY_PIXEL,
    .summary = "Compares the display with a picture.",
    .view = STEP_OWN_CHOICE,
    .arguments = {PICTURE_ARGUMENT,
                  TIME_ARGUMENT("within", OPTIONAL,
                                "It must appear by then. Left out, as the step begins.")},
    .measurements = {PICTURE_MEASUREMENTS},
    .run = run_expect_picture,
};

const struct step_type step_expect_pictures = {
    .name = "expect pictures",
    .needs = INSTRUMENT_EVERY_PIXEL,
    .summary = "Looks for pictures in this order. Others may come between them.",
    .view = STEP_OWN_CHOICE,
    .arguments = {ARGUMENT("pictures", ARGUMENT_PICTURES, NULL, "A list of pictures."),
                  TIME_ARGUMENT("within", "2 s", "The last must appear by then.")},
    .measurements = {PICTURE_MEASUREMENTS,
                     {"missed_pictures", "", "The first that did not appear, and those after it.",
                      true}},
    .run = run_expect_pictures,
};

const struct step_type step_expect_frame = {
    .name = "expect frame",
    .summary = "Compares the drawing in the firmware's memory, read over the link, with a picture.",
    .arguments = {PICTURE_ARGUMENT},
    .measurements = {PICTURE_MEASUREMENTS},
    .run = run_expect_frame,
};
