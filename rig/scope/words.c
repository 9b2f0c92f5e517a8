#include "scope/words.h"

#include <math.h>
#include <string.h>

/* Chinese, Japanese and Korean put no space around a word. */
#define START "(?<![\\p{Latin}\\p{Cyrillic}\\p{Greek}'’])"
#define END "(?![\\p{Latin}\\p{Cyrillic}\\p{Greek}])"
#define WORD(choices) START "(?:" choices ")" END

#define SECOND \
    "s?(?:secs?|se[ck][ou]n[dt]\\w*|sek|seg|segund\\w*|saniye|detik)|сек(?:унд\\w*)?|δευτερ\\w*"
#define CJK_SECOND "(?:秒|초)"

/* A symbol may also be joined to the word before it, as in "timems". */
#define PREFIXED(symbol, prefix, others)                                                     \
    "(?:" START "|(?<=time|zeit|stamp)|(?<=\\bt))(?:" symbol " ?(?:s|" SECOND ")|(?:" prefix \
    ")(?:s|[ -]?(?:" SECOND ")))" END "|" others

#define TIME_WORDS                                                                               \
    WORD("times?|time ?stamps?|elapsed|t|ts|x[ -]?axis|\\w*zeit|zeitstempel|temps|tiempo|tempo|" \
         "tijd|czas|čas|cas|tid|aika|idő|timp|zaman|waktu|vrijeme|время|час|χρόνος|thời gian")   \
    "|时间|時間|時刻|时刻|시간|زمن|الوقت|זמן|เวลา|समय"

#define SOURCE_WORDS                                                                            \
    "(?:(?:ch|chan|channel|kanal|canal|sensor|device|node|pin) ?)?(?:id|no|nr|number|address)|" \
    "ch|chan|channel|kanal|canal|pin"
#define DATE_WORDS "date|year|month|day|hour|minute|min|datum|jahr|monat|tag|stunde"

/* The words for a second that take a prefix as a word of its own. */
#define OTHER_SECOND "(?:ثاني|ثوان|שניות|שנייה|שניה|सेकंड|सेकेंड|วินาที|giây)"

static const struct {
    const char *pattern;
    double seconds;
} time_units[] = {
    {PREFIXED("m", "mill?i|м[иі]лл?[иі]", WORD("м(?:с|сек)")), 1e-3},
    {"(?:毫|ミリ|밀리) ?" CJK_SECOND, 1e-3},
    {"(?:م[يل]+[يى]|מילי|मिली|มิลลิ|mili)[ -]?" OTHER_SECOND, 1e-3},
    {START "(?:thousandth|tausendstel|millième|milésima)", 1e-3},
    {PREFIXED("u", "mi[ck]ro|mu|м[иі]кро|μικρο", WORD("мк(?:с|сек)")), 1e-6},
    {"(?:微|マイクロ|마이크로|μ) ?" CJK_SECOND, 1e-6},
    {"(?:ما?يكرو|מיקרו|माइक्रो|ไมโคร|micro|micrô)[ -]?" OTHER_SECOND, 1e-6},
    {START "(?:hundredth|hundertstel|centième|centésima|centi ?se|(?<=[([/])cs\\b)", 1e-2},
    {PREFIXED("n", "nano|нано", WORD("н(?:с|сек)") "|(?:[纳納奈]|ナノ|나노) ?" CJK_SECOND), 1e-9},
    {PREFIXED("p", "pi[ck]o|пико", WORD("пс") "|(?:皮|ピコ|피코) ?" CJK_SECOND), 1e-12},
    {WORD("s|" SECOND) "|" START "с(?=\\.?\\s*(?:[])]|$))|" CJK_SECOND "|" OTHER_SECOND, 1},
    {"(?<=[([/]|\\bin )(?:min|minutes?|minuten|мин)" END, 60},
    {"(?<=[([/]|\\bin )(?:h|hours?|stunden)" END "(?!:)", 3600},
};

const GRegex *words_pattern(const char *pattern)
{
    static GHashTable *compiled;
    if (!compiled)
        compiled = g_hash_table_new(NULL, NULL);
    GRegex *regex = g_hash_table_lookup(compiled, pattern);
    if (!regex) {
        regex = g_regex_new(pattern, 0, 0, NULL);
        g_hash_table_insert(compiled, (gpointer)pattern, regex);
    }
    return regex;
}

/* "timeMs" is two words, and "mS" and "kHz" are one. */
static bool starts_word(gunichar before, gunichar letter)
{
    bool symbol =
        before < 128 && letter < 128 && strchr("munpk", (int)before) && strchr("SVH", (int)letter);
    return g_unichar_islower(before) && g_unichar_isupper(letter) && !symbol;
}

char *words_fold(const char *text)
{
    /* The micro sign is the one prefix that a wrong encoding can spoil, or that needs markup. */
    g_autofree char *mended = g_regex_replace_literal(
        words_pattern("(?:Âµ|Î¼|ï¿½|\\x{fffd}+|[µμΜ]|(?<!\\p{L})\\?+|&(?:micro|mu|#181);|"
                      "\\$?\\\\(?:mu|g\\(m\\))\\$?)(?: (?=[sS]\\b)|(?=[sSV]))"),
        text ? text : "", -1, 0, "u", 0, NULL);
    /* Raised digits would become plain ones, and 10 to the 4 would read as 104. */
    g_autofree char *raised = g_regex_replace_literal(words_pattern("(?<=10)(?=[⁺⁻⁰¹²³⁴-⁹])"),
                                                      mended, -1, 0, "^", 0, NULL);
    g_autofree char *plain = g_utf8_normalize(raised, -1, G_NORMALIZE_NFKC);
    GString *folded = g_string_new(NULL);
    gunichar before = 0;
    for (const char *at = plain; at && *at; at = g_utf8_next_char(at)) {
        gunichar letter = g_utf8_get_char(at);
        if (starts_word(before, letter))
            g_string_append_c(folded, ' ');
        before = letter == 0x3bc && *g_utf8_next_char(at) == 's' ? 'u' : letter;
        g_string_append_unichar(folded, letter == '_'      ? ' '
                                        : letter == 0x2212 ? '-'
                                                           : g_unichar_tolower(before));
    }
    return g_string_free(folded, FALSE);
}

