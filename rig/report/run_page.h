/* The sections of a page on one record: a run's report, or a unit's calibration report. */
#pragma once

#include "report/page.h"

/* The verdict, what went wrong, and what was tested with what. */
void run_page_head(struct page *page, const struct record *record);

/* A test's message, its repeated attempts and its notes. */
void run_page_remarks(struct page *page, const struct result *test);

void run_page_facts(struct page *page, const struct record *record);
void run_page_measurements(struct page *page, const struct result *test);
void run_page_tests(struct page *page, const struct record *record);

/* In place of run_page_tests(): maps, as-found and as-left values, and the stored constants. */
void calibration_page_body(struct page *page, const struct record *record);
