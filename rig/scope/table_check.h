/* Tables of numbers that would be misread if each row were taken as one sample of light. */
#pragma once

#include "scope/capture.h"
#include "scope/header.h"

/* The caller puts the file's name before each error. */

/* Fails if the samples run along a few long rows. `rows` is as for table_find(). */
bool table_check_upright(const GPtrArray *rows, GError **error);

/* `surveys` has one for each column. What is only likely to be wrong gets a warning. */
bool table_check(const struct table *table, const struct header *header,
                 const struct table_survey *surveys, const struct capture_options *options,
                 struct capture *capture, GError **error);
