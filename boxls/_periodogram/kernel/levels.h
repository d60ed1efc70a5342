/* A folded profile at several resolutions, and the boxes in it. */
#ifndef BOXLS_LEVELS_H
#define BOXLS_LEVELS_H

#include "loops.h"

/* The profile with bins 2^level times as wide. */
typedef struct {
    const float *s, *r;
    int size, stride;
} Level;

typedef struct {
    int level, start, width;
    float s, r, score;
} Box;

typedef struct {
    int min_width, max_width; /* in bins of level 0 */
    Rules rules;
} Limits;

/* `index` may be up to one turn outside the level. */
static inline Bin bin_at(const Level *level, int index)
{
    index += index < 0 ? level->size : 0;
    index -= index >= level->size ? level->size : 0;
    return (Bin){level->s[index * level->stride], level->r[index * level->stride]};
}

/* The score of a box once its edges are placed as finely as the profile allows. */
float polish(const Level *levels, Box box, const Limits *limits);

#endif
