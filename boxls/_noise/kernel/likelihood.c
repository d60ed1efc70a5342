/* The likelihood of several models, and the sums by which Fisher scoring compares them. Each lane
 * has a model of its own, so unlike blocks.h this needs no shuffles. */
#include <math.h>
#include <stdlib.h>

#include "noise.h"

/* The filters run for this many used points between sums over them. */
#define RUN 64
/* So many variances can be multiplied without overflow, which saves logarithms. */
#define FACTORS 8

typedef struct {
    Quad a[4], q[4];
} Moves;

/* Four models, as they were forecast for the last datum. That is taken in only after the next move,
 * which then need not wait for a division. Of the covariance only the upper triangle is kept. */
typedef struct {
    Quad covariance[MAX_STATES][MAX_STATES], state[MAX_STATES], scale;
    Quad shared[MAX_STATES], inverse, last_miss; /* of the datum: with the states, 1 / F, and e */
    Quad miss[RUN], variance[RUN]; /* of the forecasts */
    const Moves *moves;
    double padding[LANES - 1]; /* which keeps the next batch aligned */
} Batch;

typedef struct {
    const Likelihoods *likelihoods;
    Batch *batches;
    ptrdiff_t n_batches;
    bool is_level_paired;
} Job;

/* Without offsets or ramps, the second state of the level is always 0, and the first only jumps. */
#define IS_PAIR(term) ((term) > 0 || is_level_paired)
#define FOR_STATES_OF(term, i) UNROLLED for (int i = 0; i < 1 + IS_PAIR(term); i++)

/* (x, y) becomes A (x, y). */
SPECIALISED void turn(const Moves *move, Quad *x, Quad *y)
{
    const Quad first = plus(times(move->a[0], *x), times(move->a[1], *y));
    *y = plus(times(move->a[2], *x), times(move->a[3], *y));
    *x = first;
}

/* What one step makes of each state: its covariance with the last datum, its gain from that, and
 * its covariance with this one. */
typedef struct {
    Quad moved[MAX_STATES], gain[MAX_STATES], shared[MAX_STATES];
} Step;

/* The block of two terms goes from m to A m A' + Q, less what the last datum has told. */
SPECIALISED void move_block(Batch *restrict batch, const Moves *restrict moves, int s, int t,
                            Step *step, bool is_level_paired)
{
    Quad m[2][2] = {0};
    FOR_STATES_OF(s, i) FOR_STATES_OF(t, j)
        m[i][j] = s == t && i > j ? m[j][i] : batch->covariance[2 * s + i][2 * t + j];
    if (IS_PAIR(s))
        turn(moves + s, &m[0][0], &m[1][0]), turn(moves + s, &m[0][1], &m[1][1]);
    if (IS_PAIR(t))
        turn(moves + t, &m[0][0], &m[0][1]), turn(moves + t, &m[1][0], &m[1][1]);
    FOR_STATES_OF(s, i) FOR_STATES_OF(t, j) {
        const int row = 2 * s + i, column = 2 * t + j;
        if (row > column)
            continue;
        const Quad entry = minus(s == t ? plus(m[i][j], moves[s].q[2 * i + j]) : m[i][j],
                                 times(step->gain[row], step->moved[column]));
        batch->covariance[row][column] = entry;
        if (j == 0)
            step->shared[row] = plus(step->shared[row], entry);
        if (i == 0 && row < column)
            step->shared[column] = plus(step->shared[column], entry);
    }
}

