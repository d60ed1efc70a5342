/* One step in placing a box's edges: each moves in, stays or moves out, whichever fits best. */
#ifndef BOXLS_EDGES_H
#define BOXLS_EDGES_H

#include "loops.h"

/* Widths are in bins of the profile. */
typedef struct {
    float min_width, max_width;
    Rules rules;
} Limits;

typedef struct {
    float s, r, width;
} Box;

/* The bins on the two sides of an edge. */
typedef struct {
    Bin inner, outer;
} Edge;

typedef struct {
    Box box;
    float score;     /* 0 if no box qualifies */
    int left, right; /* 1 for out, -1 for in */
} Move;

/* What a box gains as one edge moves: sums of c s, c r and c^2 r, where c is a bin's share. */
typedef struct {
    float s, r, r2;
} Gain;

/* By masks, as compilers would make branches of a selection, and these cannot be predicted. */
static ALWAYS_INLINE float choose(int move, float in, float still, float out)
{
    int32_t is_in = -(move < 0), is_out = -(move > 0);
    int32_t bits = (bits_of(in) & is_in) | (bits_of(out) & is_out) |
                   (bits_of(still) & ~(is_in | is_out));
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static ALWAYS_INLINE Gain gain_of(Edge edge, int move, float share)
{
    Gain out = {share * edge.outer.s, share * edge.outer.r, share * share * edge.outer.r};
    Gain in = {-share * edge.inner.s, -share * edge.inner.r, -share * (2 - share) * edge.inner.r};
    /* Adding minus zero changes nothing, so the compiler may drop it. */
    return (Gain){choose(move, in.s, -0.0f, out.s), choose(move, in.r, -0.0f, out.r),
                  choose(move, in.r2, -0.0f, out.r2)};
}

static ALWAYS_INLINE Move try_move(Box box, Edge left_edge, Edge right_edge, int left, int right,
                                   float bin_width, float share, Limits limits)
{
    Gain a = gain_of(left_edge, left, share), b = gain_of(right_edge, right, share);
    float s = box.s + a.s + b.s, r = box.r + a.r + b.r;
    float width = box.width + (float)(left + right) * (share * bin_width);
    float variance = box.r + a.r2 + b.r2 - r * r, least = r * OUTSIDE_FLOOR;
    float signal = s > limits.rules.min_signal ? s : limits.rules.min_signal;
    float score = signal * signal / (variance > least ? variance : least);
    /* A box that has shed nearly all of its weight holds only round-off. */
    float lightest = box.r * OUTSIDE_FLOOR;
    lightest = lightest > limits.rules.min_weight ? lightest : limits.rules.min_weight;
    bool counts = (width >= limits.min_width) & (width <= limits.max_width) & (r >= lightest);
    return (Move){{s, r, width}, counts ? score : 0, left, right};
}

/* The best move by a `share` of a bin, 1 or 1/2. A bin that is half in counts half. That is the
 * least-squares fit of a box with soft edges, which is what the fold's blur makes of a box.
 * It has no branches, so a loop over boxes vectorises. */
static ALWAYS_INLINE Move best_move(Box box, Edge left_edge, Edge right_edge, float bin_width,
                                    float share, Limits limits)
{
    int32_t best = 0;
    UNROLL(9)
    for (int k = 0; k < 9; k++) {
        int left = k / 3 - 1, right = k % 3 - 1;
        Move move = try_move(box, left_edge, right_edge, left, right, bin_width, share, limits);
        /* In a tie, the edges stay. */
        int position = (left == 0 && right == 0) << 4 | (left + 1) << 2 | (right + 1);
        best = larger_key(best, key_of(move.score, position));
    }
    return try_move(box, left_edge, right_edge, (best >> 2 & 3) - 1, (best & 3) - 1, bin_width,
                    share, limits);
}

#endif
