/* A template goes through the filter as data would. Its state then tells, through the coupling,
 * what all of its earlier points contribute to C^-1 h at this one. */
#include "windows.h"

/* So many points are placed on their shapes before any is summed, as a load waits for its place. */
#define RUN 128

typedef struct {
    const Filter *filter;
    const Shape *const *shapes;
    Window *windows;
    int count;
} Job;

SPECIALISED Span span_at(const Filter *filter, const Window *window, ptrdiff_t n)
{
    const Quad offset = times(minus(all(filter->time[n]), window->middle), window->per_node);
    return span_of(offset, times(all(filter->exposure[n] / 2), window->per_node));
}

SPECIALISED void sum_with(const Job *job, int n_terms)
{
    const Filter filter = *job->filter;
    const Shape *const shapes[LANES] = {job->shapes[0], job->shapes[1], job->shapes[2],
                                        job->shapes[3]};
    Span spans[RUN];
    for (Window *window = job->windows; window < job->windows + job->count; window++) {
        Quad state[MAX_STATES] = {0}, a = all(0), b = all(0);
        for (ptrdiff_t first = window->first; first < window->end; first += RUN) {
            const int count = window->end - first < RUN ? (int)(window->end - first) : RUN;
            for (int i = 0; i < count; i++)
                spans[i] = span_at(&filter, window, first + i);
            for (int i = 0; i < count; i++) {
                const ptrdiff_t n = first + i;
                const double *row = filter.rows + n * ROW_SIZE(n_terms);
                const Quad height = mean_height(shapes, spans + i);
                const Move *moves = moves_to(&filter.model, n, n_terms);
                const Quad forecast = advance(moves, state, false, n_terms);
                const Quad earlier = dot(row + COUPLING(n_terms), state, n_terms);
                correct(row, minus(height, forecast), state, n_terms);
                const Quad own = times(all(row[DIAGONAL(n_terms)]), height);
                a = plus(a, times(height, all(filter.solved[n])));
                b = plus(b, times(height, minus(own, plus(earlier, earlier))));
            }
        }
        window->a = a, window->b = b;
    }
}

DEFINE_VERSIONS(sum, Job)

void sum_windows(const Filter *filter, const Shape *const *shapes, Window *windows, int count)
{
    BEST_VERSION(sum)(&(Job){filter, shapes, windows, count}, filter->model.n_terms);
}
