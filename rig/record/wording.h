/* Formats the parts of a record as text, alike in every output. The caller frees each char *. */
#pragma once

#include "base/quantity.h"
#include "record/record.h"

/* A short text that is returned by value. phrase_of(...).text lasts to the end of its expression.
 */
struct phrase {
    char text[96];
};

struct phrase phrase_of(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* For a sentence: three significant digits and an SI prefix, as in "41.3 us". */
struct phrase format_si(double value, enum unit unit);

/* For a sentence: 0.041 is "4.1%", and 0.41 is "41%". */
struct phrase format_percent(double fraction);

/* The value to the last place of its uncertainty, which keeps one digit, or two from a 1 or a 2. */
struct phrase wording_rounded(double value, double uncertainty);

/* A measurement's value, with more digits where rounding would carry it across a limit. */
struct phrase wording_value(const struct measurement *measurement);

/* "" if it has none. */
struct phrase wording_uncertainty(double uncertainty);

/* "30 to 40", "at least 30", "at most 10", "exactly 0" or "". */
struct phrase wording_limits_of(const struct measurement *measurement);

/* "refresh_hz at light 2 uA is 28.1 Hz; the limit is at least 30" */
char *wording_measurement(const struct measurement *measurement);

/* A sweep point: "light 2 uA, row 3", or "". The key `without` (or NULL) is left out. */
char *wording_point(const struct dictionary *at, const char *without);

/* The heading of an entry of a test's "printed". The caller frees it. */
char *wording_printed(const struct printed_output *printed);

/* "row 2, column 5", "column 5", or "". */
struct phrase wording_place(const struct finding *finding);

/* "dead-led at row 2, column 5 (cannot be told from ...): inspect ..." */
char *wording_finding(const struct finding *finding);

/* Why a test did not pass, in a line. */
char *wording_cause(const struct result *test);

/* "7 passed, 1 failed" */
char *wording_tally(const struct record *record);

/* "my-board, classic, serial A-7" */
char *wording_subject(const struct record *record);

/* "2026-01-05 10:00 UTC", or "". */
struct phrase wording_date(const struct record *record);

/* The plural's "s", or "". */
const char *wording_plural(size_t count);
