/* The inner loops, which loops.c compiles once for each instruction set. */
#ifndef BOXLS_LOOPS_H
#define BOXLS_LOOPS_H

#include <string.h>

#include "kernel.h"

/* Loops run over whole blocks, so they need no scalar tail. A block of bins fills eight AVX2
 * registers. Every profile is followed by a copy of its first block, so a block may start at
 * any bin without wrapping. */
#define BLOCK 32

#define MAX_CHILDREN 16

#define CACHE_LINE 64

/* A scan returns a score and its position in one integer, the position in these low bits. */
#define POSITION_BITS 11
#define MAX_STRETCH (1 << POSITION_BITS)

/* In single precision, 1 - r below this is round-off. */
#define OUTSIDE_FLOOR 1e-5f

#if defined(__GNUC__)
#define PRAGMA(text) _Pragma(#text)
#define UNROLL(count) PRAGMA(GCC unroll count)
#define VECTOR_OF(bytes) __attribute__((vector_size(bytes), aligned(4), may_alias))
#else
#define UNROLL(count)
#define VECTOR_OF(bytes)
#endif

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

struct Loops {
    const char *name;
    /* Add points to a profile, at the phases (time - centre) * frequency. */
    void (*fold)(Bin *profile, int n_bins, const double *time, const Bin *pairs, ptrdiff_t size,
                 double centre, double frequency);
    /* profile[i] = the sum over c of children[c][(i + offsets[c]) % n_bins]. */
    void (*merge)(Bin *profile, int n_bins, const Bin *const *children, const int *offsets,
                  int n_children);
    /* Add neighbouring bins in pairs, to give `size` bins with s and r in separate arrays. */
    void (*halve_profile)(float *s, float *r, const Bin *profile, int size);
    void (*halve)(float *coarse, const float *fine, int size);
    /* The best box of four bins, or of three or four, that starts in the first `size` bins. */
    int32_t (*scan)(const float *s, const float *r, int size, bool with_three, Rules rules);
    /* The same for a search's boxes. */
    int32_t (*scan_matched)(const float *s, const float *r, int size, const Widths *widths);
    /* For the binned method: raise best[i] to the score of the box from edge i to i + width. */
    void (*scan_width)(double *best, const double *s_sum, const double *r_sum, int n_bins,
                       int width, double min_weight, double min_signal);
};

/* A vector that straddles two cache lines takes twice as long to load or store. */
static inline void *next_cache_line(void *address)
{
    return (char *)address + (CACHE_LINE - (uintptr_t)address % CACHE_LINE) % CACHE_LINE;
}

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

/* A score and its position in one integer. Positive floats order as their bits do, and an
 * integer maximum vectorises without -ffast-math. */
static inline int32_t key_of(float score, int position)
{
    int32_t bits;
    memcpy(&bits, &score, sizeof bits);
    return (bits & -MAX_STRETCH) | position;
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
