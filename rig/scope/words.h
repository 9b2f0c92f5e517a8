/*
 * What the words of a title or a setting say, in the languages that instruments and their users
 * write. Each function takes UTF-8 as the file has it, or NULL.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* In lower case, with "timeMs" and "time_ms" as two words, and "u" for micro. For g_free(). */
char *words_fold(const char *text);

/* The compiled form of a constant pattern for folded text. It is kept for good. */
const GRegex *words_pattern(const char *pattern);

/* Whether the folded text matches a constant pattern. */
bool words_match(const char *pattern, const char *text);

/* Seconds for each unit that the text names: 1e-3 for "t/ms", 1e-5 for "Time (10 us)"; or 0. */
double words_time_unit_s(const char *text);

bool words_name_time(const char *text);
bool words_name_index(const char *text);
bool words_name_frequency_unit(const char *text);
bool words_name_decibels(const char *text);

/* Whether a title is that of a column that says whose sample a row holds: "Channel", "id". */
bool words_name_source(const char *text);

/* The same, or that of a part of the date. */
bool words_name_record_keeping(const char *text);

/* Whether a title gives its times some unit: "Time (div)", "ticks". It need not be a known one. */
bool words_give_unit(const char *text);

/* "V", "mV" or NULL. */
const char *words_voltage_unit(const char *text);

/* Whether the text is only a unit or a kind of quantity, such as "(ms)", "V DC" or "Value". */
bool words_only_unit(const char *text);
