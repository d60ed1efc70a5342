/* Phases are spread over [0, 1), so one bucket for each point nearly sorts them. */
#include "phase_sort.h"

#include <stdlib.h>
#include <string.h>

/* Even sampling can pile points into one bucket, where insertion would take quadratic time. */
#define CROWDED_BUCKET 32

static double phase_of(double time, double frequency)
{
    double cycles = time * frequency;
    return cycles - (double)(int64_t)cycles;
}

static int compare_points(const void *left, const void *right)
{
    const PhasedPoint *a = left, *b = right;
    if (a->phase != b->phase)
        return a->phase < b->phase ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

void sort_by_phase(const Series *series, double frequency, PhasedPoint *sorted, ptrdiff_t *counts)
{
    ptrdiff_t size = series->size;
    memset(counts, 0, (size_t)(size + 1) * sizeof *counts);
    for (ptrdiff_t i = 0; i < size; i++)
        counts[(ptrdiff_t)(phase_of(series->time[i], frequency) * (double)size) + 1]++;
    for (ptrdiff_t bucket = 1; bucket <= size; bucket++)
        counts[bucket] += counts[bucket - 1];
    for (ptrdiff_t i = 0; i < size; i++) {
        double phase = phase_of(series->time[i], frequency);
        sorted[counts[(ptrdiff_t)(phase * (double)size)]++] = (PhasedPoint){phase, i};
    }

    for (ptrdiff_t bucket = 0, first = 0; bucket < size; first = counts[bucket++])
        if (counts[bucket] - first > CROWDED_BUCKET)
            qsort(sorted + first, (size_t)(counts[bucket] - first), sizeof *sorted, compare_points);
    for (ptrdiff_t i = 1; i < size; i++) {
        PhasedPoint point = sorted[i];
        ptrdiff_t place = i;
        for (; place > 0 && sorted[place - 1].phase > point.phase; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = point;
    }
}
