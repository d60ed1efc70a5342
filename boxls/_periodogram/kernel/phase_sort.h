/* Putting points in order of phase, in about linear time. */
#ifndef BOXLS_PHASE_SORT_H
#define BOXLS_PHASE_SORT_H

#include "kernel.h"

typedef struct {
    double phase;
    ptrdiff_t index;
} PhasedPoint;

/* `sorted` has room for every point, and `counts` for one more. */
void sort_by_phase(const Series *series, double frequency, PhasedPoint *sorted, ptrdiff_t *counts);

#endif
