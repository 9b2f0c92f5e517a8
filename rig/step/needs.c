#include "step/needs.h"

#include "instruments/light_sources.h"

enum {
    OPTICAL = INSTRUMENT_DETECTOR | INSTRUMENT_EVERY_PIXEL | INSTRUMENT_MULTIPLEXER,
};

/* The step's first given argument of that kind, or NULL. */
static const struct argument *find_kind(const struct step *step, enum argument_kind kind)
{
    for (size_t i = 0; i < STEP_MAX_ARGUMENTS && step->type->arguments[i].name; i++)
        if (step->type->arguments[i].kind == kind && step->arguments[i].given)
            return &step->arguments[i];
    return NULL;
}

static unsigned instruments_of(const struct step *step, const struct board *board)
{
    const struct argument *with = find_kind(step, ARGUMENT_POINTER);
    unsigned needs = step->type->needs | (with ? with->pointer->instrument : 0);
    if (!(board->features & FEATURE_LIGHT))
        needs &= ~(unsigned)INSTRUMENT_EMITTER;
    if (!(board->features & FEATURE_PEN))
        needs &= ~(unsigned)INSTRUMENT_PEN;
    if (needs & INSTRUMENT_EMITTER && find_kind(step, ARGUMENT_PATH))
        needs |= INSTRUMENT_EVERY_PIXEL;
    return needs & OPTICAL ? needs | INSTRUMENT_DETECTOR : needs;
}

static bool model_can_answer(const struct step *step, const struct needs_context *context)
{
    return context->view != VIEW_DETECTOR &&
           (step->type->view == STEP_EITHER_VIEW || step->type->view == STEP_OWN_CHOICE);
}

static char *contact_unmet(const struct step *step, const struct needs_context *context)
{
    const struct board *board = context->board;
    for (int index = context->file->contacts; index < board->contact_count; index++) {
        bool used = step->type->features & board->contacts[index]->type->features & FEATURE_TILT;
        for (size_t i = 0; i < STEP_MAX_ARGUMENTS && step->type->arguments[i].name; i++)
            used |= step->type->arguments[i].kind == ARGUMENT_CONTACT && step->arguments[i].given &&
                    (int)step->arguments[i].number == index;
        if (used)
            return g_strdup_printf("a contact for %s, the board's switch number %d, and rig %s has "
                                   "%d",
                                   board->contacts[index]->name, index + 1, context->file->name,
                                   context->file->contacts);
    }
    return NULL;
}

/* Two digits, and inside the reach. */
static double round_down(double value)
{
    double step = pow(10, floor(log10(value)) - 1);
    return step * floor(value / step + 1e-6);
}

static char *value_unmet(enum unit unit, double value, const struct needs_context *context)
{
    struct range reach = emitter_reach_a(context->file);
    if (unit == UNIT_AMPERE && value > 0 && (value < reach.low || value > reach.high))
        return g_strdup_printf("%s of light, and the emitter of rig %s gives %s to %s",
                               quantity_format(value, unit).text, context->file->name,
                               quantity_format(reach.low, unit).text,
                               quantity_format(round_down(reach.high), unit).text);
    double fastest = 1 / head_hop_s(context->head);
    if (unit == UNIT_PIXELS_PER_SECOND && value > fastest)
        return g_strdup_printf("a speed of %s, and the stage of rig %s makes %s",
                               quantity_format(value, unit).text, context->file->name,
                               quantity_format(round_down(fastest), unit).text);
    return NULL;
}

static char *reach_unmet(const struct step *step, const struct needs_context *context)
{
    char *reason = NULL;
    for (size_t i = 0; i < STEP_MAX_ARGUMENTS && step->type->arguments[i].name && !reason; i++) {
        const struct argument_type *type = &step->type->arguments[i];
        const struct argument *argument = &step->arguments[i];
        if (type->kind == ARGUMENT_QUANTITY && argument->given)
            reason = value_unmet(type->unit, argument->number, context);
        for (guint n = 0; type->kind == ARGUMENT_QUANTITIES && !reason && n < argument->list->len;
             n++)
            reason = value_unmet(type->unit, ARGUMENT_ITEMS(argument, double)[n], context);
    }
    return reason;
}

