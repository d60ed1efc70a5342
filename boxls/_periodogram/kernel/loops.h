/* The inner loops, which loops.c compiles once for each instruction set. */
#ifndef BOXLS_LOOPS_H
#define BOXLS_LOOPS_H

#include <string.h>

#include "kernel.h"

/* Loops run over whole blocks, so they need no scalar tail. A block of Bins fills eight AVX2
 * registers, as do two blocks of Words. Every profile is followed by a copy of that many of its
 * first bytes, so a block may start at any bin without wrapping. */
#define BLOCK 32
#define WRAP_BYTES (BLOCK * sizeof(Bin))

/* Coarser copies of a profile are read in whole vectors of this many floats. */
#define VECTOR 8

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
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define VECTOR_OF(bytes) __attribute__((vector_size(bytes), aligned(4), may_alias))
#else
#define UNROLL(count)
#define ALWAYS_INLINE inline
#define VECTOR_OF(bytes)
#endif

/* A bin in whole units: s in the upper half and r in the lower, so one addition serves both. */
typedef uint32_t Word;
#define WORD_LIMIT INT16_MAX

/* A sum of rotated profiles, whose bin i is that of profiles[c][(i + offsets[c]) % n_bins]. */
typedef struct {
    int count;
    const void *profiles[MAX_CHILDREN];
    int offsets[MAX_CHILDREN];
} Parts;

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

typedef struct Batch Batch;

struct Loops {
    const char *name;
    /* Add points to a profile, at the phases (time - centre) * frequency. */
    void (*fold)(Bin *profile, int n_bins, const double *time, const Bin *pairs, ptrdiff_t size,
                 double centre, double frequency);
    void (*fold_words)(Word *profile, int n_bins, const double *time, const Word *words,
                       ptrdiff_t size, double centre, double frequency);
    /* Sum parts of Bins, of Words, and of Words whose sum may be too large for a Word. */
    void (*merge)(Bin *profile, int n_bins, const Parts *parts);
    void (*merge_words)(Word *profile, int n_bins, const Parts *parts);
    void (*widen)(Bin *profile, int n_bins, const Parts *parts, Bin unit);
    /* The same as widen followed by one halving or two, which is what `level` says. */
    void (*coarsen)(float *s, float *r, int n_bins, const Parts *parts, Bin unit, int level);
    /* Add neighbouring bins in pairs, to give `size` bins with s and r in separate arrays. */
    void (*halve_profile)(float *s, float *r, const Bin *profile, int size);
    void (*halve)(float *coarse, const float *fine, int size);
    /* The best box of two or three bins that starts in the first `size` bins. Each width has its
     * own least weight. The position in the key is twice the start, and 1 more for three bins. */
    int32_t (*scan)(const float *s, const float *r, int size, float min_signal,
                    const float min_weight[2]);
    /* The same for a search's boxes. The position is the start. */
    int32_t (*scan_matched)(const float *s, const float *r, int size, const Widths *widths);
    /* The score of each box of a batch, once its edges are placed; see polish.h. */
    void (*polish)(float *scores, const Batch *batch);
    /* For the binned method: raise best[i] to the score of the box from edge i to i + width. */
    void (*scan_width)(double *best, const double *s_sum, const double *r_sum, int n_bins,
                       int width, double min_weight, double min_signal);
};

/* A vector that straddles two cache lines takes twice as long to load or store. */
static inline void *next_cache_line(void *address)
{
    return (char *)address + (CACHE_LINE - (uintptr_t)address % CACHE_LINE) % CACHE_LINE;
}

static inline Word word_of(int32_t s, int32_t r)
{
    return (Word)s << 16 | (Word)r;
}

static inline int32_t signal_of(Word word)
{
    return (int32_t)word >> 16;
}

static inline int32_t weight_of(Word word)
{
    return (int32_t)(word & 0xffff);
}

/* Where a part's bin `index` lies in its own profile. */
static inline int rotated(const Parts *parts, int c, int index, int n_bins)
{
    index += parts->offsets[c];
    return index < n_bins ? index : index - n_bins;
}

/* `count` bins of a sum of parts of Words, from bin `first` on; at most two blocks. */
static inline void sum_words(int32_t *restrict s, int32_t *restrict r, int count, int first,
                             int n_bins, const Parts *parts)
{
    for (int i = 0; i < count; i++)
        s[i] = r[i] = 0;
    for (int c = 0; c < parts->count; c++) {
        const Word *words = (const Word *)parts->profiles[c] + rotated(parts, c, first, n_bins);
        UNROLL(1) /* Unrolled, the loop would not be vectorised. */
        for (int i = 0; i < count; i++) {
            s[i] += signal_of(words[i]);
            r[i] += weight_of(words[i]);
        }
    }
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
