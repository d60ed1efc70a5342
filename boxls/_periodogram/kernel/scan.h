/* Finding the best box in a folded profile. */
#ifndef BOXLS_SCAN_H
#define BOXLS_SCAN_H

#include "loops.h"

/* How many floats scan_profile needs as its workspace. */
size_t scan_workspace_size(int n_bins);

/* The score of the best box of min_width to max_width bins. n_bins comes from bins_for(), and
 * 1 <= min_width <= max_width < n_bins. */
float scan_profile(const Loops *loops, const Bin *profile, int n_bins, int min_width,
                   int max_width, Rules rules, float *workspace);

#endif