SPECIALISED void take_datum(Batch *restrict batch, const Likelihoods *work, ptrdiff_t n, int slot,
                            int n_terms, bool is_level_paired)
{
    const Moves *moves = batch->moves + (ptrdiff_t)work->model.step_to[n] * n_terms;
    Quad miss = all(work->values[n]), total = times(batch->scale, all(work->variance[n]));
    Step step;
    UNROLLED
    for (int t = 0; t < n_terms; t++) {
        Quad *moved = step.moved + 2 * t, state[] = {batch->state[2 * t], batch->state[2 * t + 1]};
        moved[0] = batch->shared[2 * t], moved[1] = batch->shared[2 * t + 1];
        if (IS_PAIR(t))
            turn(moves + t, moved, moved + 1), turn(moves + t, state, state + 1);
        FOR_STATES_OF(t, i) {
            const Quad gain = step.gain[2 * t + i] = times(moved[i], batch->inverse);
            batch->state[2 * t + i] = plus(state[i], times(gain, batch->last_miss));
            /* To add minus zero changes nothing, so the compiler may drop it. */
            step.shared[2 * t + i] = QUAD(-0.0, -0.0, -0.0, -0.0);
        }
        miss = minus(miss, batch->state[2 * t]);
        UNROLLED
        for (int s = 0; s <= t; s++)
            move_block(batch, moves, s, t, &step, is_level_paired);
    }
    UNROLLED
    for (int t = 0; t < n_terms; t++) {
        total = plus(total, step.shared[2 * t]);
        FOR_STATES_OF(t, i) batch->shared[2 * t + i] = step.shared[2 * t + i];
    }
    batch->inverse = over(all(1), total);
    batch->miss[slot] = batch->last_miss = miss, batch->variance[slot] = total;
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

/* Add to a square the products of the sets of two batches, each over a run of points. */
SPECIALISED void add_square(const Quad *rows, const Quad *columns, const double *weights, int count,
                            ptrdiff_t first_row, ptrdiff_t first_column, ptrdiff_t n_sets,
                            double *square)
{
    Quad sums[LANES] = {0};
    for (int i = 0; i < count; i++) {
        const Quad weighted = times(columns[i], all(weights[i]));
        UNROLLED
        for (int lane = 0; lane < LANES; lane++)
            sums[lane] = plus(sums[lane], times(all(((const double *)&rows[i])[lane]), weighted));
    }
    for (ptrdiff_t row = first_row; row < first_row + LANES && row < n_sets; row++)
        for (ptrdiff_t column = first_column; column < first_column + LANES && column <= row;
             column++)
            square[column * n_sets + row] = square[row * n_sets + column] +=
                LANE(sums[row - first_row], column - first_column);
}

/* With e a miss, F its variance and d a change from the first set, Fisher's matrix is the sum of
 * the products of de / sqrt(F), and of dF / F / sqrt(2). */
SPECIALISED void add_products(const Job *job, int count)
{
    Batch *batches = job->batches;
    double of_miss[RUN], of_variance[RUN];
    for (int i = 0; i < count; i++) {
        const double miss = LANE(batches->miss[i], 0), variance = LANE(batches->variance[i], 0);
        of_miss[i] = 1 / variance, of_variance[i] = of_miss[i] * of_miss[i] / 2;
        for (Batch *batch = batches; batch < batches + job->n_batches; batch++) {
            batch->miss[i] = minus(batch->miss[i], all(miss));
            batch->variance[i] = minus(batch->variance[i], all(variance));
        }
        LANE(batches->variance[i], 0) = variance;
    }
    const ptrdiff_t n_sets = job->likelihoods->n_sets;
    double *misses = job->likelihoods->products, *variances = misses + n_sets * n_sets;
    for (ptrdiff_t row = 0; row < n_sets; row += LANES)
        for (ptrdiff_t column = 0; column <= row; column += LANES) {
            const Batch *own = batches + row / LANES, *other = batches + column / LANES;
            add_square(own->miss, other->miss, of_miss, count, row, column, n_sets, misses);
            add_square(own->variance, other->variance, of_variance, count, row, column, n_sets,
                       variances);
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
                if (job->is_level_paired)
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
    const bool is_level_paired = work->model.size && moves_to(&work->model, 0, n_terms)->q[3] > 0;
    BEST_VERSION(run)(&(Job){work, batches, n_batches, is_level_paired}, n_terms);
    free(storage);
    return true;
}
