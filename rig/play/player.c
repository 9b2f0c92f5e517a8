#include "play/player.h"

#include <string.h>

#include "instruments/light_sources.h"
#include "model/latest.h"
#include "observe/view.h"
#include "step/model_view.h"

#define GLANCE_S 0.04
#define LEAST_DWELL_S 0.5e-3
#define LEAST_LIGHT_A 62.5e-9
#define PRESSURE_STEP 0.1

/* For firmware with no link that starts dark: a slow scan, and a dim pixel. */
static const struct lit_pixel assumed_view = {true, 0.02, 8e-3, 0.1};

static bool learn_view(struct job *job, GError **error)
{
    bool linked = false;
    g_autoptr(GError) cause = NULL;
    if (!link_try(job->rig, &linked, error))
        return false;
    if (lit_pixel_learn(job, &cause))
        return true;
    if (!linked && error_is(cause, ERROR_BOARD)) {
        job->lit_pixel = assumed_view;
        return true;
    }
    g_propagate_error(error, g_steal_pointer(&cause));
    return false;
}

/* The detector has no blue, and goes round the pixels too slowly for pictures that move by
 * themselves. */
static bool wants_model_view(const struct player *player)
{
    const struct board *board = player->job->rig->board;
    enum view_choice choice = player->job->choice;
    return choice == VIEW_MODEL ||
           (choice == VIEW_AUTO && (!player->pointer || board->rgb || !board_fits_shroud(board)));
}

bool player_start(struct player *player, struct job *job, const struct pointer *pointer,
                  GError **error)
{
    *player = (struct player){.job = job, .pointer = pointer, .force = USUAL_FORCE};
    player->picture = g_strnfill(board_pixels(job->rig->board), '.');
    player->model_view = wants_model_view(player);
    if (!player->model_view && !board_fits_shroud(job->rig->board))
        return fail(error, ERROR_INPUT, "this display reaches past the shroud's %d by %d cells",
                    MATRIX_MAX_SIDE, MATRIX_MAX_SIDE);
    timeline_tolerate_gaps(job->rig->timeline);
    if (!player->model_view && !learn_view(job, error))
        return false;
    player_move(player, player->cursor);
    return true;
}

void player_clear(struct player *player)
{
    g_clear_pointer(&player->picture, g_free);
}

void player_move(struct player *player, struct pixel pixel)
{
    struct rig *rig = player->job->rig;
    player->cursor = pixel_nearest(rig->board, point_of(pixel));
    if (player->pointer && player->down)
        player->pointer->move(rig, point_of(player->cursor));
    else if (player->pointer)
        pointer_travel(rig, player->pointer, point_of(player->cursor));
}

void player_press(struct player *player, bool down)
{
    player->down = down && player->pointer;
    if (player->down)
        pointer_press(player->job->rig, player->pointer, &player->force);
    else if (player->pointer)
        pointer_lift(player->job->rig, player->pointer);
}

bool player_holds(const struct player *player, int contact)
{
    return timeline_is_on(player->job->rig->timeline, (unsigned)CONTROL_CONTACT_0 << contact);
}

static void change_force(struct player *player, int steps)
{
    struct force *force = &player->force;
    if (player->pointer && player->pointer->feature == FEATURE_LIGHT)
        force->light_a = CLAMP(ldexp(force->light_a, steps), LEAST_LIGHT_A, LIGHT_MOST_A);
    else
        force->pressure = CLAMP(force->pressure + steps * PRESSURE_STEP, 0, 1);
    player_press(player, player->down);
}

static void step_cursor(struct player *player, int down, int across)
{
    player_move(player, (struct pixel){player->cursor.row + down, player->cursor.column + across});
}

bool player_obey(struct player *player, char letter, GError **error)
{
    struct rig *rig = player->job->rig;
    int contact = letter - '1';
    if (contact >= 0 && contact < rig->board->contact_count)
        rig_set_contact(rig, contact, !player_holds(player, contact));
    else if (letter == 'h' || letter == 'l')
        step_cursor(player, 0, letter == 'l' ? 1 : -1);
    else if (letter == 'j' || letter == 'k')
        step_cursor(player, letter == 'j' ? 1 : -1, 0);
    else if (letter == ' ')
        player_press(player, !player->down);
    else if (letter == '+' || letter == '=' || letter == '-')
        change_force(player, letter == '-' ? -1 : 1);
    else if (letter == 'r') {
        /* Firmware may take its dark levels as it boots. */
        player_press(player, false);
        memset(player->picture, '.', board_pixels(rig->board));
        return job_boot(player->job, error);
    }
    return true;
}

static bool glance_at_model(struct player *player, GError **error)
{
    struct job *job = player->job;
    timeline_wait(job->rig->timeline, GLANCE_S);
    if (!model_view_sync(job, &(double){0}, error))
        return false;
    player_clear(player);
    player->picture = latest_picture(job->recording, board_palette(job->rig->board));
    return true;
}

bool player_refresh(struct player *player, GError **error)
{
    if (player->model_view)
        return glance_at_model(player, error);
    const struct board *board = player->job->rig->board;
    size_t fitting = (size_t)(GLANCE_S / lit_pixel_dwell_s(player->job, LEAST_DWELL_S));
    size_t count = CLAMP(fitting, 1, board_pixels(board)) + 1;
    g_autofree struct pixel *pixels = g_new(struct pixel, count);
    g_autofree char *letters = g_malloc0(count);
    for (size_t i = 0; i < count - 1; i++)
        pixels[i] = pixel_at(board, player->next_pixel++ % board_pixels(board));
    pixels[count - 1] = player->cursor; /* last, so that the firmware has had time to answer */
    if (!view_pixels(player->job, pixels, count, letters, error))
        return false;
    for (size_t i = 0; i < count; i++)
        player->picture[pixel_index(board, pixels[i])] = letters[i];
    return true;
}

bool player_look(struct player *player, GError **error)
{
    if (player->model_view)
        return glance_at_model(player, error);
    player_clear(player);
    player->picture = view_picture(player->job, error);
    return player->picture;
}
