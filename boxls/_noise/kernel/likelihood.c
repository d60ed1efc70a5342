/* The likelihood of several models, and the sums by which Fisher scoring compares them. Each lane
 * has a model of its own, so unlike blocks.h this needs no shuffles. */
#include <math.h>
#include <stdlib.h>

#include "noise.h"

/* The filters run for this many used points between sums over them. */
#define RUN 32
/* So many variances can be multiplied without overflow, which saves logarithms. */
#define FACTORS 8

typedef struct {
    Quad a[4], q[4];
} Moves;

/* Four models. Of the covariance only the upper triangle is kept. */
typedef struct {
    Quad covariance[MAX_STATES][MAX_STATES], state[MAX_STATES], scale;
    /* The last datum takes their product from the covariance, when that is next loaded. */
    Quad gain[MAX_STATES], shared[MAX_STATES];
    Quad miss[RUN], variance[RUN]; /* of the forecasts */
    const Moves *moves;
    double padding[LANES - 1]; /* which keeps the next batch aligned */
} Batch;

typedef struct {
    const Likelihoods *likelihoods;
    Batch *batches;
    ptrdiff_t n_batches;
    bool has_offsets;
} Job;

/* Without offsets or ramps, the second state of the level is always 0, and the first only jumps. */
#define IS_PAIR(term) ((term) > 0 || has_offsets)
#define FOR_STATES_OF(term, i) UNROLLED for (int i = 0; i < 1 + IS_PAIR(term); i++)

/* (x, y) becomes A (x, y). */
SPECIALISED void turn(const Moves *move, Quad *x, Quad *y)
{
    const Quad first = plus(times(move->a[0], *x), times(move->a[1], *y));
    *y = plus(times(move->a[2], *x), times(move->a[3], *y));
    *x = first;
}

/* The block of two terms goes from m to A m A' + Q, and adds to their covariance with the datum. */
SPECIALISED void move_block(Batch *restrict batch, const Moves *restrict moves, int s, int t,
                            Quad *shared, bool has_offsets)
{
    Quad m[2][2] = {0};
    FOR_STATES_OF(s, i) FOR_STATES_OF(t, j) {
        const Quad taken = times(batch->gain[2 * s + i], batch->shared[2 * t + j]);
        m[i][j] = s == t && i > j ? m[j][i] : minus(batch->covariance[2 * s + i][2 * t + j], taken);
    }
    if (IS_PAIR(s))
        turn(moves + s, &m[0][0], &m[1][0]), turn(moves + s, &m[0][1], &m[1][1]);
    if (IS_PAIR(t))
        turn(moves + t, &m[0][0], &m[0][1]), turn(moves + t, &m[1][0], &m[1][1]);
    FOR_STATES_OF(s, i) FOR_STATES_OF(t, j) {
        if (s == t && i > j)
            continue;
        const Quad entry = s == t ? plus(m[i][j], moves[s].q[2 * i + j]) : m[i][j];
        batch->covariance[2 * s + i][2 * t + j] = entry;
        if (j == 0)
            shared[2 * s + i] = plus(shared[2 * s + i], entry);
        if (i == 0 && (s < t || j > 0))
            shared[2 * t + j] = plus(shared[2 * t + j], entry);
    }
}

SPECIALISED void take_datum(Batch *restrict batch, const Likelihoods *work, ptrdiff_t n, int slot,
                            int n_terms, bool has_offsets)
{
    const Moves *moves = batch->moves + (ptrdiff_t)work->model.step_to[n] * n_terms;
    Quad shared[MAX_STATES], state[MAX_STATES], miss = all(work->values[n]);
    Quad total = times(batch->scale, all(work->variance[n]));
    UNROLLED
    for (int t = 0; t < n_terms; t++) {
        /* To add minus zero changes nothing, so the compiler may drop it. */
        shared[2 * t] = shared[2 * t + 1] = QUAD(-0.0, -0.0, -0.0, -0.0);
        UNROLLED
        for (int s = 0; s <= t; s++)
            move_block(batch, moves, s, t, shared, has_offsets);
    }
    UNROLLED
    for (int t = 0; t < n_terms; t++) {
        state[2 * t] = batch->state[2 * t], state[2 * t + 1] = batch->state[2 * t + 1];
        if (IS_PAIR(t))
            turn(moves + t, &state[2 * t], &state[2 * t + 1]);
        total = plus(total, shared[2 * t]), miss = minus(miss, state[2 * t]);
    }
    const Quad inverse = over(all(1), total);
    UNROLLED
    for (int t = 0; t < n_terms; t++)
        FOR_STATES_OF(t, i) {
            const int k = 2 * t + i;
            batch->shared[k] = shared[k], batch->gain[k] = times(shared[k], inverse);
            batch->state[k] = plus(state[k], times(batch->gain[k], miss));
        }
    batch->miss[slot] = miss, batch->variance[slot] = total;
}

