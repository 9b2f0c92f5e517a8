#include "wiring/rig_file.h"

#include <math.h>
#include <string.h>

#include "base/document.h"
#include "base/files.h"
#include "base/names.h"
#include "wiring/probe.h"

#define FARTHEST_MM 5000.0
#define LEAST_PITCH_MM 1.0

/* The two steps of a matrix may be this far from square, as the sine of the angle between them. */
#define LEAST_SQUARENESS 0.9

enum {
    LISTED_INSTRUMENTS = (INSTRUMENT_SERIAL << 1) - 1,
    PROBE_INSTRUMENTS = INSTRUMENT_EMITTER | INSTRUMENT_POTS | INSTRUMENT_TOUCH | INSTRUMENT_SERIAL,
};

/* In the order of their enums. */
static const char *const type_names[] = {"shroud", "probe", NULL};
static const char *const adapter_names[] = {"ft2232h", "ft232h", NULL};
static const char *const protocol_names[] = {"auto", "grbl", "marlin", NULL};
static const char *const instrument_keys[] = {"emitter", "laser", "lamp",   "supply", "pots",
                                              "touch",   "pen",   "serial", NULL};
static const char *const travel_keys[STAGE_AXES] = {"x_mm", "y_mm", "z_mm"};

/* What a probe's file may leave out; docs/hardware/rigs.md gives the same. */
static const struct rig_file defaults = {
    .supply_v = 5,
    .emitter_scale = NAN,
    .matrix = {{30, 270, 20}, {7.62, 0}, {0, -7.62}},
    .stage = {.baud = 115200,
              .home = true,
              .travel_mm = {{0, 300}, {0, 300}, {0, 30}},
              .lift_mm = 1,
              .repeatability_mm = 0.1,
              .xy = {150, 3000},
              .z = {5, 100}},
};

const char *instrument_name(unsigned instrument)
{
    static const char *const names[] = {
        "an emitter",
        "a steered laser",
        "a room lamp",
        "a variable supply",
        "the pot stand-ins",
        "the touch stand-in",
        "the pen stand-in",
        "a serial port",
        "a detector",
        "a stage, to reach every pixel",
        "a detector on several pixels within one scan",
    };
    return names[g_bit_nth_lsf(instrument, -1)];
}

static bool read_number(const struct node *map, const char *key, double least, double most,
                        double *value, GError **error)
{
    return node_quantity(node_get(map, key), UNIT_NONE, least, most, value, error);
}

static bool read_lengths(const struct node *list, size_t count, double *mm, GError **error)
{
    if (list && (list->kind != NODE_LIST || node_count(list) != count))
        return node_fail(list, error, "%s is a list of %zu numbers, with a point in any decimal",
                         list->key, count);
    for (size_t i = 0; i < node_count(list); i++)
        if (!node_quantity(node_at(list, i), UNIT_NONE, -FARTHEST_MM, FARTHEST_MM, &mm[i], error))
            return false;
    return true;
}

static double cell_area_mm2(const struct matrix_place *place)
{
    return place->across_mm[0] * place->down_mm[1] - place->across_mm[1] * place->down_mm[0];
}

static bool read_matrix(const struct node *map, struct matrix_place *place, GError **error)
{
    static const char *const keys[] = {"first_mm", "across_mm", "down_mm", NULL};
    if (!node_check_keys(map, keys, error) || !node_require(map, "first_mm", error) ||
        !read_lengths(node_get(map, "first_mm"), STAGE_AXES, place->first_mm, error) ||
        !read_lengths(node_get(map, "across_mm"), 2, place->across_mm, error) ||
        !read_lengths(node_get(map, "down_mm"), 2, place->down_mm, error))
        return false;
    double square_mm2 = hypot(place->across_mm[0], place->across_mm[1]) *
                        hypot(place->down_mm[0], place->down_mm[1]);
    return (matrix_place_pitch_mm(place) >= LEAST_PITCH_MM &&
            fabs(cell_area_mm2(place)) >= LEAST_SQUARENESS * square_mm2) ||
           node_fail(
               map, error,
               "across_mm and down_mm must each be %g mm or longer, and about at right angles",
               LEAST_PITCH_MM);
}

