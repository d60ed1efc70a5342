/* The numerical core. It knows nothing of Python, and callers own the inputs and outputs.
 *
 * Notation follows Kovacs, Zucker & Mazeh (2002): a box holds the weight r = sum(w) and the
 * signal s = sum(w x), and its score is s^2 / (r (1 - r)), the square of Eq. 5.
 * docs/kernel.rst explains the design. */
#ifndef BOXLS_KERNEL_H
#define BOXLS_KERNEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Profiles stay within 32 MB, and their bins stay wider than the phase's last bit. */
#define MAX_BINS (1 << 22)

/* Past this many cycles in the baseline, the fixed-point phases of the fast fold overflow. */
#define MAX_CYCLES (1 << 25)

/* The fewest bins across the shortest box, unless the caller fixes their number. */
#define BINS_PER_BOX 5.5

/* Edges are never put between points closer than this share of the shortest box. Otherwise
 * round-off would decide whether points at one phase can be told apart. */
#define TIE_TOLERANCE 1e-6

/* In double precision, weights below this are round-off in sums that reach 1. */
#define WEIGHT_FLOOR 1e-13

typedef struct {
    float s, r;
} Bin;

typedef struct {
    ptrdiff_t size;
    const double *time;   /* ascending, and not negative */
    const double *signal; /* w x, which sums to 0 */
    const double *weight; /* w, which sums to 1 */
    const Bin *pairs;     /* the same two in single precision, for the fast method */
    double min_weight;    /* the least r of a box; positive */
    bool both_signs;      /* if false, only boxes with s > 0 count */
} Series;

typedef struct {
    ptrdiff_t size;
    const double *frequency;  /* in any order, though ascending is much quicker */
    const double *q_min;      /* the shortest box at each frequency, in phase */
    const double *q_max;      /* the longest */
    double *score;            /* output: the best box's score, or 0 if none qualifies */
    const volatile char *stop; /* another thread sets this to end the call early */
} Trials;

/* Where a box's edge may lie: anywhere between the phases of two neighbouring points. */
typedef struct {
    double before, after;
} Gap;

typedef struct {
    double score;
    Gap ingress, egress;
} ExactBox;

typedef struct Loops Loops;

/* The inner loops for the index-th instruction set that this processor has, best first;
 * NULL past the last. */
const Loops *available_loops(int index);
const char *loops_name(const Loops *loops);

/* The number of phase bins that resolves a box of length q_min, at most MAX_BINS. */
int bins_for(double q_min);

/* These return false if memory runs out. n_bins = 0 stands for bins_for(q_min). */
bool fast_spectrum(const Loops *loops, const Series *series, const Trials *trials);
bool binned_spectrum(const Loops *loops, const Series *series, const Trials *trials, int n_bins);
bool exact_spectrum(const Series *series, const Trials *trials, ExactBox *last_box);

#endif
