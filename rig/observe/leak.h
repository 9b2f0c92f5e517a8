/* Light that reaches a cell of the shroud from its neighbours, and how the cells differ. */
#pragma once

#include "instruments/detector.h"

/* How one cell may differ from another, as standard uncertainties (assumed). */
#define VIEW_GAIN_UNCERTAINTY 0.005
#define VIEW_DARK_UNCERTAINTY_V 20e-6

/* The share of a neighbour's light that comes through a wall, and its relative uncertainty
 * (assumed). */
#define VIEW_LEAK_SHARE 5e-4
#define VIEW_LEAK_UNCERTAINTY 0.5

/* What the walls let through to a pixel from its four neighbours, of light by pixel_index(). */
double view_leak_v(const struct board *board, const double *levels_v, size_t pixel);

/* The sum of those neighbours' own light. */
double view_neighbours_v(const struct board *board, const double *levels_v, size_t pixel);

/*
 * The uncertainty of the dark between the pulses of a pixel with that mean light. Its cell's dark
 * level is its own, and its neighbours in the scan flash through the walls.
 */
double view_dark_uncertainty_v(const struct rig *rig, double mean_v);
