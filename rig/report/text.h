/* Making users' text safe for each kind of output. The caller frees what is returned. */
#pragma once

#include <glib.h>

/* Valid UTF-8 on one line, with no character that controls a terminal or that XML forbids. */
char *text_printable(const char *text);

/* As text_printable(), and line ends are kept. */
char *text_printable_lines(const char *text);

/* Columns that printable text takes on a terminal. */
int text_width(const char *text);

/* A short run of lower-case ASCII letters, digits and dashes, for a file name. Never empty. */
char *text_slug(const char *text);

/* Appends HTML or XML. The format is markup; every argument is escaped. */
void text_markup(GString *out, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Appends a quoted CSV cell that no spreadsheet takes for a formula. */
void text_csv_cell(GString *out, const char *text);

/* Appends a number for a CSV file, or nothing for NAN. */
void text_csv_number(GString *out, double value);

/* Appends a gnuplot string constant, in which nothing is substituted or run. */
void text_gnuplot_string(GString *out, const char *text);

/* Appends the line `name = "text"`. */
void text_gnuplot_variable(GString *out, const char *name, const char *text);
