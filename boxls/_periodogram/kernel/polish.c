#include "polish.h"

static inline void copy_reach(Reach *reach, int box, const Profile *profile, int edge)
{
    int first = edge - VECTOR / 2;
    first += first < 0 ? profile->n_bins : 0;
    first -= first >= profile->n_bins ? profile->n_bins : 0;
    read_bins(profile, first, reach->s[box], reach->r[box]);
}

void polish_later(const Loops *loops, Batch *batch, const Profile *profile, Found found,
                  const Limits *limits)
{
    int i = batch->count++;
    batch->s[i] = found.box.s;
    batch->r[i] = found.box.r;
    batch->width[i] = found.box.width;
    batch->min_width[i] = limits->min_width;
    batch->max_width[i] = found.box.width > 0 ? limits->max_width : 0;
    copy_reach(&batch->left, i, profile, found.start);
    copy_reach(&batch->right, i, profile, found.start + (int)found.box.width);
    if (batch->count == BATCH)
        polish_now(loops, batch);
}

void polish_now(const Loops *loops, Batch *batch)
{
    float scores[BATCH];
    loops->polish(scores, batch);
    /* No box explains more than all of the variance, though rounded points can seem to. */
    for (int i = 0; i < batch->count; i++)
        *batch->scores++ = scores[i] < 1 ? scores[i] : 1;
    batch->count = 0;
}
