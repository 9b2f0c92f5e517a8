#include "waveform/lit.h"

#include "waveform/pulses.h"

double lit_typical(const double *levels, size_t count, double floor)
{
    g_autofree struct weighted *lit = g_new(struct weighted, count + 1);
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        if (levels[i] >= floor)
            lit[found++] = (struct weighted){levels[i], levels[i]};
    return weighted_median(lit, found);
}

char lit_letter(enum palette palette, const double colours[3])
{
    static const char *const letters[] = {
        [PALETTE_ONE_COLOUR] = "########",
        [PALETTE_RED_GREEN] = "#RGA####",
        [PALETTE_RGB] = "#RGYBMCW",
    };
    double least = LIT_COLOUR_SHARE * fmax(colours[0], fmax(colours[1], colours[2]));
    return letters[palette]
                  [(colours[0] >= least) + 2 * (colours[1] >= least) + 4 * (colours[2] >= least)];
}