bool words_match(const char *pattern, const char *text)
{
    g_autofree char *folded = words_fold(text);
    return g_regex_match(words_pattern(pattern), folded, 0, NULL);
}

/* The factor that stands before a unit: 1 for none, and 0 for a number that is no factor. */
static double factor_before(const char *before)
{
    g_autoptr(GMatchInfo) match = NULL;
    if (!g_regex_match(
            words_pattern(
                "([([/]\\s*[x×*]?\\s*|\\bin |\\p{L}|)(?:10\\s*(?:\\^|(?=-))\\(?(-?[0-9]+)\\)?|"
                "(1/)?([0-9]+(?:[.,][0-9]+)?(?:e[-+]?[0-9]+)?))\\s*[x×*]?\\s*$"),
            before, 0, &match))
        return 1;
    g_auto(GStrv) found = g_match_info_fetch_all(match);
    if (!*found[1] || (g_unichar_isalpha(g_utf8_get_char(found[1])) && !strchr(found[1], ' ')))
        return *found[1] ? 1 : 0; /* "t1 ms" names a unit, and "5 ms exposure" does not */
    if (*found[2])
        return pow(10, g_ascii_strtod(found[2], NULL));
    double factor = g_ascii_strtod(g_strdelimit(found[4], ",", '.'), NULL);
    return *found[3] ? 1 / factor : factor;
}

double words_time_unit_s(const char *text)
{
    g_autofree char *folded = words_fold(text);
    if (g_regex_match(words_pattern(WORD("[kmg]?(?:sa?|samples?) ?/ ?s(?:ec)?")), folded, 0, NULL))
        return 0;
    for (size_t i = 0; *folded && i < G_N_ELEMENTS(time_units); i++) {
        g_autoptr(GMatchInfo) match = NULL;
        int start = 0, end = 0;
        if (!g_regex_match(words_pattern(time_units[i].pattern), folded, 0, &match) ||
            !g_match_info_fetch_pos(match, 0, &start, &end))
            continue;
        /* A scale for each division is a setting, and a factor after the unit may cut either way.
         */
        if (g_regex_match(words_pattern("^\\s*/\\s*div|[x×*]\\s*[0-9]|10\\s*[-^]|[0-9]e-?[0-9]"),
                          folded + end, 0, NULL))
            return 0;
        g_autofree char *before = g_strndup(folded, (gsize)start);
        /* In "(xyz second)", the word that is not known here may be a prefix. */
        if (time_units[i].seconds == 1 &&
            g_regex_match(
                words_pattern(
                    "[([]\\s*(?!(?:in|en|em|в|w) |x ?[0-9])[^])([0-9,;:]*[\\p{L}\\p{M}][ -]?$"),
                before, 0, NULL))
            return 0;
        double unit_s = time_units[i].seconds * factor_before(before);
        return isfinite(unit_s) ? unit_s : 0;
    }
    return 0;
}

bool words_name_time(const char *text)
{
    return words_match(TIME_WORDS, text);
}

bool words_name_index(const char *text)
{
    return words_match(WORD("sequence|index|samples?|idx|n|no|nr|points?|number") "|序号", text);
}

bool words_name_frequency_unit(const char *text)
{
    return words_match(WORD("[kmg]?hz"), text);
}

bool words_name_decibels(const char *text)
{
    return words_match("(?:^|[([/]|\\bin )\\s*d ?b ?(?:m|u|v|fs|w)?(?![0-9])" END, text);
}

bool words_name_source(const char *text)
{
    return words_match("^\\W*(?:" SOURCE_WORDS ")\\W*$", text);
}

bool words_name_record_keeping(const char *text)
{
    return words_match("^\\W*(?:" SOURCE_WORDS "|" DATE_WORDS ")\\W*$", text);
}

bool words_give_unit(const char *text)
{
    return words_match("[([]\\s*[^])\\s]|" WORD("ticks?|cycles?|clocks?|tcnt[0-9]?"), text);
}

const char *words_voltage_unit(const char *text)
{
    if (words_match(WORD("mv|millivolts?|мв"), text))
        return "mV";
    return words_match(WORD("v|volts?"), text) ? "V" : NULL;
}

bool words_only_unit(const char *text)
{
    return words_match(
        "^-$|^[([][^([]*[])]$|^(?:\\W*" WORD(
            "[munp]?(?:s|" SECOND ")|(?:milli|mi[ck]ro|nano)(?:s|" SECOND
            ")|[mu]?[vaw]|(?:milli)?volts?|voltage|ampl|dc|ac|lu?x|values?|"
            "sequence|counts?|data|waveform|мс|мкс|с|м?в") ")+\\W*$|^.{0,4}" CJK_SECOND
                                                           "$|^.{0,7}" OTHER_SECOND ".{0,2}$",
        text);
}
