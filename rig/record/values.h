/*
 * The texts and numbers that a record's structs are made of. A text is valid UTF-8 and never NULL:
 * "" is none. A number that is missing is NAN, and is saved as null.
 */
#pragma once

#include <glib.h>
#include <math.h>

#include "record/list.h"

/* Replaces *text with a copy of `value`, in which invalid UTF-8 is mended. NULL gives "". */
void set_text(char **text, const char *value);

struct texts {
    LIST_OF(char);
};

void texts_add(struct texts *texts, const char *text);

/* Unless the list has that text already. */
void texts_add_once(struct texts *texts, const char *text);
void texts_copy(struct texts *to, const struct texts *from);
void texts_clear(struct texts *texts);

/* "" past the end. */
const char *texts_at(const struct texts *texts, size_t index);

/* More than any instrument gives, and too few to show the rounding errors of binary arithmetic. */
#define STORED_DIGITS 10

/*
 * Numbers are rounded as they enter the record, so that a report is the same whether it is drawn
 * at once or from the file. A whole number keeps all its digits, and an infinity becomes NAN.
 */
double round_to_digits(double value, int digits);

static inline double stored_number(double value)
{
    return round_to_digits(value, STORED_DIGITS);
}

struct numbers {
    double *values;
    size_t count;
};

/* Appends the values, each rounded to that many significant digits. */
void numbers_add(struct numbers *numbers, const double *values, size_t count, int digits);
void numbers_copy(struct numbers *to, const struct numbers *from);
void numbers_clear(struct numbers *numbers);

/* NAN past the end. */
double numbers_at(const struct numbers *numbers, size_t index);

/* A number for each pixel, as a list of rows. */
struct number_grid {
    LIST_OF(struct numbers);
};

void number_grid_fill(struct number_grid *grid, const double *values, int rows, int columns,
                      int digits);
void number_grid_copy(struct number_grid *to, const struct number_grid *from);
void number_grid_clear(struct number_grid *grid);

/* NAN outside the grid. */
double number_grid_at(const struct number_grid *grid, size_t row, size_t column);

/* The same with a letter for each pixel: each row becomes a text. */
void texts_add_rows(struct texts *texts, const char *letters, int rows, int columns);

/* The range of some numbers. Start from SPAN_EMPTY. */
struct span {
    double least;
    double most;
};
#define SPAN_EMPTY ((struct span){INFINITY, -INFINITY})

/* Widens the span to hold the numbers, or just the positive ones. */
void span_widen(struct span *span, const struct numbers *numbers, bool positive_only);
void span_widen_by_grid(struct span *span, const struct number_grid *grid);