static bool read_stage(const struct node *map, struct stage_settings *stage, GError **error)
{
    static const char *const keys[] = {"protocol",
                                       "baud",
                                       "home",
                                       "x_mm",
                                       "y_mm",
                                       "z_mm",
                                       "lift_mm",
                                       "speed_mm_s",
                                       "acceleration_mm_s2",
                                       "repeatability_mm",
                                       "z_speed_mm_s",
                                       "z_acceleration_mm_s2",
                                       NULL};
    int protocol = STAGE_AUTO;
    if (!node_check_keys(map, keys, error) ||
        !node_choice(node_get(map, "protocol"), "protocol", protocol_names, &protocol, error))
        return false;
    stage->protocol = (enum stage_protocol)protocol;
    for (int axis = 0; axis < STAGE_AXES; axis++) {
        /* A guess at a machine's travel could drive it into its frame. */
        const struct node *range = node_require(map, travel_keys[axis], error);
        if (!range || !read_lengths(range, 2, stage->travel_mm[axis], error))
            return false;
        if (stage->travel_mm[axis][0] >= stage->travel_mm[axis][1])
            return node_fail(range, error, "%s is the least and then the most", range->key);
    }
    return node_integer(node_get(map, "baud"), 1200, 2000000, &stage->baud, error) &&
           node_flag(node_get(map, "home"), &stage->home, error) &&
           read_number(map, "lift_mm", 0.3, 50, &stage->lift_mm, error) &&
           read_number(map, "repeatability_mm", 0, 2, &stage->repeatability_mm, error) &&
           read_number(map, "speed_mm_s", 1, 1e4, &stage->xy.speed_mm_s, error) &&
           read_number(map, "acceleration_mm_s2", 1, 1e7, &stage->xy.acceleration_mm_s2, error) &&
           read_number(map, "z_speed_mm_s", 0.1, 1e4, &stage->z.speed_mm_s, error) &&
           read_number(map, "z_acceleration_mm_s2", 1, 1e7, &stage->z.acceleration_mm_s2, error);
}

static bool read_instruments(const struct node *list, struct rig_file *file, GError **error)
{
    bool probe = file->type == RIG_PROBE;
    unsigned possible = probe ? PROBE_INSTRUMENTS : LISTED_INSTRUMENTS;
    if (file->one_channel)
        possible &= ~(unsigned)INSTRUMENT_SERIAL;
    file->instruments = list ? 0 : possible;
    if (list && !node_check_kind(list, NODE_LIST, error))
        return false;
    for (size_t i = 0; i < node_count(list); i++) {
        int bit = 0;
        if (!node_choice(node_at(list, i), "instrument", instrument_keys, &bit, error))
            return false;
        if (!(possible & 1U << bit))
            return node_fail(node_at(list, i), error, "%s cannot have %s",
                             1U << bit == INSTRUMENT_SERIAL ? "an FT232H" : "the probe",
                             instrument_name(1U << bit));
        file->instruments |= 1U << bit;
    }
    file->instruments |= INSTRUMENT_DETECTOR | INSTRUMENT_EVERY_PIXEL;
    file->instruments |= probe ? 0 : INSTRUMENT_MULTIPLEXER;
    return !probe || file->instruments & INSTRUMENT_EMITTER ||
           node_fail(list, error, "list the emitter: the probe also finds the dots with it");
}

static bool read_probe(const struct node *root, struct rig_file *file, GError **error)
{
    const struct node *matrix = node_get(root, "matrix");
    const struct node *stage = node_get(root, "stage");
    const struct node *supply = node_get(root, "supply");
    file->contacts = PROBE_CONTACT_COUNT;
    if (!node_quantity(supply, UNIT_VOLT, 0, 100, &file->supply_v, error) ||
        !read_number(root, "emitter_scale", 0.1, 10, &file->emitter_scale, error))
        return false;
    if (fabs(file->supply_v - 5) > 0.01 && fabs(file->supply_v - 3.3) > 0.01)
        return node_fail(supply, error, "the probe's jumper gives 5 V or 3.3 V");
    file->has_stage = matrix || stage;
    return !file->has_stage ||
           (node_require(root, "matrix", error) && node_require(root, "stage", error) &&
            read_matrix(matrix, &file->matrix, error) && read_stage(stage, &file->stage, error));
}

