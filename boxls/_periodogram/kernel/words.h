/* Points rounded to whole numbers, so that a bin's two sums fit in one 32-bit word. Words take
 * half the time and memory of floats, and their sums are exact until they overflow. */
#ifndef BOXLS_WORDS_H
#define BOXLS_WORDS_H

#include "loops.h"

#define N_LAGS 3

typedef struct {
    Word *words; /* one for each point; NULL if rounding would not serve this series */
    Bin unit;    /* what 1 stands for in each half of a word */
    /* Any this many points can share a bin without overflow. */
    double capacity;
    /* For a few lags, the least time from a point to the one that many places later. */
    double closest[N_LAGS];
} Words;

/* The series may be clumps, of n_observed points in all. Returns false if memory runs out.
 * The caller frees `words`. */
bool round_to_words(const Series *series, ptrdiff_t n_observed, Words *words);

/* The most points that a stretch of time this long can hold. */
double most_points_within(const Words *words, double duration);

#endif
