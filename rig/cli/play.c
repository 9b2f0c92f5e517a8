/* pixelrig play: the user's keys and mouse go to the rig's pointer, and the display's picture comes
 * back. */
#include "base/stop.h"
#include "cli/command.h"
#include "cli/device.h"
#include "cli/target.h"
#include "play/keys.h"
#include "play/paint.h"
#include "play/screen.h"
#include "report/terminal.h"

static bool ends_play(struct key key)
{
    return key.kind == KEY_END_OF_INPUT || (key.kind == KEY_LETTER && key.letter == 'q');
}

/* False for a drag that stays within its pixel, which is not worth a turn. */
static bool follow_mouse(struct player *player, const struct canvas *canvas, struct key key)
{
    const struct board *board = player->job->rig->board;
    struct pixel pixel =
        pixel_nearest(board, point_of(paint_pixel_at(canvas, key.line, key.column)));
    bool down = key.kind == KEY_MOUSE_DOWN;
    if (down == player->down && pixel_index(board, pixel) == pixel_index(board, player->cursor))
        return false;
    player_move(player, pixel);
    if (down != player->down)
        player_press(player, down);
    return true;
}

/* A real rig keeps the time itself. A virtual one that is ahead of the user's clock has to wait. */
static void keep_pace(gint64 began_us, double bench_s)
{
    gint64 ahead_us = began_us + (gint64)(bench_s * G_USEC_PER_SEC) - g_get_monotonic_time();
    if (ahead_us > 0)
        g_usleep((gulong)ahead_us);
}

/* Each turn takes one key, so that the pointer rests on every pixel however fast they come. */
static bool play_live(struct player *player, struct canvas *canvas, GError **error)
{
    const struct timeline *timeline = player->job->rig->timeline;
    struct keys keys = {0};
    for (;;) {
        gint64 began_us = g_get_monotonic_time();
        double began_s = timeline_now_s(timeline);
        struct key key = keys_next(&keys, 0);
        if (ends_play(key))
            return true;
        if ((key.kind == KEY_MOUSE_DOWN || key.kind == KEY_MOUSE_UP) &&
            !follow_mouse(player, canvas, key))
            continue;
        if ((key.kind == KEY_LETTER && !player_obey(player, key.letter, error)) ||
            !player_refresh(player, error))
            return false;
        paint_screen(canvas, player);
        keep_pace(began_us, timeline_now_s(timeline) - began_s);
    }
}

static void print_picture(const struct player *player)
{
    const struct board *board = player->job->rig->board;
    for (int row = 0; row < board->rows; row++)
        printf("%.*s\n", board->columns,
               &player->picture[pixel_index(board, (struct pixel){row, 0})]);
}

/* With no screen the board runs only while there are keys, so a script gets the same each time. */
static bool play_script(struct player *player, GError **error)
{
    struct keys keys = {0};
    for (struct key key; !ends_play(key = keys_next(&keys, 100));)
        if (!stop_check(error) ||
            (key.kind == KEY_LETTER &&
             !(player_obey(player, key.letter, error) && player_refresh(player, error))))
            return false;
    return player_look(player, error);
}

static bool play(struct job *job, const void *pointer, GError **error)
{
    struct player player;
    timeline_allow_pauses(job->rig->timeline); /* a person sets the pace */
    bool played = player_start(&player, job, pointer, error);
    if (played && screen_is_available()) {
        struct canvas canvas = {
            .bench = device_bench_is_loaded() ? "the virtual bench" : "the rig",
            .colour = terminal_wants_colour(stdout),
        };
        screen_open();
        played = play_live(&player, &canvas, error);
        screen_close();
        g_free(canvas.shown);
    } else if (played) {
        played = play_script(&player, error);
    }
    if (played)
        print_picture(&player);
    player_clear(&player);
    return played;
}

int command_play(int argc, char **argv, GError **error)
{
    g_auto(TargetOptions) options = {0};
    g_autofree char *with = NULL;
    GOptionEntry target_entries[TARGET_OPTION_ENTRIES];
    target_option_entries(&options, target_entries);
    const GOptionEntry entries[] = {
        {"with", 0, 0, G_OPTION_ARG_FILENAME, &with,
         "What draws, such as laser (default: the board's usual input)", "POINTER"},
        G_OPTION_ENTRY_NULL,
    };
    const struct command_syntax syntax = {
        .summary = "Shows the board's display live, and draws on it with the keys or the mouse.\n"
                   "In a pipe it reads the keys from standard input, and prints the last picture.",
        .examples =
            "Keys: arrows or h, j, k, l move; space presses and lifts; + and - change the "
            "force;\n1 to 6 hold and release the buttons; r restarts the board; q quits.\n\n"
            "Examples:\n  pixelrig play --with laser\n  printf ' lllj' | pixelrig play\n",
        .options = {entries, target_entries},
    };
    g_auto(GStrv) operands = command_parse(&syntax, argc, argv, error);
    if (operands && *operands)
        return fail(error, ERROR_INPUT, "play takes no operand; name a board with --board");
    g_autoptr(Target) target = operands ? target_open(&options, error) : NULL;
    if (!target || !target_check_overrides(target, NULL, error) ||
        !target_require_shroud(target, "play", error))
        return 0;
    const struct pointer *pointer = pointer_find(target->board, with, with ? error : NULL);
    if (with && !pointer)
        return 0;

    stop_catch_signals();
    struct session_setup setup = target_session_setup(target);
    g_autoptr(Result) result = session_run(
        &setup, &(struct session){"", "", .work = play, .context = pointer, .view = setup.view});
    if (result->outcome != OUTCOME_PASS)
        return fail(error, ERROR_RIG, "%s", result->message);
    return 0;
}