SPECIALISED void add_sums(const Batch *batch, int count, int n_lanes, double *squares, double *logs)
{
    Quad sum = all(0);
    for (int first = 0; first < count; first += FACTORS) {
        Quad product = all(1);
        for (int i = first; i < first + FACTORS && i < count; i++) {
            sum = plus(sum, over(times(batch->miss[i], batch->miss[i]), batch->variance[i]));
            product = times(product, clamped(batch->variance[i], INFINITY));
        }
        for (int lane = 0; lane < n_lanes; lane++)
            logs[lane] += log(LANE(product, lane));
    }
    for (int lane = 0; lane < n_lanes; lane++)
        squares[lane] += LANE(sum, lane);
}

/* With e a miss, F its variance and d a change from the first set, Fisher's matrix is the sum of
 * the products of de / sqrt(F), and of dF / F / sqrt(2). */
SPECIALISED void add_products(const Job *job, int count)
{
    Batch *batches = job->batches;
    for (int i = 0; i < count; i++) {
        const double miss = LANE(batches->miss[i], 0), variance = LANE(batches->variance[i], 0);
        const double root = 1 / sqrt(variance), inverse = root * root * sqrt(0.5);
        for (Batch *batch = batches; batch < batches + job->n_batches; batch++) {
            batch->miss[i] = times(minus(batch->miss[i], all(miss)), all(root));
            batch->variance[i] = times(minus(batch->variance[i], all(variance)), all(inverse));
        }
        LANE(batches->variance[i], 0) = sqrt(0.5);
    }
    const ptrdiff_t n_sets = job->likelihoods->n_sets;
    double *of_misses = job->likelihoods->products, *of_variances = of_misses + n_sets * n_sets;
    for (ptrdiff_t row = 0; row < n_sets; row++)
        for (ptrdiff_t first = 0; first <= row; first += LANES) {
            const Batch *own = batches + row / LANES, *other = batches + first / LANES;
            const double *miss = (const double *)own->miss + row % LANES;
            const double *variance = (const double *)own->variance + row % LANES;
            Quad misses = all(0), variances = all(0);
            for (int i = 0; i < count; i++) {
                misses = plus(misses, times(all(miss[LANES * i]), other->miss[i]));
                variances = plus(variances, times(all(variance[LANES * i]), other->variance[i]));
            }
            for (ptrdiff_t column = first; column <= row && column < first + LANES; column++) {
                const ptrdiff_t lower = row * n_sets + column, upper = column * n_sets + row;
                of_misses[upper] = of_misses[lower] += LANE(misses, column - first);
                of_variances[upper] = of_variances[lower] += LANE(variances, column - first);
            }
        }
}

SPECIALISED void run_with(const Job *job, int n_terms)
{
    const Likelihoods work = *job->likelihoods;
    for (ptrdiff_t n = 0; n < work.model.size;) {
        int count = 0;
        /* Each step of a filter waits for its last, so the batches take turns. */
        for (; n < work.model.size && count < RUN; count += work.is_used[n++])
            for (Batch *batch = job->batches; batch < job->batches + job->n_batches; batch++)
                if (job->has_offsets)
                    take_datum(batch, &work, n, count, n_terms, true);
                else
                    take_datum(batch, &work, n, count, n_terms, false);
        for (ptrdiff_t first = 0; first < work.n_sets; first += LANES) {
            int n_lanes = work.n_sets - first < LANES ? (int)(work.n_sets - first) : LANES;
            add_sums(job->batches + first / LANES, count, n_lanes, work.sums + first,
                     work.sums + work.n_sets + first);
        }
        if (work.products)
            add_products(job, count);
    }
}

DEFINE_VERSIONS(run, Job)

bool add_likelihoods(const Likelihoods *work)
{
    const ptrdiff_t n_batches = (work->n_sets + LANES - 1) / LANES;
    const size_t each = sizeof(Batch) + (size_t)work->n_moves * sizeof(Moves);
    void *storage = malloc((size_t)n_batches * each + sizeof(Quad));
    if (!storage)
        return false;
    Batch *batches = memset(aligned(storage), 0, (size_t)n_batches * sizeof(Batch));
    for (ptrdiff_t place = 0; place < n_batches * LANES; place++) {
        const ptrdiff_t set = place < work->n_sets ? place : work->n_sets - 1, lane = place % LANES;
        Moves *moves = (Moves *)(batches + n_batches) + place / LANES * work->n_moves;
        for (ptrdiff_t m = 0; m < work->n_moves; m++)
            for (int i = 0; i < 4; i++) {
                LANE(moves[m].a[i], lane) = work->model.moves[set * work->n_moves + m].a[i];
                LANE(moves[m].q[i], lane) = work->model.moves[set * work->n_moves + m].q[i];
            }
        batches[place / LANES].moves = moves;
        LANE(batches[place / LANES].scale, lane) = work->scales[set];
    }
    const int n_terms = work->model.n_terms;
    const bool has_offsets = work->model.size && moves_to(&work->model, 0, n_terms)->q[3] > 0;
    BEST_VERSION(run)(&(Job){work, batches, n_batches, has_offsets}, n_terms);
    free(storage);
    return true;
}
