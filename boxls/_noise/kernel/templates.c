/* The sums of single events, and of trains of them. Those that follow each other in a list and keep
 * close together go through the filter side by side, which changes no bit of their sums. */
#include <math.h>
#include <stdlib.h>

#include "windows.h"

/* Two events share their points if no more than this many exposures lie between them. */
#define CLOSE_EXPOSURES 3

/* So many windows are summed at once. */
#define BATCH 64

typedef struct {
    double period, epoch, duration;
} Train;

typedef struct {
    const Filter *filter;
    int n_lanes; /* the rest repeat the last of these */
    double period[LANES], epoch[LANES], duration[LANES];
    double lead[LANES]; /* by how many cycles each is numbered ahead of the first */
} Group;

/* The first point at or after `limit`. Events come evenly, so it is seldom far from `guess`. */
static inline ptrdiff_t first_from(const Filter *filter, double limit, ptrdiff_t guess)
{
    const double *time = filter->time;
    const ptrdiff_t size = filter->model.size;
    if (guess >= 3 && guess + 2 < size && time[guess - 3] < limit && time[guess + 2] >= limit) {
        const double *near = time + guess - 2;
        return guess - 2 + (near[0] < limit) + (near[1] < limit) + (near[2] < limit) +
               (near[3] < limit);
    }
    ptrdiff_t low = guess < size ? guess : size, high = low;
    for (ptrdiff_t stride = 4; low > 0 && time[low - 1] >= limit; stride *= 4)
        high = low, low = low > stride ? low - stride : 0;
    for (ptrdiff_t stride = 8; high < size && time[high] < limit; stride *= 4)
        low = high, high = high + stride < size ? high + stride : size;
    if (low == high)
        return low;
    for (ptrdiff_t count = high - low; count > 1; count -= count / 2)
        low += time[low + count / 2 - 1] < limit ? count / 2 : 0;
    return low + (time[low] < limit);
}

/* How far from its middle an event can dim a point. */
static inline double reach_of(const Filter *filter, double duration)
{
    return duration * (0.5 + 2 * LEAST_EXPOSURE / LAST) + filter->longest_exposure / 2;
}

/* Where the last window lay, from which the next is guessed. */
typedef struct {
    ptrdiff_t first, stride, length;
} Cursor;

static inline void open_window(const Group *group, double cycle, Cursor *cursor, Window *window)
{
    double start = INFINITY, end = -INFINITY;
    for (int lane = 0; lane < LANES; lane++) {
        const double own = cycle + group->lead[lane];
        const double middle = group->epoch[lane] + own * group->period[lane];
        const double reach = reach_of(group->filter, group->duration[lane]);
        start = middle - reach < start ? middle - reach : start;
        end = middle + reach > end ? middle + reach : end;
        LANE(window->middle, lane) = middle;
        LANE(window->per_node, lane) = LAST / group->duration[lane];
    }
    window->first = first_from(group->filter, start, cursor->first + cursor->stride);
    window->end = first_from(group->filter, end, window->first + cursor->length);
    const ptrdiff_t stride = window->first - cursor->first, length = window->end - window->first;
    *cursor = (Cursor){window->first, stride > 0 ? stride : 0, length > 0 ? length : 0};
}

/* The first cycle in which an event does not end before this time. */
static double cycle_at(const Group *group, double time)
{
    double least = INFINITY;
    for (int lane = 0; lane < group->n_lanes; lane++) {
        const double middle = time - reach_of(group->filter, group->duration[lane]);
        double cycle = (middle - group->epoch[lane]) / group->period[lane] - group->lead[lane];
        least = cycle < least ? cycle : least;
    }
    return ceil(least);
}

/* Whether the events of `train` keep close to those of the last lane. If so, it takes the next. */
static bool join(Group *group, Train train)
{
    const Filter *filter = group->filter;
    double lead = 0;
    if (group->n_lanes) {
        const int last = group->n_lanes - 1;
        const double period = group->period[last], epoch = group->epoch[last];
        double miss = fabs(train.epoch - epoch);
        if ((period > 0) != (train.period > 0))
            return false;
        if (period > 0) {
            const double start = filter->time[0];
            const double span = filter->time[filter->model.size - 1] - start;
            const double cycle = floor((start - epoch) / period), middle = epoch + cycle * period;
            const double own = rint((middle - train.epoch) / train.period);
            const double early = train.epoch + own * train.period - middle;
            const double late = early + (span / period + 2) * (train.period - period);
            miss = fabs(early) > fabs(late) ? fabs(early) : fabs(late);
            lead = own - cycle + group->lead[last];
        }
        const double durations = train.duration + group->duration[last];
        if (!(miss < durations / 2 + CLOSE_EXPOSURES * filter->longest_exposure))
            return false;
    }
    for (int lane = group->n_lanes++; lane < LANES; lane++) {
        group->period[lane] = train.period;
        group->epoch[lane] = train.epoch;
        group->duration[lane] = train.duration;
        group->lead[lane] = lead;
    }
    return true;
}

