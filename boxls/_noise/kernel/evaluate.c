/* The likelihood of a noise model at its best overall variance, and its slopes. */
#include <math.h>
#include <stdlib.h>

#include "noise.h"

/* The step in each parameter by which derivatives are taken. */
#define DELTA 1e-5

/* How much each parameter grows when all variances grow by a factor of e. */
static void fill_growth(const Terms *terms, double *growth)
{
    *growth++ = 1;
    for (int t = 0; t < terms->count; t++)
        for (int i = 0; i < n_parameters(terms->kinds[t]); i++)
            *growth++ = i == 0 || terms->kinds[t] < RAMPS ? 0.5 : 0;
}

/* The level is free, so it takes one degree of freedom, and its variance need not be scaled. */
static double at_best_scale(double chi_square, double log_determinant, double freedom,
                            double *scale)
{
    *scale = chi_square > LEAST_SCALE * freedom ? chi_square / freedom : LEAST_SCALE;
    if (isfinite(chi_square + log_determinant))
        return -(log_determinant + freedom * log(*scale)) / 2;
    *scale = 1;
    return -INFINITY;
}

/* The white noise needs no set of its own: to raise it is to raise all variances, which changes
 * nothing, and to lower the other amplitudes. */
static void fill_slopes(int size, const double *growth, double scale, const double *sums,
                        const double *products, double *gradient)
{
    double *fisher = gradient + size;
    for (int i = 0; i < size; i++) {
        const double loss = (sums[i] - sums[0]) / scale + sums[size + i] - sums[size];
        gradient[i] = -loss / (2 * DELTA);
        for (int j = 0; j < size; j++) {
            const double both = products[i * size + j] / scale + products[(size + i) * size + j];
            fisher[i * size + j] = both / (i ? DELTA : 1) / (j ? DELTA : 1);
        }
    }
    for (int i = 1; i < size; i++) {
        gradient[0] -= growth[i] * gradient[i];
        for (int j = 0; j < size; j++)
            fisher[j] -= growth[i] * fisher[i * size + j];
    }
    for (int j = 1; j < size; j++) {
        fisher[0] -= growth[j] * fisher[j];
        fisher[j * size] = fisher[j];
    }
}

bool evaluate(const Problem *problem, int n_logs, ptrdiff_t n_rows, double *logs, double *slopes,
              double *log_likelihood)
{
    const int n_terms = problem->model.n_terms;
    const ptrdiff_t n_sets = slopes ? n_logs : n_rows, n_moves = n_terms * problem->steps.size;
    Move *moves = malloc((size_t)(n_sets * n_moves) * sizeof *moves);
    double *scales = calloc((size_t)(n_sets * (3 + 2 * n_sets)), sizeof *scales);
    bool ok = moves && scales;
    for (ptrdiff_t set = 0; ok && set < n_sets; set++) {
        double own[MAX_PARAMETERS];
        for (int i = 0; i < n_logs; i++)
            own[i] = slopes ? logs[i] + DELTA * (i && i == set) : logs[set * n_logs + i];
        scales[set] = exp(own[0]);
        fill_moves(&problem->steps, &problem->terms, own, logs, moves, moves + set * n_moves);
    }
    Likelihoods job = {problem->model,    n_sets,          n_moves,          scales,
                       problem->variance, problem->values, problem->is_used, NULL, NULL};
    if (ok) {
        job.model.moves = moves, job.sums = scales + n_sets;
        job.products = slopes ? scales + 3 * n_sets : NULL;
        ok = add_likelihoods(&job);
    }
    if (ok) {
        double growth[MAX_PARAMETERS], freedom = -1, best_scale = 1, scale;
        ptrdiff_t best = 0;
        for (ptrdiff_t n = 0; n < problem->model.size; n++)
            freedom += problem->is_used[n];
        *log_likelihood = -INFINITY;
        for (ptrdiff_t set = 0; set < n_sets; set++) {
            const double value =
                at_best_scale(job.sums[set], job.sums[n_sets + set], freedom, &scale);
            if (slopes && !isfinite(value)) {
                *log_likelihood = value;
                break;
            }
            if (set < n_rows && value > *log_likelihood)
                *log_likelihood = value, best = set, best_scale = scale;
        }
        fill_growth(&problem->terms, growth);
        for (int i = 0; i < n_logs; i++)
            logs[i] = logs[best * n_logs + i] + growth[i] * log(best_scale);
        if (slopes)
            fill_slopes(n_logs, growth, best_scale, job.sums, job.products, slopes);
    }
    free(moves);
    free(scales);
    return ok;
}
