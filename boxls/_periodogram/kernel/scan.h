/* Finding the best box in a folded profile, with edges good to four bins. */
#ifndef BOXLS_SCAN_H
#define BOXLS_SCAN_H

#include "edges.h"
#include "levels.h"

typedef struct {
    Box box;   /* of no width if none qualifies */
    int start; /* in bins of the profile */
} Found;

/* 1 <= min_width <= max_width < n_bins, and the workspace is levels_workspace's. */
Found scan_profile(const Loops *loops, const Profile *profile, const Limits *limits,
                   float *workspace);

#endif
