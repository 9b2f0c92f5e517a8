#include "scope/settings.h"

#include <math.h>
#include <string.h>

#include "scope/header.h"
#include "scope/words.h"

enum {
    LONGEST_SETTING = 1000
};
#define SAME_RATE 0.01

#define RATE_KEY                                                                                                                        \
    "sampl(?:e|es|ing)? ?(?:rate|freq(?:uency)?|speed)|(?:scan|acquisition) rate|^\\W*rate|\\bfs|"                                      \
    "samples per second|abtast ?(?:rate|frequenz)|(?:fréquence|taux) d.échantillonnage|"                                              \
    "(?:frecuencia|tasa) de muestreo|frequenza di campionamento|(?:taxa|frequência) de "                                               \
    "amostragem|"                                                                                                                       \
    "częstotliwość próbkowania|частота (?:дискретизации|выборки)|[采取][样樣](?:频率|頻率|率)|" \
    "サンプ(?:リング|ル)(?:周波数|レート)|샘플링? ?(?:속도|레이트|주파수)"
#define INTERVAL_KEY                                                                                                                         \
    "sampl(?:e|ing) ?(?:interval|period|time|spacing)|time ?(?:interval|step|increment)|"                                                    \
    "^\\W*(?:interval|increment)|\\bt ?inc|\\bx ?inc(?:r|rement)?|\\bdt|delta ?[tx]|"                                                        \
    "\\bh ?resolution|horiz(?:ontal)? (?:interval|resolution)|abtast ?(?:intervall|zeit)|"                                                   \
    "période d.échantillonnage|(?:интервал|период) (?:дискретизации|выборки)|[采取][样樣](?:间隔|" \
    "間隔|周期)|サンプリング(?:間隔|周期)"
#define KEY                                                            \
    "(?<!max |max\\. |maximum )(?:(?<rate>" RATE_KEY ")|" INTERVAL_KEY \
    ")(?!\\p{L})\\s*(?<key_unit>[([][^])]*[])]|/\\w+|in \\w+|(?:[kmg]?hz|[km]?sps|[munp]?s)\\b)?"
#define GROUPED                                                      \
    "[1-9](?:[0-9]?(?:,[0-9]{2})+(?=,)|[0-9]{0,2})(?<group>[,.'’ " \
    "])[0-9]{3}(?:\\k<group>[0-9]{3})*(?:[.,][0-9]+)?(?![0-9e])"
#define DECIMAL "(?:[0-9]+(?:[.,][0-9]+|\\.)?|\\.[0-9]+)(?:e[-+]?[0-9]+)?"

/* The number is no date and no time of day. */
static const char statement[] =
    KEY "(?<gap>(?:[\"\\s,;:=|]|is |ch ?[0-9]+:|analog:)*)\\+?(?<number>(?>" GROUPED "|" DECIMAL
        "))(?![^\\s,;|][0-9]| ?[x×*·] ?[0-9])[\"\\s,;|]*[([]?(?<unit>[\\p{L}/]*)";
static const char unit_key[] =
    "(?:(?:horizontal|time|\\bx|\\bh) ?(?:axis )?units?(?: label)?|zeiteinheit)\\W*([\\p{L}]+)";

static double rate_scale(const char *unit)
{
    static const struct {
        const char *pattern;
        double scale;
    } prefixes[] = {
        {"^\\W*(?:in )?(?:k|к|kilo|千)(?:hz|hertz|гц|sps|sa?|samples?|)(?!\\p{L})", 1e3},
        {"^\\W*(?:in )?(?:m|м|mega)(?:hz|hertz|гц|sps|sa?|samples?|)(?!\\p{L})", 1e6},
        {"^\\W*(?:in )?(?:g|г|giga)(?:hz|hertz|гц|sps|sa?|samples?|)(?!\\p{L})", 1e9}};
    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++)
        if (words_match(prefixes[i].pattern, unit))
            return prefixes[i].scale;
    if (words_match("^[万萬만]", unit))
        return 1e4;
    return words_match("/ms$", unit) ? 1e3 : words_match("/min", unit) ? 1 / 60.0 : 1;
}

struct reading {
    const char *text;
    bool plain_rate; /* in hertz, with no prefix */
    bool in_cells;   /* commas part this line's cells */
    char mark;       /* of the samples */
    bool prefixed;   /* a unit with a prefix follows the number */
};

