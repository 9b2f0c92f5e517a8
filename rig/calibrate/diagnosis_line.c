/* The LEDs that share a row's or a column's net, and blaming one of them for the others' glow. */
#include "calibrate/diagnosis.h"
#include "calibrate/findings.h"

size_t diagnosis_line_of(const struct survey *survey, size_t pixel, enum matrix_axis axis,
                         size_t *pixels)
{
    size_t count = 0;
    for (size_t i = 0; i < board_pixels(survey->board); i++)
        if (survey->leds[i].part && survey->leds[i].nets[axis] == survey->leds[pixel].nets[axis])
            pixels[count++] = i;
    return count;
}

void diagnosis_blame(struct survey *survey, size_t pixel, enum matrix_axis axis, double glow)
{
    findings_report(
        survey, survey_is_dark(survey, pixel) ? BOARD_FAULT_SHORTED_LED : BOARD_FAULT_LEAKY_LED,
        pixel, "%.0f%% of the usual light, and the rest of its %s glows at %.0f%% when off",
        100 * fmax(survey->shares[pixel], 0), axis == MATRIX_ROWS ? "row" : "column", 100 * glow);
    size_t line[SURVEY_MOST_PIXELS];
    for (size_t i = diagnosis_line_of(survey, pixel, axis, line); i-- > 0;)
        survey->explained[line[i]] |= line[i] == pixel || !survey_is_dark(survey, line[i]);
}
