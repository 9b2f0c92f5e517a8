/*
 * The checks, for inspection.c. One that ends in _look takes the picture stream's present stretch,
 * and one that ends in _finish completes its findings and its measurements. State is freed with
 * g_free(), unless there is a function for that.
 */
#pragma once

#include "inspect/inspection.h"

struct ghosting *ghosting_new(void);
void ghosting_look(struct inspection *inspection, const struct lit_picture *pictures, size_t count);
void ghosting_finish(struct inspection *inspection);

struct refresh *refresh_new(void);
void refresh_note_timer(struct inspection *inspection, unsigned vector, bool by_count,
                        uint32_t stack);
void refresh_look(struct inspection *inspection);
void refresh_finish(struct inspection *inspection);

/* The scan's usual period so far; NAN if there is none. */
double refresh_period_s(const struct inspection *inspection);

/* How many scan lines take turns in the present stretch. */
size_t refresh_count_lines(const struct scan *scan);

void uneven_rows_look(struct inspection *inspection);

struct pauses *pauses_new(void);
void pauses_free(struct pauses *pauses);
void pauses_look(struct inspection *inspection);
void pauses_finish(struct inspection *inspection);

struct overloads *overloads_new(void);
void overloads_free(struct overloads *overloads);
void overloads_note(struct inspection *inspection, const struct ammeter_reading *ammeter,
                    double since_s, double time_s);
void overloads_note_dimming(struct inspection *inspection, double time_s,
                            const struct dimming *dimming);
void overloads_finish(struct inspection *inspection);

/* Adds each current to the details, and the supply's to the measurements. */
void currents_list(struct inspection *inspection);

/* "pin D9", "U2 pin Q3", "the LED at row 2, column 5", for g_free(). */
char *currents_name(const struct inspection *inspection, const struct ammeter_reading *ammeter);

struct conflicts *conflicts_new(void);
void conflicts_note_taken(struct inspection *inspection, double time_s, int pin,
                          const char *peripheral, enum takeover_event event, uint32_t stack);
void conflicts_note_fight(struct inspection *inspection, const struct ammeter_reading *ammeter,
                          double since_s, double time_s);
void conflicts_finish(struct inspection *inspection);

struct bus_faults *bus_faults_new(void);
void bus_faults_free(struct bus_faults *faults);
void bus_faults_note(struct inspection *inspection, double time_s, const struct bus_report *report);
void bus_faults_finish(struct inspection *inspection);

void dark_display_finish(struct inspection *inspection);