/* Whether the mark in "10,000" or "44.100" parts thousands. */
static bool groups_thousands(const struct reading *reading, char mark, const char **assumption)
{
    bool foreign = reading->mark && reading->mark != mark;
    bool groups = mark == ',' && reading->mark != ',';
    if (reading->plain_rate)
        groups |= foreign || g_ascii_strtod(reading->text, NULL) < SETTINGS_LEAST_USEFUL_RATE_HZ;
    bool sure = reading->plain_rate ? foreign && !(mark == ',' && reading->in_cells)
                                    : mark == '.' && !foreign;
    if (!sure)
        *assumption = groups ? "its separator was assumed to part thousands"
                             : "its separator was assumed to be a decimal mark";
    return groups;
}

static double read_number(const struct reading *reading, const char **assumption)
{
    g_autofree char *text = g_strdup(reading->text);
    char *mark = strpbrk(text, ".,");
    size_t lead = mark ? (size_t)(mark - text) : 0;
    bool lone = g_regex_match(words_pattern("^[1-9][0-9]{0,2}[.,][0-9]{3}$"), text, 0, NULL);
    bool grouped = g_regex_match(words_pattern("^" GROUPED), text, 0, NULL);
    /* "100,100" is one value for each of two channels, and so is "5000,2", but not "44,1,kHz". */
    bool twice = mark && strncmp(text, mark + 1, lead) == 0 && !g_ascii_isdigit(mark[1 + lead]);
    if (mark && *mark == ',' && reading->in_cells &&
        (twice || (!grouped && reading->mark != ',' && !reading->prefixed)))
        *mark = '\0';
    else if (mark && lone && groups_thousands(reading, *mark, assumption))
        memmove(mark, mark + 1, strlen(mark));
    struct field fields[] = {{text, strlen(text)}, {"", 0}};
    struct table_cell cell;
    return cell_read(fields, 0, ',', &cell) ? cell.number.value : 0;
}

static struct stated_rate read_statement(const GMatchInfo *match, const char *line, char mark,
                                         double time_unit_s)
{
    g_autofree char *rate = g_match_info_fetch_named(match, "rate");
    g_autofree char *key_unit = g_match_info_fetch_named(match, "key_unit");
    g_autofree char *gap = g_match_info_fetch_named(match, "gap");
    g_autofree char *number = g_match_info_fetch_named(match, "number");
    g_autofree char *unit = g_match_info_fetch_named(match, "unit");
    double scale = rate_scale(unit) != 1 ? rate_scale(unit) : rate_scale(key_unit);
    double unit_s = words_time_unit_s(*key_unit ? key_unit : unit);

    /* Loggers call an interval a rate: "Sampling rate: 10 ms". "10 MS" is ten million samples. */
    bool timed = unit_s > 0 && !strchr(*key_unit ? key_unit + 1 : unit, '/') &&
                 !(g_str_equal(unit, "ms") && strstr(line, "MS"));
    struct stated_rate stated = {.from_interval = !*rate || timed};
    struct reading reading = {number, !stated.from_interval && scale == 1,
                              strchr(gap, ',') && !g_str_has_suffix(gap, "\""), mark,
                              rate_scale(unit) != 1};
    double value = read_number(&reading, &stated.assumption);
    /* Yokogawa's unit is that of its interval. Siglent's is only that of its scale. */
    if (unit_s == 0 && strcasestr(line, "resolution"))
        unit_s = time_unit_s;
    if (stated.from_interval && unit_s == 0 && (value >= 1 || *key_unit))
        stated.assumption = "it has no known unit, and was assumed to be in seconds";
    stated.rate_hz = stated.from_interval ? 1 / (value * (unit_s > 0 ? unit_s : 1)) : value * scale;
    return stated;
}

/* The folded text, with each number in a form that `statement` knows. */
static char *fold_numbers(const char *text)
{
    static const struct {
        const char *pattern, *replacement;
    } forms[] = {
        {"(?<=[0-9]) ?[x×*·] ?10\\^\\(?([-+]?[0-9]+)\\)?", "e\\1"},
        {"(?<![0-9.,])10\\^\\(?([-+]?[0-9]+)\\)?", "1e\\1"},
        /* Beside a rate for all channels together, that of one counts. */
        {"(?<=[:=\\s])[0-9][^,;(]{0,20}(?:\\(?(?:total|aggregate)\\)?)[,;\\s]+(?=[0-9].{0,20}per "
         "channel)",
         ""},
    };
    char *folded = words_fold(text);
    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
        g_autofree char *before = folded;
        folded = g_regex_replace(words_pattern(forms[i].pattern), before, -1, 0,
                                 forms[i].replacement, 0, NULL);
    }
    return folded;
}