static bool read_root(const struct node *root, struct rig_file *file, GError **error)
{
    static const char *const shroud_keys[] = {"format",  "name",        "type",
                                              "adapter", "instruments", NULL};
    static const char *const probe_keys[] = {"format",        "name",        "type",   "adapter",
                                             "supply",        "instruments", "matrix", "stage",
                                             "emitter_scale", NULL};
    int type = RIG_SHROUD;
    int adapter = 0;
    const char *name = NULL;
    if (!document_check_format(root, "rig", RIG_FILE_FORMAT, error) ||
        !node_check_keys(root, probe_keys, error) || !node_require(root, "type", error) ||
        !node_choice(node_get(root, "type"), "type of rig", type_names, &type, error) ||
        (type == RIG_SHROUD && !node_check_keys(root, shroud_keys, error)) ||
        !node_choice(node_get(root, "adapter"), "adapter", adapter_names, &adapter, error) ||
        !node_text(node_get(root, "name"), &name, error))
        return false;
    file->type = (enum rig_type)type;
    file->one_channel = adapter == 1;
    file->name = g_strdup(name && *name ? name : type_names[type]);
    file->contacts = CONTACT_COUNT;
    if (type == RIG_SHROUD && file->one_channel)
        return node_fail(node_get(root, "adapter"), error, "the shroud rig needs an FT2232H");
    return read_instruments(node_get(root, "instruments"), file, error) &&
           (type == RIG_SHROUD || read_probe(root, file, error));
}

struct rig_file *rig_file_load(const char *name_or_path, GError **error)
{
    int shipped = names_find(type_names, name_or_path);
    if (shipped < 0 && !strpbrk(name_or_path, "/.") &&
        !g_file_test(name_or_path, G_FILE_TEST_EXISTS)) {
        g_autofree char *message = names_unknown("rig", name_or_path, type_names);
        (void)fail(error, ERROR_INPUT, "%s", message);
        return NULL;
    }
    g_autofree char *leaf = shipped < 0 ? NULL : g_strconcat(type_names[shipped], ".yaml", NULL);
    g_autofree char *path =
        leaf ? files_in_data("fixtures", "rigs", leaf, NULL) : g_strdup(name_or_path);
    g_autoptr(Node) root = document_load(path, error);
    g_autoptr(RigFile) file = g_memdup2(&defaults, sizeof defaults);
    if (!root || !read_root(root, file, error))
        return NULL;
    file->path = g_canonicalize_filename(path, NULL);
    file->has_stage &= shipped < 0;
    return g_steal_pointer(&file);
}

void rig_file_free(struct rig_file *file)
{
    if (!file)
        return;
    g_free(file->path);
    g_free(file->name);
    g_free(file);
}

double stage_drive_time_s(struct stage_drive drive, double distance_mm)
{
    double ramp_s = drive.speed_mm_s / drive.acceleration_mm_s2;
    distance_mm = fabs(distance_mm);
    return distance_mm < drive.speed_mm_s * ramp_s
               ? 2 * sqrt(distance_mm / drive.acceleration_mm_s2)
               : distance_mm / drive.speed_mm_s + ramp_s;
}

void matrix_place_to_mm(const struct matrix_place *place, double row, double column, double mm[2])
{
    for (int axis = STAGE_X; axis <= STAGE_Y; axis++)
        mm[axis] =
            place->first_mm[axis] + column * place->across_mm[axis] + row * place->down_mm[axis];
}

void matrix_place_to_pixels(const struct matrix_place *place, const double mm[2], double *row,
                            double *column)
{
    double x = mm[STAGE_X] - place->first_mm[STAGE_X];
    double y = mm[STAGE_Y] - place->first_mm[STAGE_Y];
    *column = (x * place->down_mm[1] - y * place->down_mm[0]) / cell_area_mm2(place);
    *row = (y * place->across_mm[0] - x * place->across_mm[1]) / cell_area_mm2(place);
}

double matrix_place_pitch_mm(const struct matrix_place *place)
{
    return fmin(hypot(place->across_mm[0], place->across_mm[1]),
                hypot(place->down_mm[0], place->down_mm[1]));
}
