/* Guessing the code page of text that is not UTF-8, from the words for time in its first rows. */
#pragma once

#include <glib.h>

/* The iconv name for rows of struct row; NULL if they are UTF-8. */
const char *encoding_guess(const GPtrArray *rows);

/* Always valid UTF-8, for g_free(). */
char *encoding_convert(const char *text, const char *encoding);
