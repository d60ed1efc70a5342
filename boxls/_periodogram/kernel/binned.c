/* The paper's algorithm: fold every point into bins, and try every run of bins. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "loops.h"

/* 0.07 * 100 is a little over 7, and must still mean 7 bins. */
#define WIDTH_SLACK 1e-9

/* Fill s_sum and r_sum with the sums up to each bin edge, for one turn and `extra` bins. */
static void fold_cumulative(const Series *series, double frequency, int n_bins, int extra,
                            double *s_sum, double *r_sum)
{
    memset(s_sum, 0, (size_t)(n_bins + 1) * sizeof *s_sum);
    memset(r_sum, 0, (size_t)(n_bins + 1) * sizeof *r_sum);
    for (ptrdiff_t i = 0; i < series->size; i++) {
        double cycles = series->time[i] * frequency;
        int bin = (int)((cycles - (double)(int64_t)cycles) * n_bins);
        s_sum[bin + 1] += series->signal[i];
        r_sum[bin + 1] += series->weight[i];
    }
    for (int edge = 1; edge <= n_bins; edge++) {
        s_sum[edge] += s_sum[edge - 1];
        r_sum[edge] += r_sum[edge - 1];
    }
    for (int edge = 1; edge <= extra; edge++) {
        s_sum[n_bins + edge] = s_sum[n_bins] + s_sum[edge];
        r_sum[n_bins + edge] = r_sum[n_bins] + r_sum[edge];
    }
}

bool binned_spectrum(const Loops *loops, const Series *series, const Trials *trials, int n_bins)
{
    double *buffer = NULL;
    int capacity = 0;
    for (ptrdiff_t i = 0; i < trials->size && !*trials->stop; i++) {
        int m = n_bins ? n_bins : bins_for(trials->q_min[i]);
        if (m > capacity) {
            free(buffer);
            capacity = m;
            buffer = malloc(5 * (size_t)m * sizeof *buffer);
            if (!buffer)
                return false;
        }
        double *s_sum = buffer, *r_sum = s_sum + 2 * m, *best = r_sum + 2 * m;

        /* Every whole number of bins inside the range or, if there is none, the nearest. */
        int shortest = (int)fmax(ceil(trials->q_min[i] * m - WIDTH_SLACK), 1);
        int longest = (int)fmin(floor(trials->q_max[i] * m + WIDTH_SLACK), m - 1);
        if (shortest > longest) {
            double middle = (trials->q_min[i] + trials->q_max[i]) / 2 * m;
            shortest = longest = (int)fmin(fmax(floor(middle + 0.5), 1), m - 1);
        }

        fold_cumulative(series, trials->frequency[i], m, longest, s_sum, r_sum);
        memset(best, 0, (size_t)m * sizeof *best);
        for (int width = shortest; width <= longest && !*trials->stop; width++)
            loops->scan_width(best, s_sum, r_sum, m, width, series->min_weight,
                              series->both_signs ? -INFINITY : 0);
        double score = 0;
        for (int start = 0; start < m; start++)
            score = best[start] > score ? best[start] : score;
        trials->score[i] = score;
    }
    free(buffer);
    return true;
}