static char *step_unmet(const struct step *step, bool emitter_is_on,
                        const struct needs_context *context)
{
    unsigned needs = instruments_of(step, context->board);
    if (model_can_answer(step, context))
        needs &= ~(unsigned)OPTICAL;
    unsigned lacking = needs & ~head_instruments(context->head, context->file);
    if (lacking == INSTRUMENT_EVERY_PIXEL)
        return g_strdup_printf("%s, and the head is moved by hand", instrument_name(lacking));
    if (lacking)
        return g_strdup_printf("%s, which rig %s does not have",
                               instrument_name(lacking & ~(unsigned)INSTRUMENT_EVERY_PIXEL),
                               context->file->name);
    if (context->head && emitter_is_on && needs & INSTRUMENT_DETECTOR)
        return g_strdup(HEAD_SATURATED_BY_EMITTER);
    char *reason = contact_unmet(step, context);
    return !reason && context->head && needs & INSTRUMENT_EMITTER ? reach_unmet(step, context)
                                                                  : reason;
}

char *needs_unmet(const GPtrArray *steps, const struct needs_context *context)
{
    bool emitter_is_on = false;
    for (guint i = 0; i < steps->len; i++) {
        const struct step *step = steps->pdata[i];
        const char *name = step->type->name;
        g_autofree char *reason = step_unmet(step, emitter_is_on, context);
        if (reason)
            return g_strdup_printf("\"%s\" needs %s", name, reason);
        if (g_str_equal(name, "dark") || instruments_of(step, context->board) & INSTRUMENT_EMITTER)
            emitter_is_on = g_str_equal(name, "light") && step_number(step, "level") > 0 &&
                            !step_argument(step, "for")->given;
    }
    return NULL;
}

static const struct pixel *one_of(const struct argument *list, const struct board *board,
                                  struct pixel at)
{
    const struct pixel *pixels = ARGUMENT_ITEMS(list, struct pixel);
    const struct pixel *chosen = pixels;
    for (guint i = 0; i < list->list->len; i++) {
        if (pixels_equal(pixels[i], at))
            return &pixels[i];
        chosen = pixels_equal(pixels[i], pixel_centre(board)) ? &pixels[i] : chosen;
    }
    return chosen;
}

const struct pixel *job_sample_pixels(struct job *job, const struct argument *at, size_t *count)
{
    const struct head *head = job->rig->head;
    *count = at->list->len;
    if (!head_is_manual(head) || *count == 1)
        return ARGUMENT_ITEMS(at, struct pixel);
    const struct pixel *pixel = one_of(at, job->rig->board, head->at);
    g_autofree char *note = g_strdup_printf(
        "The head is moved by hand, so pixel [%d, %d] stands for the %zu that were named.",
        pixel->row, pixel->column, *count);
    job_note_once(job, note);
    *count = 1;
    return pixel;
}

static bool uses_head(const struct step *step, const struct needs_context *context)
{
    unsigned needs = instruments_of(step, context->board);
    if (model_can_answer(step, context) &&
        (context->view == VIEW_MODEL || step->type->view == STEP_OWN_CHOICE ||
         needs & ~head_instruments(context->head, context->file)))
        return false;
    return needs & (INSTRUMENT_DETECTOR | INSTRUMENT_EMITTER);
}

static void go_to(struct placing *placing, struct pixel pixel)
{
    placing->first = placing->required ? placing->first : pixel;
    placing->last = pixel;
    placing->required = true;
}

/* A picture is read from its first lit pixel on, so that one which comes late is seen to. */
static void add_step(struct placing *placing, const struct step *step, const struct board *board)
{
    const struct argument *pixel = find_kind(step, ARGUMENT_PIXEL);
    const struct argument *list = find_kind(step, ARGUMENT_PIXELS);
    const struct argument *picture = find_kind(step, ARGUMENT_PICTURE);
    if (pixel)
        go_to(placing, pixel->pixel);
    if (list && step->type->measurements[0].name)
        go_to(placing, *one_of(list, board, placing->last));
    for (guint i = 0; list && !step->type->measurements[0].name && i < list->list->len; i++)
        go_to(placing, ARGUMENT_ITEMS(list, struct pixel)[i]);
    for (guint i = 0; picture && !placing->required && i < picture->list->len; i++)
        if (picture->list->data[i] != '.' && picture->list->data[i] != '?')
            go_to(placing, pixel_at(board, i));
}

struct placing needs_placing(const GPtrArray *steps, const struct needs_context *context,
                             struct pixel at)
{
    struct placing placing = {.first = at, .last = at};
    for (guint i = 0; context->head && board_fits_shroud(context->board) && i < steps->len; i++)
        if (uses_head(steps->pdata[i], context)) {
            placing.uses_head = true;
            add_step(&placing, steps->pdata[i], context->board);
        }
    return placing;
}

void job_note_once(struct job *job, const char *note)
{
    texts_add_once(&job->result->notes, note);
}
