#include "clumps.h"

#include <math.h>
#include <stdlib.h>

/* The most of a bin that a clump spans. The blur that this adds is about as much as the smaller
 * tree saves. */
#define BINS_PER_CLUMP 0.75

/* Lengths are this times a power of two, which no round cadence equals. */
#define ODD_FACTOR 0.76393

/* With fewer points than this in the average clump, they are not worth their memory. */
#define POINTS_PER_CLUMP 1.5

double longest_clump(double bin_duration)
{
    return ODD_FACTOR * exp2(floor(log2(bin_duration * BINS_PER_CLUMP / ODD_FACTOR)));
}

static inline ptrdiff_t end_of_clump(const Series *series, ptrdiff_t first, double longest)
{
    ptrdiff_t end = first + 1;
    while (end < series->size && series->time[end] - series->time[first] <= longest)
        end++;
    return end;
}

bool make_clumps(const Series *series, double longest, Clumps *clumps)
{
    *clumps = (Clumps){.longest = longest, .series = *series};
    ptrdiff_t count = 0;
    for (ptrdiff_t first = 0; first < series->size; count++)
        first = end_of_clump(series, first, longest);
    if ((double)count * POINTS_PER_CLUMP > (double)series->size)
        return true;

    double *time = clumps->storage = malloc((size_t)count * (sizeof(double) + sizeof(Bin)));
    if (!time)
        return false;
    Bin *pairs = (Bin *)(time + count);
    for (ptrdiff_t i = 0, first = 0; i < count; i++) {
        ptrdiff_t end = end_of_clump(series, first, longest);
        time[i] = (series->time[first] + series->time[end - 1]) / 2;
        double s = 0, r = 0;
        for (; first < end; first++) {
            s += series->pairs[first].s;
            r += series->pairs[first].r;
        }
        pairs[i] = (Bin){(float)s, (float)r};
    }
    clumps->series = (Series){
        .size = count, .time = time, .pairs = pairs, .min_weight = series->min_weight};
    return true;
}
