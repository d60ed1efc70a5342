/* Points that lie within a fraction of a bin of each other are folded as one. */
#ifndef BOXLS_CLUMPS_H
#define BOXLS_CLUMPS_H

#include "kernel.h"

typedef struct {
    double longest; /* the most time from a clump's first point to its last */
    Series series;  /* with only its times and pairs in use */
    void *storage;  /* NULL if clumps would save little, and `series` is the original */
} Clumps;

/* The value of `longest` that suits bins of this duration. It seldom changes. */
double longest_clump(double bin_duration);

/* Returns false if memory runs out. The caller frees `storage`. */
bool make_clumps(const Series *series, double longest, Clumps *clumps);

#endif
