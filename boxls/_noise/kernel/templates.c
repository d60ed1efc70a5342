/* The sums a and b of one event, and of a train of them. Only the points inside an event are
 * visited, and yet b is exact. */
#include <math.h>

#include "noise.h"

#define LAST (N_NODES - 1)

/* In nodes. The mean over a shorter exposure would be lost in round-off. */
#define LEAST_EXPOSURE 1e-4

#define REWEIGHTINGS 2

/* A straight ramp mixed with this much of a smooth step is within 0.01 of a disc crossing an edge. */
#define SMOOTH_SHARE 0.65
/* The quadratic term's share of the limb darkening, as for the Sun in visible light. */
#define QUADRATIC_SHARE 0.4

void transit_profile(double ingress, double rounding, double *height)
{
    const double per_ingress = 1 / ingress, per_limb = 1 / (1 - ingress / 2);
    for (int i = 0; i <= LAST / 2; i++) {
        double inward = i * (2.0 / LAST), entered = inward < ingress ? inward * per_ingress : 1;
        double covered = entered * (1 - SMOOTH_SHARE + SMOOTH_SHARE * entered * (3 - 2 * entered));
        /* The middle of the part that is on the star, which reaches the limb at 1. */
        double middle = (1 - (inward < ingress ? (ingress + inward) / 2 : inward)) * per_limb;
        double darkening = 1 - sqrt(fabs(1 - middle * middle));
        height[i] = height[LAST - i] =
            covered * (1 - rounding * darkening * (1 - QUADRATIC_SHARE * (1 - darkening)));
    }
}

void set_shape(Shape *shape, const double *height)
{
    shape->area[0] = 0;
    for (int i = 0; i < N_NODES; i++)
        shape->height[i] = height[i];
    for (int i = 0; i < LAST; i++)
        shape->area[i + 1] = shape->area[i] + (height[i] + height[i + 1]) / 2;
}

static inline double area_to(const Shape *shape, double node)
{
    if (!(node > 0))
        return 0;
    if (node >= LAST)
        return shape->area[LAST];
    int i = (int)node;
    double part = node - i, slope = shape->height[i + 1] - shape->height[i];
    return shape->area[i] + part * (shape->height[i] + part * slope / 2);
}

static inline double mean_height(const Shape *shape, double from_middle, double exposure)
{
    double node = (from_middle + 0.5) * LAST, half = exposure * (LAST / 2) + LEAST_EXPOSURE;
    return (area_to(shape, node + half) - area_to(shape, node - half)) * (0.5 / half);
}

double shape_at(const Shape *shape, double from_middle, double exposure)
{
    return mean_height(shape, from_middle, exposure);
}

/* The first point at or after `limit`. Events come in order, so it is seldom far from `guess`. */
static ptrdiff_t first_from(const double *time, ptrdiff_t size, double limit, ptrdiff_t guess)
{
    ptrdiff_t low = guess > 0 && time[guess - 1] >= limit ? 0 : guess, high = low;
    for (ptrdiff_t stride = 1; high < size && time[high] < limit; stride *= 2) {
        low = high + 1;
        high += stride;
    }
    for (high = high < size ? high : size; low < high;) {
        ptrdiff_t middle = low + (high - low) / 2;
        if (time[middle] < limit)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The template goes through the filter as data would. Its state then tells, through the
 * coupling, what all of its earlier points contribute to C^-1 h at this one. */
SPECIALISED Sums sums_from(const Filter *filter, const Shape *shape, double middle,
                           double duration, ptrdiff_t first, int n_terms)
{
    const double end = middle + (duration + filter->longest_exposure) / 2, per_day = 1 / duration;
    double state[MAX_STATES] = {0};
    Sums sums = {0, 0};
    for (ptrdiff_t n = first; n < filter->model.size && filter->time[n] < end; n++) {
        const double *row = filter->rows + n * ROW_SIZE(n_terms);
        double height = mean_height(shape, (filter->time[n] - middle) * per_day,
                                    filter->exposure[n] * per_day);
        double miss = height - advance(moves_to(&filter->model, n, n_terms), state, n_terms);
        double earlier = 0;
        for (int i = 0; i < 2 * n_terms; i++) {
            earlier += row[2 * n_terms + 2 + i] * state[i];
            state[i] += row[1 + i] * miss;
        }
        sums.a += height * filter->solved[n];
        sums.b += height * (row[2 * n_terms + 1] * height - 2 * earlier);
    }
    return sums;
}

Sums event_sums(const Filter *filter, const Shape *shape, double middle, double duration,
                ptrdiff_t *cursor)
{
    double start = middle - (duration + filter->longest_exposure) / 2;
    *cursor = first_from(filter->time, filter->model.size, start, *cursor);
    Sums sums;
#define SUMS(n) sums = sums_from(filter, shape, middle, duration, *cursor, n)
    FOR_TERMS(filter->model.n_terms, SUMS)
    return sums.b > 0 ? sums : (Sums){0, 0};
}

ptrdiff_t train_sums(const Filter *filter, const Shape *shape, double period, double epoch,
                     double duration, Sums *events)
{
    const ptrdiff_t size = filter->model.size;
    const double reach = (duration + filter->longest_exposure) / 2;
    ptrdiff_t count = 0, cursor = 0;
    double cycle = -INFINITY;
    while (cursor < size && count < size) {
        /* Events that end before the next point are skipped, so gaps cost nothing. */
        double next = ceil((filter->time[cursor] - reach - epoch) / period);
        next = next > cycle + 1 ? next : cycle + 1;
        if (!(next > cycle))
            break;
        cycle = next;
        Sums sums = event_sums(filter, shape, epoch + cycle * period, duration, &cursor);
        if (sums.b > 0)
            events[count++] = sums;
    }
    return count;
}

/* The squared S/N of what an event has beyond this depth. */
static inline double misfit(Sums event, double depth)
{
    double excess = event.a - depth * event.b;
    return excess * excess / event.b;
}

double train_score(const Sums *events, ptrdiff_t count, double freedom)
{
    double depth = 0;
    for (int round = 0; round <= REWEIGHTINGS; round++) {
        Sums total = {0, 0};
        for (ptrdiff_t e = 0; e < count; e++) {
            double weight = round ? 1 / (freedom + misfit(events[e], depth)) : 1;
            total.a += weight * events[e].a;
            total.b += weight * events[e].b;
        }
        if (!(total.a > 0))
            return 0;
        depth = total.a / total.b;
    }
    /* One event is no period, so the strongest counts for no more than the next, or than noise
     * often gives. Products stand in for sums of logarithms, which would take most of the time. */
    double score = 0, product = 1, strongest = 1, second = 1;
    for (ptrdiff_t e = 0; e < count; e++) {
        double ratio = (freedom + misfit(events[e], 0)) / (freedom + misfit(events[e], depth));
        double lesser = ratio < strongest ? ratio : strongest;
        second = lesser > second ? lesser : second;
        strongest = ratio > strongest ? ratio : strongest;
        product *= ratio;
        if (!(product > 1e-100 && product < 1e100)) {
            score += log(product);
            product = 1;
        }
    }
    double top = (freedom + 1) * log(strongest);
    double counted = fmin(top, fmax((freedom + 1) * log(second), LONE_SCORE));
    return fmax((freedom + 1) * (score + log(product)) - top + counted, 0);
}
