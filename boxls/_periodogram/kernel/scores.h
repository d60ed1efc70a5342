/* The score of a box, in the forms that the scans need. */
#ifndef BOXLS_SCORES_H
#define BOXLS_SCORES_H

#include <string.h>

#include "kernel.h"

/* A scan returns a score and its position in one integer, the position in these low bits. */
#define POSITION_BITS 11
#define MAX_STRETCH (1 << POSITION_BITS)

/* In single precision, 1 - r below this is round-off. */
#define OUTSIDE_FLOOR 1e-5f

/* Which boxes count. */
typedef struct {
    float min_weight;
    float min_signal; /* 0 for one sign, minus infinity for both */
} Rules;

/* How boxes of two, three and four bins are scored in a search; see matched.h. */
typedef struct {
    float gain[3], bonus[3];
    float min_weight;
} Widths;

static inline float box_score(float s, float r, Rules rules)
{
    float signal = s > rules.min_signal ? s : rules.min_signal;
    float outside = 1 - r > OUTSIDE_FLOOR ? 1 - r : OUTSIDE_FLOOR;
    float score = signal * signal / (r * outside);
    return r >= rules.min_weight ? score : 0;
}

static inline float matched_score(float s, float r, const Widths *widths, int k)
{
    float score = widths->gain[k] * s * s / r + widths->bonus[k];
    return ((s > 0) & (r >= widths->min_weight)) ? score : 0;
}

static inline int32_t bits_of(float value)
{
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* A score and its position in one integer. Positive floats order as their bits do, and an
 * integer maximum vectorises without -ffast-math. */
static inline int32_t key_of(float score, int position)
{
    return (bits_of(score) & -MAX_STRETCH) | position;
}

static inline int32_t larger_key(int32_t a, int32_t b)
{
    return a > b ? a : b;
}

/* Written with selections alone, so that loops over it vectorise. */
static inline double precise_box_score(double s, double r, double min_weight, double min_signal)
{
    double signal = s > min_signal ? s : min_signal;
    double score = signal * signal / (r * (1 - r));
    return ((r >= min_weight) & (1 - r >= WEIGHT_FLOOR)) ? score : 0;
}

#endif
