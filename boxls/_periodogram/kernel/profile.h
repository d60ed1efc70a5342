/* The folded series. Its full resolution is needed only at the two edges of one box, so Words
 * are left as they are, and not even added up if their sum might overflow. */
#ifndef BOXLS_PROFILE_H
#define BOXLS_PROFILE_H

#include "loops.h"

typedef struct {
    int n_bins;
    const Bin *bins; /* the profile, or NULL if it is the sum of `parts` times `unit` */
    Parts parts;
    Bin unit;
} Profile;

/* VECTOR bins from `first` on, which is less than n_bins. They may wrap. */
static inline void read_bins(const Profile *profile, int first, float *restrict s,
                             float *restrict r)
{
    if (profile->bins) {
        for (int i = 0; i < VECTOR; i++) {
            s[i] = profile->bins[first + i].s;
            r[i] = profile->bins[first + i].r;
        }
        return;
    }
    int32_t s_sum[VECTOR], r_sum[VECTOR];
    sum_words(s_sum, r_sum, VECTOR, 1, first, profile->n_bins, &profile->parts);
    for (int i = 0; i < VECTOR; i++) {
        s[i] = (float)s_sum[i] * profile->unit.s;
        r[i] = (float)r_sum[i] * profile->unit.r;
    }
}

#endif
