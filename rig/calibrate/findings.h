/* Findings, each with the parts and pins to inspect, as the board's drawing names them. */
#pragma once

#include "calibrate/survey.h"
#include "faults/board_fault.h"

/*
 * Adds a finding at a pixel of the survey, or at its row or column, as the kind has it. One that is
 * there already only gains the places to inspect: a line may run through several modules.
 */
struct finding *findings_report(const struct survey *survey, enum board_fault_kind kind,
                                size_t pixel, const char *evidence, ...) G_GNUC_PRINTF(4, 5);

/* The same for one LED, with no survey. */
struct finding *inspect_report_led(struct job *job, enum board_fault_kind kind, int plane,
                                   struct pixel pixel, const char *evidence);

void findings_report_silence(struct job *job);
void inspect_report_darkness(struct job *job, int plane);

/* Whether what drives the net, through any resistors, is too weak to light an LED while off. */
bool findings_line_is_slack(const struct board *board, int net);
