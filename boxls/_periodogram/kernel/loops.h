/* The inner loops, which loops.c compiles once for each instruction set. */
#ifndef BOXLS_LOOPS_H
#define BOXLS_LOOPS_H

#include "parts.h"
#include "scores.h"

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
    /* The best box that starts in the first `size` bins, among those of two bins, of three, or
     * both. The position in the key is twice the start, and 1 more for three bins. */
    int32_t (*scan)(const float *s, const float *r, int size, bool with_two, bool with_three,
                    Rules rules);
    /* The same for a search's boxes. The position is the start. */
    int32_t (*scan_matched)(const float *s, const float *r, int size, const Widths *widths);
    /* The score of each box of a batch, once its edges are placed; see polish.h. */
    void (*polish)(float *scores, const Batch *batch);
    /* For the binned method: raise best[i] to the score of the box from edge i to i + width. */
    void (*scan_width)(double *best, const double *s_sum, const double *r_sum, int n_bins,
                       int width, double min_weight, double min_signal);
};

#endif
