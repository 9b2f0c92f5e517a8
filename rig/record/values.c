#include "record/values.h"

#include <stdio.h>

/* Every whole number below this is exact in a double, and in the 15 digits that a file gets. */
#define LARGEST_WHOLE 1e15

void set_text(char **text, const char *value)
{
    char *valid = g_utf8_make_valid(value ? value : "", -1);
    g_free(*text);
    *text = valid;
}

void texts_add(struct texts *texts, const char *text)
{
    LIST_ADD(*texts, g_utf8_make_valid(text, -1));
}

void texts_add_once(struct texts *texts, const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    FOR_EACH (held, *texts)
        if (g_str_equal(held, valid))
            return;
    texts_add(texts, valid);
}

void texts_add_rows(struct texts *texts, const char *letters, int rows, int columns)
{
    for (int row = 0; row < rows; row++)
        LIST_ADD(*texts, g_utf8_make_valid(letters + row * columns, columns));
}

void texts_copy(struct texts *to, const struct texts *from)
{
    texts_clear(to);
    FOR_EACH (text, *from)
        LIST_ADD(*to, g_strdup(text));
}

void texts_clear(struct texts *texts)
{
    list_clear(&texts->untyped, g_free);
}

const char *texts_at(const struct texts *texts, size_t index)
{
    return index < texts->count ? texts->items[index] : "";
}

double round_to_digits(double value, int digits)
{
    if (fabs(value) < LARGEST_WHOLE && value == trunc(value))
        return value + 0.0; /* adding zero drops the sign of -0 */
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    snprintf(text, sizeof text, "%.*g", digits, value);
    double rounded = g_ascii_strtod(text, NULL);
    return isfinite(rounded) ? rounded : NAN;
}

void numbers_add(struct numbers *numbers, const double *values, size_t count, int digits)
{
    numbers->values = g_renew(double, numbers->values, numbers->count + count);
    for (size_t i = 0; i < count; i++)
        numbers->values[numbers->count++] = round_to_digits(values[i], digits);
}

void numbers_copy(struct numbers *to, const struct numbers *from)
{
    numbers_clear(to);
    *to = (struct numbers){g_memdup2(from->values, from->count * sizeof(double)), from->count};
}

void numbers_clear(struct numbers *numbers)
{
    g_free(numbers->values);
    *numbers = (struct numbers){0};
}

double numbers_at(const struct numbers *numbers, size_t index)
{
    return index < numbers->count ? numbers->values[index] : NAN;
}

void number_grid_fill(struct number_grid *grid, const double *values, int rows, int columns,
                      int digits)
{
    number_grid_clear(grid);
    for (int row = 0; row < rows; row++)
        numbers_add(LIST_ADD(*grid, g_new0(struct numbers, 1)), values + row * columns,
                    (size_t)columns, digits);
}

void number_grid_copy(struct number_grid *to, const struct number_grid *from)
{
    number_grid_clear(to);
    FOR_EACH (row, *from)
        numbers_copy(LIST_ADD(*to, g_new0(struct numbers, 1)), row);
}

void number_grid_clear(struct number_grid *grid)
{
    FOR_EACH (row, *grid)
        numbers_clear(row);
    list_clear(&grid->untyped, g_free);
}

double number_grid_at(const struct number_grid *grid, size_t row, size_t column)
{
    return row < grid->count ? numbers_at(grid->items[row], column) : NAN;
}

void span_widen(struct span *span, const struct numbers *numbers, bool positive_only)
{
    for (size_t i = 0; i < numbers->count; i++) {
        double value = numbers->values[i];
        if (value > 0 || !positive_only) /* fmin() and fmax() pass over NAN */
            *span = (struct span){fmin(span->least, value), fmax(span->most, value)};
    }
}

void span_widen_by_grid(struct span *span, const struct number_grid *grid)
{
    FOR_EACH (row, *grid)
        span_widen(span, row, false);
}
