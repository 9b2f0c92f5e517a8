#include "scope/encoding.h"

#include <string.h>

#include "scope/table.h"
#include "scope/words.h"

enum {
    MOST_ROWS = 20,
    LONGEST_ROW = 1000,
};

/* The first wins a tie. */
static const char *const code_pages[] = {
    "Windows-1252", "Windows-1251", "GB18030", "CP932",  "BIG5", "CP949",
    "Windows-1250", "Windows-1253", "CP850",   "KOI8-R", "CP866"};

static int count_known_words(const char *text, const char *encoding)
{
    g_autofree char *decoded =
        g_convert(text, (gssize)strnlen(text, LONGEST_ROW), "UTF-8", encoding, NULL, NULL, NULL);
    if (!decoded)
        return 0;
    /* ASCII reads alike in all of them, and may be the second byte of another character. */
    g_autofree char *foreign =
        g_strdelimit(g_strdup(decoded), G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS, ' ');
    return 2 * words_name_time(foreign) + (words_time_unit_s(foreign) > 0) +
           words_match("采样|取樣|サンプ|샘플|частота", foreign) +
           (words_time_unit_s(decoded) == 1e-6);
}

const char *encoding_guess(const GPtrArray *rows)
{
    int scores[G_N_ELEMENTS(code_pages)] = {0}, looked = 0;
    for (guint i = 0; i < rows->len && looked < MOST_ROWS; i++) {
        const struct row *row = g_ptr_array_index(rows, i);
        if (g_utf8_validate(row->text, -1, NULL))
            continue;
        looked++;
        for (size_t page = 0; page < G_N_ELEMENTS(code_pages); page++)
            scores[page] += count_known_words(row->text, code_pages[page]);
    }
    size_t best = 0;
    for (size_t page = 0; page < G_N_ELEMENTS(code_pages); page++)
        best = scores[page] > scores[best] ? page : best;
    return looked ? code_pages[best] : NULL;
}

char *encoding_convert(const char *text, const char *encoding)
{
    char *decoded = g_utf8_validate(text, -1, NULL)
                        ? NULL
                        : g_convert(text, -1, "UTF-8", encoding, NULL, NULL, NULL);
    return decoded ? decoded : g_utf8_make_valid(text, -1);
}
