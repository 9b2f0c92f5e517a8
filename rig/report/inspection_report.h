/* The report of `pixelrig inspect`, drawn from the record's "inspection" and its findings. */
#pragma once

#include <stdio.h>

#include "record/wording.h"
#include "report/page.h"

bool inspection_page_write(const struct record *record, const char *folder, char **warning,
                           GError **error);
void inspection_print(const struct record *record, FILE *stream);

/* What both say, from inspection_summary.c. The caller frees each char *. */
const struct inspection_details *inspection_details_of(const struct record *record);
const struct result *inspection_test_of(const struct record *record);
char *inspection_subject(const struct record *record);
struct phrase inspection_verdict(const struct record *record);

/* led_panel.c: displays as SVG. */
void panel_animation(struct page *page, const struct inspection_details *details);
void panel_filmstrip(struct page *page,
                     const struct inspection_details *details); /* after the animation */
void panel_brightness_map(struct page *page, const struct inspection_details *details);
void panel_ghost_map(struct page *page, const struct inspection_details *details);

/* timing_plot.c: a finding's "timing". */
void timing_plot(struct page *page, const struct timing_diagram *timing);
