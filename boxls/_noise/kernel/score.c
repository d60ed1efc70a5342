/* The score of a train, from the sums of its events. */
#include <math.h>

#include "noise.h"

#define REWEIGHTINGS 2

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