static void read_rates(struct settings *settings, const char *text, long line, char mark)
{
    g_autofree char *folded = fold_numbers(text);
    g_autoptr(GMatchInfo) match = NULL;
    for (g_regex_match(words_pattern(statement), folded, 0, &match); g_match_info_matches(match);
         g_match_info_next(match, NULL)) {
        struct stated_rate found = read_statement(match, text, mark, settings->time_unit_s);
        struct stated_rate kept = settings->rate;
        found.line = line;
        if (!(found.rate_hz > 0 && isfinite(found.rate_hz)))
            continue;
        bool better = kept.rate_hz == 0 || (kept.assumption && !found.assumption) ||
                      (found.from_interval && !kept.from_interval && !found.assumption);
        if (kept.rate_hz > 0 && fabs(found.rate_hz / kept.rate_hz - 1) > SAME_RATE)
            settings->other = better ? kept : found;
        if (better)
            settings->rate = found;
    }
}

/* Rigol's "Increment" has its value in the cell below. */
static void read_rates_below(struct settings *settings, const struct table *table, guint row,
                             char mark)
{
    g_auto(GStrv) cells = header_cells(table, row);
    g_auto(GStrv) below = header_cells(table, row + 1);
    for (int i = 0; i < FIELDS_MAX; i++) {
        if (!*cells[i] || !*below[i] || !words_match("^" KEY "$", cells[i]))
            continue;
        g_autofree char *joined = g_strconcat(cells[i], "=", below[i], NULL);
        read_rates(settings, joined, table_row(table, row + 1)->line, mark);
    }
}

/* "Horizontal Units,s", or a remark with no number, such as "times are in milliseconds". */
static double read_time_unit_s(const char *text)
{
    g_autofree char *folded = words_fold(text);
    g_autoptr(GMatchInfo) match = NULL;
    if (g_regex_match(words_pattern(unit_key), folded, 0, &match)) {
        g_autofree char *unit = g_match_info_fetch(match, 1);
        return words_time_unit_s(unit);
    }
    bool numbers = g_regex_match(words_pattern("(?<![\\p{L}0-9])[0-9]"), folded, 0, NULL);
    return !numbers && words_name_time(text) ? words_time_unit_s(text) : 0;
}

static bool check_audacity(const struct row *row, const char *text, GError **error)
{
    if (words_match("values on d ?b scale", text))
        return fail(error, ERROR_INPUT,
                    "line %ld says that the values are in dB; export them on the linear scale",
                    row->line);
    return !words_match("alternate lines|one row per channel", text) ||
           fail(error, ERROR_INPUT,
                "line %ld says that the channels take turns; export one column for each",
                row->line);
}

bool settings_read(struct settings *settings, const struct table *table, char mark, GError **error)
{
    *settings = (struct settings){0};
    guint count = header_setting_rows(table);
    g_auto(GStrv) texts = g_new0(char *, count + 1);
    for (guint i = 0; i < count; i++) {
        const struct row *row = table_row(table, i);
        texts[i] = g_utf8_make_valid(row->text, (gssize)strnlen(row->text, LONGEST_SETTING));
        if (!check_audacity(row, texts[i], error))
            return false;
        if (settings->time_unit_s > 0)
            continue;
        settings->time_unit_s = read_time_unit_s(texts[i]);
        settings->time_unit_line = row->line;
    }
    for (guint i = 0; i < count; i++) {
        read_rates(settings, texts[i], table_row(table, i)->line, mark);
        if (i + 1 < table->top)
            read_rates_below(settings, table, i, mark);
    }
    for (guint i = 0; i < count && !settings->rate.assumption && !settings->rate.from_interval; i++)
        if (words_match("(?:decimation|down ?sampl\\w*)(?: factor| ratio)?\\W+(?:[2-9]|1[0-9])",
                        texts[i]))
            settings->rate.assumption = "it was assumed to be the rate after the decimation";
    return true;
}
