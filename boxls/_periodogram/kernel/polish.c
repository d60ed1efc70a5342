/* Place the winning box's edges: one level finer at a time, and at last by half a bin. */
#include "levels.h"

/* The ways to move two edges out by -1, 0 or 1 steps, as vectors. */
#define N_MOVES 8
static const float LEFT[N_MOVES] = {-1, -1, -1, 0, 0, 1, 1, 1};
static const float RIGHT[N_MOVES] = {-1, 0, 1, -1, 1, -1, 0, 1};

/* What a box gains as one edge moves: sums of c s, c r and c^2 r, where c is a bin's share. */
typedef struct {
    float s, r, r2;
} Gain;

static inline Gain gain_of(float move, float step, Bin inner, Bin outer)
{
    float out = move > 0 ? step : 0, in = move < 0 ? step : 0;
    return (Gain){out * outer.s - in * inner.s, out * outer.r - in * inner.r,
                  out * out * outer.r - in * (2 - in) * inner.r};
}

/* Make the best move of `step` bins, 1 or 1/2. A bin that is half in counts half. That is the
 * least-squares fit of a box with soft edges, which is what the fold's blur makes of a box. */
static inline Box move_edges(const Level *level, Box box, float step, const Limits *limits)
{
    int end = box.start + box.width;
    Bin before = bin_at(level, box.start - 1), first = bin_at(level, box.start);
    Bin last = bin_at(level, end - 1), after = bin_at(level, end);
    float bin_width = (float)(1 << box.level);
    float min_width = (float)limits->min_width, max_width = (float)limits->max_width;
    /* A box that has shed nearly all of its weight holds only round-off. */
    float min_weight = box.r * OUTSIDE_FLOOR, min_signal = limits->rules.min_signal;
    min_weight = min_weight > limits->rules.min_weight ? min_weight : limits->rules.min_weight;

    float s[N_MOVES], r[N_MOVES], score[N_MOVES];
    int32_t best = 0;
    UNROLL(1) /* Unrolled, the loop would not be vectorised. */
    for (int k = 0; k < N_MOVES; k++) {
        Gain left = gain_of(LEFT[k], step, first, before);
        Gain right = gain_of(RIGHT[k], step, last, after);
        float width = ((float)box.width + step * (LEFT[k] + RIGHT[k])) * bin_width;
        s[k] = box.s + left.s + right.s;
        r[k] = box.r + left.r + right.r;
        float variance = box.r + left.r2 + right.r2 - r[k] * r[k], least = r[k] * OUTSIDE_FLOOR;
        float signal = s[k] > min_signal ? s[k] : min_signal;
        float value = signal * signal / (variance > least ? variance : least);
        score[k] = ((width >= min_width) & (width <= max_width) & (r[k] >= min_weight)) ? value : 0;
        best = larger_key(best, key_of(score[k], k));
    }
    int k = best & (N_MOVES - 1);
    if (!(score[k] > box.score))
        return box;
    int start = box.start - (int)LEFT[k];
    return (Box){.level = box.level,
                 .start = start < 0 ? start + level->size : start,
                 .width = box.width + (int)(LEFT[k] + RIGHT[k]),
                 .s = s[k],
                 .r = r[k],
                 .score = score[k]};
}

float polish(const Level *levels, Box box, const Limits *limits)
{
    while (box.level > 0) {
        box.level--;
        box.start *= 2;
        box.width *= 2;
        box = move_edges(&levels[box.level], box, 1, limits);
        box.start -= box.start >= levels[box.level].size ? levels[box.level].size : 0;
    }
    return box.score > 0 ? move_edges(&levels[0], box, 0.5f, limits).score : 0;
}
