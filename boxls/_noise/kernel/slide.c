/* Try one template at every time. */
#include <math.h>

#include "noise.h"

/* So many are summed at once, so that the memory does not grow with the data. */
#define BATCH 1024

ptrdiff_t slide(const Filter *filter, const double *heights, double duration, double step,
                double least_snr, Event *found)
{
    double periods[BATCH] = {0}, middles[BATCH], durations[BATCH];
    double a[BATCH], b[BATCH], scores[BATCH];
    Trains batch = {0, periods, middles, durations, heights, true, 0, a, b, scores};
    for (int i = 0; i < BATCH; i++)
        durations[i] = duration;
    const double *time = filter->time;
    double last_slot = -INFINITY;
    Event last = {0};
    ptrdiff_t count = 0;
    for (ptrdiff_t n = 0; n < filter->model.size;) {
        for (batch.count = 0; n < filter->model.size && batch.count < BATCH - 1; n++) {
            if (step > 0) {
                const double slot = rint(time[n] / step);
                middles[batch.count] = slot * step;
                batch.count += slot > last_slot, last_slot = slot;
                continue;
            }
            if (n > 0 && time[n] - time[n - 1] < -2 * step)
                middles[batch.count++] = (time[n] + time[n - 1]) / 2;
            middles[batch.count++] = time[n];
        }
        if (!sum_trains(filter, &batch))
            return -1;
        for (ptrdiff_t i = 0; i < batch.count; i++) {
            const bool passes = b[i] > NO_WEIGHT && a[i] * a[i] > least_snr * least_snr * b[i];
            const Event event = {middles[i], passes ? a[i] / sqrt(b[i]) : 0, a[i] / b[i]};
            const bool follows = event.snr * last.snr > 0 && event.middle - last.middle < duration;
            const bool rises = fabs(event.snr) > fabs(last.snr);
            /* While the S/N rises, each event takes the place of the last. */
            if (passes && (!follows || rises)) {
                count -= follows && last.middle == found[count - 1].middle;
                found[count++] = event;
            }
            last = event;
        }
    }
    return count;
}
