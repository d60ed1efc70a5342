/* The forecasts of several models at once, one in each lane of a vector. Each step of a filter
 * waits for the last, so the other lanes come nearly free. */
#include <stdlib.h>
#include <string.h>

#include "noise.h"

#if defined(__GNUC__)
#pragma GCC diagnostic ignored "-Wpsabi" /* No vector is passed to a function that is not inlined. */
#define LANES 4
typedef double Real __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));
#else
#define LANES 1
typedef double Real;
#endif

typedef struct {
    Real a00, a01, a10, a11, q00, q01, q11;
} RealMove;

#include "covariance.h"

typedef struct {
    const Model *model;
    const Forecasts *job;
    const RealMove *moves;
    ptrdiff_t sets[LANES]; /* the last may stand in several lanes */
} Batch;

SPECIALISED void run(const Batch *batch, int n_terms)
{
    const Forecasts *job = batch->job;
    Matrix covariance;
    Real state[MAX_STATES], gain[MAX_STATES], scale;
    memset(covariance, 0, sizeof covariance);
    memset(state, 0, sizeof state);
    for (int lane = 0; lane < LANES; lane++)
        ((double *)&scale)[lane] = job->scales[batch->sets[lane]];
    for (ptrdiff_t n = 0, kept = 0; n < batch->model->size; n++) {
        const RealMove *moves = batch->moves + (ptrdiff_t)batch->model->step_to[n] * n_terms;
        Real total = observe(moves, covariance, scale * job->variance[n], gain, n_terms);
        for (int t = 0; t < n_terms; t++) {
            Real first = state[2 * t], second = state[2 * t + 1];
            state[2 * t] = moves[t].a00 * first + moves[t].a01 * second;
            state[2 * t + 1] = moves[t].a10 * first + moves[t].a11 * second;
        }
        Real miss = job->values[n] - state[0];
        for (int t = 1; t < n_terms; t++)
            miss -= state[2 * t];
        for (int i = 0; i < 2 * n_terms; i++)
            state[i] += gain[i] * miss;
        if (!job->is_used[n])
            continue;
        for (int lane = 0; lane < LANES; lane++) {
            job->error[batch->sets[lane] * job->n_used + kept] = ((double *)&miss)[lane];
            job->error_variance[batch->sets[lane] * job->n_used + kept] = ((double *)&total)[lane];
        }
        kept++;
    }
}

#define RUN(n) run(batch, n)

static void run_portable(const Batch *batch)
{
    FOR_TERMS(batch->model->n_terms, RUN)
}

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_MSC_VER)
__attribute__((target("avx2"))) static void run_avx2(const Batch *batch)
{
    FOR_TERMS(batch->model->n_terms, RUN)
}
#define RUN_BEST (__builtin_cpu_supports("avx2") ? run_avx2 : run_portable)
#else
#define RUN_BEST run_portable
#endif

bool forecast(const Model *model, ptrdiff_t n_moves, const Forecasts *job)
{
    const ptrdiff_t n_numbers = n_moves * (ptrdiff_t)(sizeof(Move) / sizeof(double));
    double *side_by_side = malloc((size_t)n_moves * sizeof(RealMove));
    if (!side_by_side)
        return false;
    Batch batch = {model, job, (const RealMove *)side_by_side, {0}};
    for (ptrdiff_t first = 0; first < job->n_sets; first += LANES) {
        for (int lane = 0; lane < LANES; lane++) {
            ptrdiff_t set = first + lane < job->n_sets ? first + lane : job->n_sets - 1;
            const double *numbers = (const double *)(model->moves + set * n_moves);
            for (ptrdiff_t i = 0; i < n_numbers; i++)
                side_by_side[i * LANES + lane] = numbers[i];
            batch.sets[lane] = set;
        }
        RUN_BEST(&batch);
    }
    free(side_by_side);
    return true;
}
