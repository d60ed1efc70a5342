#include "words.h"

#include <math.h>
#include <stdlib.h>

/* A light point's weight and the scatter of its signal, in units. Rounding then adds under 0.1%
 * to the variance of a box, and a bin has room for some 600 points. */
#define UNITS_PER_WEIGHT 32
#define UNITS_PER_SIGMA 16

/* Series with fewer points than this have room to spare, and are rounded more finely. */
#define FEW_POINTS 512

/* The lightest box that counts must be weighed to a few percent. */
#define UNITS_PER_BOX 16

/* Points are tallied by their size in steps of this, and larger ones are summed. */
#define SIZE_STEP 4
#define N_SIZES 256

/* Running sums keep this many bits below the unit. */
#define FRACTION_BITS 24

static const int LAGS[N_LAGS] = {1, 4, 32};

/* Units for each 1 of signal and of weight. Returns false if a point would not fit a word. */
static bool choose_scales(const Series *series, double n_observed, double *s_scale, double *r_scale)
{
    double squares = 0, total = 0, inverses = 0, count = (double)series->size;
    float lightest = INFINITY, heaviest = 0, largest = 0;
    for (ptrdiff_t i = 0; i < series->size; i++) {
        Bin pair = series->pairs[i];
        squares += (double)pair.s * pair.s;
        total += pair.r;
        inverses += pair.r > 0 ? 1 / pair.r : 0;
        lightest = pair.r < lightest ? pair.r : lightest;
        heaviest = pair.r > heaviest ? pair.r : heaviest;
        largest = fabsf(pair.s) > largest ? fabsf(pair.s) : largest;
    }
    if (!(squares > 0 && squares < INFINITY && inverses > 0 && lightest >= 0))
        return false;
    /* Light points suffer most from rounding, and the harmonic mean follows them. */
    double light = count / inverses, finer = ceil(FEW_POINTS / count);
    double scale = fmax(UNITS_PER_WEIGHT * finer / light,
                        UNITS_PER_BOX / fmax(series->min_weight, lightest));
    /* The mean observation weighs a whole number, so that equal weights are not rounded at all,
     * and a box of exactly the least weight still counts. */
    *r_scale = fmax(floor(scale * total / n_observed + 0.5), 1) * n_observed / total;
    *s_scale = UNITS_PER_SIGMA * finer / sqrt(squares * light / total);
    return heaviest * *r_scale < WORD_LIMIT - 1 && largest * *s_scale < WORD_LIMIT - 1;
}

/* Each point hands its rounding error on to the next, so a run of points errs no more than one
 * does, and equal values have no bias. `carry` stays between 0 and one unit. */
static inline int32_t round_with_carry(double value, int64_t *carry)
{
    const int64_t unit = INT64_C(1) << FRACTION_BITS;
    int64_t sum = *carry + (int64_t)(value * (double)unit);
    *carry = sum & (unit - 1);
    return (int32_t)(sum >> FRACTION_BITS);
}

/* How many of the largest points fit in one bin. Any others as many then fit too. */
static double capacity_of(const Word *words, ptrdiff_t size)
{
    ptrdiff_t tally[N_SIZES] = {0};
    double room = WORD_LIMIT, capacity = 0;
    for (ptrdiff_t i = 0; i < size; i++) {
        int32_t s = abs(signal_of(words[i])), r = weight_of(words[i]), larger = s > r ? s : r;
        if (larger < N_SIZES * SIZE_STEP) {
            tally[larger / SIZE_STEP]++;
        } else {
            room -= larger;
            capacity++;
        }
    }
    if (room < 0)
        return 0;
    for (int step = N_SIZES - 1; step >= 0; step--) {
        double each = (step + 1) * SIZE_STEP;
        if ((double)tally[step] * each > room)
            return capacity + floor(room / each);
        room -= (double)tally[step] * each;
        capacity += (double)tally[step];
    }
    return capacity;
}

static double closest_at(const Series *series, int lag)
{
    /* Several minima, as each comparison would otherwise wait for the last. */
    double least[4] = {INFINITY, INFINITY, INFINITY, INFINITY};
    const double *time = series->time;
    ptrdiff_t i = lag;
    for (; i + 4 <= series->size; i += 4)
        for (int k = 0; k < 4; k++) {
            double step = time[i + k] - time[i + k - lag];
            least[k] = least[k] < step ? least[k] : step;
        }
    for (; i < series->size; i++)
        least[0] = fmin(least[0], time[i] - time[i - lag]);
    return fmin(fmin(least[0], least[1]), fmin(least[2], least[3]));
}

bool round_to_words(const Series *series, ptrdiff_t n_observed, Words *words)
{
    *words = (Words){0};
    double s_scale, r_scale;
    if (!choose_scales(series, (double)n_observed, &s_scale, &r_scale))
        return true;
    words->words = malloc((size_t)series->size * sizeof(Word));
    if (!words->words)
        return false;
    int64_t s_carry = INT64_C(1) << (FRACTION_BITS - 1), r_carry = s_carry;
    for (ptrdiff_t i = 0; i < series->size; i++)
        words->words[i] = word_of(round_with_carry(series->pairs[i].s * s_scale, &s_carry),
                                  round_with_carry(series->pairs[i].r * r_scale, &r_carry));
    words->unit = (Bin){(float)(1 / s_scale), (float)(1 / r_scale)};
    words->capacity = capacity_of(words->words, series->size);
    for (int k = 0; k < N_LAGS; k++)
        words->closest[k] = closest_at(series, LAGS[k]);
    return true;
}

double most_points_within(const Words *words, double duration)
{
    double most = INFINITY;
    for (int k = 0; k < N_LAGS; k++)
        if (words->closest[k] > 0)
            most = fmin(most, LAGS[k] * (floor(duration / words->closest[k]) + 1));
    return most;
}
