/* The fields of one line of a table, and the numbers in them. Nothing here allocates. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum {
    FIELDS_MAX = 64
}; /* later columns are not looked at */

/* Part of the line, without its quotes and the spaces around it. */
struct field {
    const char *text;
    size_t size;
};

/*
 * Fills `wanted` fields, with empty ones past the line's end, and returns how many the line had.
 * The separator ' ' stands for any run of spaces and tabs, and keeps "Time (ms)" together.
 */
int fields_split(const char *line, char separator, struct field *fields, int wanted);

bool fields_are_equal(struct field one, struct field other);

struct number {
    double value;
    char mark;      /* the decimal mark, '.' or ','; or 0 */
    int digits;     /* significant ones, as written */
    int last_place; /* the last digit's power of ten */
};

/* Whether the whole field is a finite number. */
bool fields_read_number(struct field field, struct number *number);

/* The quick way, for a line whose first `wanted` fields are numbers with no quotes. */
bool fields_read_numbers(const char *line, char separator, struct number *numbers, int wanted);

/* Whether it is empty, or one of the words that stand for no value, such as NaN. */
bool fields_is_missing(struct field field);

/* Whether it is an infinity, which some instruments write for a sample that is off the screen. */
bool fields_is_infinite(struct field field);
