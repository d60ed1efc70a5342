/* Placing the winning box's edges by two bins, by one and by a half. Each step must wait for the
 * last, so the boxes of several frequencies are collected, and take their steps together. */
#ifndef BOXLS_POLISH_H
#define BOXLS_POLISH_H

#include "scan.h"

#define BATCH 16

/* The bins that an edge can reach, from inside the box outward. It starts in their middle. */
typedef struct {
    float s[VECTOR][BATCH], r[VECTOR][BATCH];
} Reach;

/* Start from a zeroed Batch with `rules` and `scores` set. */
typedef struct {
    Rules rules;
    double *scores; /* where the next box's score goes */
    int count;
    float s[BATCH], r[BATCH], width[BATCH], min_width[BATCH], max_width[BATCH];
    Reach left, right;
} Batch;

/* Copy what is needed of the profile, and polish the batch if it is then full. */
void polish_later(Batch *batch, const Profile *profile, Found found, const Limits *limits);

/* Write the scores of the boxes that are waiting. */
void polish_now(Batch *batch);

#endif
