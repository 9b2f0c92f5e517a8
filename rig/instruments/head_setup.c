/* Setting the head up: making it, placing it before a test, and checking its place afterwards. */
#include "base/names.h"
#include "instruments/head_level.h"
#include "instruments/light_sources.h"

/* The reference may fall by this share, or by so many standard uncertainties of a placing. */
#define LEAST_ALLOWED_LOSS 0.04
#define ALLOWED_DEVIATIONS 4

enum {
    CHECK_TRIES = 3 /* a stage sets the head down a little differently each time */
};

struct head *head_new(const struct rig_file *file, const char *stage, bool on_bench)
{
    struct head *head = g_new(struct head, 1);
    *head = (struct head){
        .file = file, .ask_operator = head_ask_for, .on_bench = on_bench, .matrix = file->matrix};
    bool is_virtual = names_equal(stage, HEAD_VIRTUAL);
    if (!names_equal(stage, HEAD_MANUAL))
        head->stage = stage_new(is_virtual ? NULL : stage, &file->stage);
    if (head->stage && !is_virtual && on_bench)
        head->shadow = stage_new(NULL, &file->stage);
    return head;
}

void head_free(struct head *head)
{
    if (!head)
        return;
    stage_free(head->stage);
    stage_free(head->shadow);
    g_clear_error(&head->failure);
    g_free(head);
}

bool head_prepare(struct rig *rig, struct pixel first, bool required, GError **error)
{
    struct head *head = rig->head;
    GError *cause = NULL;
    if (isnan(rig->emitter.dead_drive_a))
        return fail(error, ERROR_RIG,
                    "the emitter takes no current, or the wrong one; run `pixelrig doctor`");
    bool prepared = head->stage ? (head->placed || head_find_matrix(rig, &cause)) &&
                                      head_move(rig, required ? first : head->lit, &cause)
                                : head_prepare_by_hand(rig, first, required, &cause);
    head_level_adopt(rig);
    return prepared || head_keep_failure(head, cause, error);
}

bool head_check(struct rig *rig, GError **error)
{
    struct head *head = rig->head;
    const struct head_reference *reference = &head->reference;
    double least =
        1 - fmax(LEAST_ALLOWED_LOSS, ALLOWED_DEVIATIONS * head_placing_uncertainty(head));
    double share = 0;
    emitter_shine(rig, 0);
    if (reference->kind == REFERENCE_NONE)
        return true;
    for (int tries = 0; tries < (head->stage ? CHECK_TRIES : 1) && share < least; tries++) {
        if (tries > 0)
            head->at = (struct pixel){-1, -1};
        if (!head_move(rig, head->home, error) || !head_level_compare(rig, &share, error))
            return false;
    }
    if (share >= least)
        return true;
    GError *cause = NULL;
    g_autofree char *pixel =
        head->unnamed ? g_strdup("its dot")
                      : g_strdup_printf("pixel [%d, %d]", head->home.row, head->home.column);
    head->was_off_pixel = true;
    (void)fail(&cause, ERROR_RIG,
               "the head is off its pixel: %s gives %.0f%% of the %s that it gave before, so this "
               "test's values were dropped; %s",
               pixel, 100 * fmax(share, 0),
               reference->kind == REFERENCE_LIGHT ? "light" : "reflection",
               head->stage ? "check that the board is held fast, and that the stage loses no steps"
                           : "hold the head and the board still");
    return head_keep_failure(head, cause, error);
}
