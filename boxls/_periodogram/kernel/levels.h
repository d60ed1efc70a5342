/* Ever coarser copies of a folded profile. */
#ifndef BOXLS_LEVELS_H
#define BOXLS_LEVELS_H

#include "profile.h"

#define MAX_LEVELS 24

/* Level l has bins 2^l times as wide as the profile's. It can be read in whole vectors, as it is
 * followed by a copy of its first bins, which also serves the boxes that wrap. */
typedef struct {
    const float *s, *r;
    int size;
} Level;

/* Room for build_levels, which the caller frees; NULL if memory runs out. */
float *levels_workspace(int n_bins);

/* Fill in levels[finest], and the following ones up to levels[coarsest] or the first of odd
 * size. `finest` is 1 or 2, or else both are 0. Returns the index of the last. */
int build_levels(const Loops *loops, const Profile *profile, int finest, int coarsest,
                 float *workspace, Level *levels);

#endif