/* The trains from `first` on that keep together. Unless they share one, this sets their shapes. */
static Group group_from(const Filter *filter, const Trains *trains, ptrdiff_t first, Shape *shapes)
{
    Group group = {.filter = filter};
    for (ptrdiff_t i = first; group.n_lanes < LANES && i < trains->count; i++) {
        if (!join(&group, (Train){trains->period[i], trains->epoch[i], trains->duration[i]}))
            break;
        if (!trains->share_heights)
            set_shape(shapes + i - first, trains->heights + i * N_NODES);
    }
    return group;
}

static void add_up(const Trains *trains, ptrdiff_t index, const Sums *events, ptrdiff_t count)
{
    Sums total = {0, 0};
    for (ptrdiff_t e = 0; e < count; e++)
        total.a += events[e].a, total.b += events[e].b;
    trains->a[index] = total.a, trains->b[index] = total.b;
    trains->score[index] = trains->freedom > 0 ? train_score(events, count, trains->freedom) : 0;
}

/* `events` has room for one more than the points in each lane. */
static void sum_periodic(const Group *group, const Shape *const *shapes, const Trains *trains,
                         ptrdiff_t first, Sums *events)
{
    const Filter *filter = group->filter;
    const ptrdiff_t size = filter->model.size;
    ptrdiff_t n_events[LANES] = {0};
    Window windows[BATCH];
    Cursor cursor = {0};
    double cycle = cycle_at(group, filter->time[0]);
    for (bool has_more = isfinite(cycle); has_more && n_events[0] < size;) {
        int count = 0;
        while (has_more && count < BATCH) {
            open_window(group, cycle, &cursor, windows + count);
            count += cursor.length > 0;
            double next = cycle + 1;
            /* Events that end before the next point are skipped, so gaps cost nothing. */
            if (!cursor.length && cursor.first < size)
                next = fmax(next, cycle_at(group, filter->time[cursor.first]));
            has_more = cursor.first < size && next > cycle;
            cycle = next;
        }
        sum_windows(filter, shapes, windows, count);
        for (int lane = 0; lane < group->n_lanes; lane++) {
            Sums *own = events + lane * (size + 1);
            ptrdiff_t n = n_events[lane];
            for (int i = 0; i < count; i++) {
                own[n] = (Sums){LANE(windows[i].a, lane), LANE(windows[i].b, lane)};
                n += (own[n].b > 0) & (n < size);
            }
            n_events[lane] = n;
        }
    }
    for (int lane = 0; lane < group->n_lanes; lane++)
        add_up(trains, first + lane, events + lane * (size + 1), n_events[lane]);
}

/* Single events that wait to be summed. They are the trains from `first` on. */
typedef struct {
    Window windows[BATCH];
    int n_lanes[BATCH], count;
    ptrdiff_t first;
} Singles;

static void sum_singles(const Filter *filter, const Shape *const *shapes, const Trains *trains,
                        Singles *singles)
{
    sum_windows(filter, shapes, singles->windows, singles->count);
    for (int i = 0; i < singles->count; i++)
        for (int lane = 0; lane < singles->n_lanes[i]; lane++) {
            const Window *window = singles->windows + i;
            const Sums event = {LANE(window->a, lane), LANE(window->b, lane)};
            add_up(trains, singles->first++, &event, event.b > 0);
        }
    singles->count = 0;
}

bool sum_trains(const Filter *filter, const Trains *trains)
{
    Shape shapes[LANES];
    const Shape *in_lanes[LANES];
    if (trains->share_heights)
        set_shape(shapes, trains->heights);
    Sums *events = NULL;
    Singles singles;
    singles.count = 0;
    Cursor cursor = {0};
    for (ptrdiff_t first = 0; first < trains->count;) {
        const Group group = group_from(filter, trains, first, shapes);
        for (int lane = 0; lane < LANES; lane++)
            in_lanes[lane] = shapes + (trains->share_heights || lane >= group.n_lanes ? 0 : lane);
        const bool is_periodic = group.period[0] > 0;
        if (is_periodic) {
            const size_t room = LANES * (size_t)(filter->model.size + 1);
            if (!events && !(events = malloc(room * sizeof *events)))
                return false;
            sum_periodic(&group, in_lanes, trains, first, events);
        } else {
            singles.first = singles.count ? singles.first : first;
            singles.n_lanes[singles.count] = group.n_lanes;
            open_window(&group, 0, &cursor, singles.windows + singles.count++);
        }
        first += group.n_lanes;
        const bool may_wait = !is_periodic && trains->share_heights && first < trains->count;
        if (!may_wait || singles.count == BATCH)
            sum_singles(filter, in_lanes, trains, &singles);
    }
    free(events);
    return true;
}
