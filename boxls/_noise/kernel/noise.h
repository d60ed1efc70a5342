/* The covariance C of a star's noise as a state-space model, so that all costs are linear.
 *
 * The state is a list of pairs, one for each term of the model. A datum is the sum of the first
 * member of every pair, plus white noise. docs/kernel.rst derives the recursions. */
#ifndef BOXLS_NOISE_H
#define BOXLS_NOISE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "quad.h"
#include "shapes.h"

#define MAX_TERMS 5
#define MAX_STATES (2 * MAX_TERMS)

/* How one pair moves over a step: x becomes A x plus noise of covariance Q. */
typedef struct {
    double a[4], q[4]; /* in reading order */
} Move;

typedef struct {
    ptrdiff_t size;
    int n_terms;
    const Move *moves;      /* for each kind of step, one for each term */
    const int32_t *step_to; /* the kind of step that leads to each point */
} Model;

/* What does not depend on the data. Each point has a row, which holds in turn
 * 1 / sqrt(F), the Kalman gain k, the diagonal element D of C^-1, and the coupling p. */
#define ROW_SIZE(n_terms) (2 + 4 * (n_terms))
#define GAIN 1
#define DIAGONAL(n_terms) (1 + 2 * (n_terms))
#define COUPLING(n_terms) (2 + 2 * (n_terms))

/* The kinds of term. Parameters are logarithms, and a level has one for each of its two flags. */
enum { LEVEL, WITH_OFFSETS, WITH_JUMPS, RAMPS = 4, OSCILLATOR };

static inline int n_parameters(int kind)
{
    return kind == OSCILLATOR ? 3 : kind == RAMPS ? 2 : kind % 2 + kind / 2;
}

/* What is missing in a step: nothing, an exposure or more, or so much that a new piece begins. */
enum { UNBROKEN, SKIP, BREAK };

/* The kinds of step. The last is the one to the first point. */
typedef struct {
    ptrdiff_t size;
    const double *length;
    const uint8_t *lapse;
} Steps;

/* A noise model without its parameters. The first term is the level. */
typedef struct {
    int count;
    const uint8_t *kinds;
    double level_variance;
} Terms;

/* The `n_terms` of its Model. Where there are no offsets, ramps take their state, and count as one
 * term with the level. */
int count_pairs(const Terms *terms);

/* `first` holds the moves for `first_logs` already, unless it is `moves` itself. */
void fill_moves(const Steps *steps, const Terms *terms, const double *logs,
                const double *first_logs, const Move *first, Move *moves);

/* Several models with the same terms, each of which has `n_moves` moves and a scale for the white
 * variance. Each used datum less its forecast from the earlier ones is e, with the variance F. */
typedef struct {
    Model model;
    ptrdiff_t n_sets, n_moves;
    const double *scales, *variance, *values;
    const bool *is_used;
    /* A row of each set's sum of e^2 / F, and one of log F, which is finite if all F exceed 0. */
    double *sums;
    /* NULL, or two squares. If each later set differs from the first by a small step, they hold
     * the parts of Fisher's matrix that come from e and from F, in units of those steps. Row 0 is
     * for a factor on all variances. */
    double *products;
} Likelihoods;

/* Adds to the sums and the products. Returns false if memory runs out. */
bool add_likelihoods(const Likelihoods *likelihoods);

/* The terms of a noise model, and the data that it is to explain. */
typedef struct {
    Model model; /* without moves */
    Steps steps;
    Terms terms;
    const double *variance, *values;
    const bool *is_used;
} Problem;

#define MAX_PARAMETERS (1 + 3 * MAX_TERMS)
/* One evaluation shrinks the variances to no less than this share. */
#define LEAST_SCALE 1e-3

/* The first row of `logs` becomes the likeliest row, at its best overall variance. With one row,
 * `slopes` may be given, for the gradient and then Fisher's matrix. The log-likelihood is minus
 * infinity if it cannot be computed. Returns false if memory runs out. */
bool evaluate(const Problem *problem, int n_logs, ptrdiff_t n_rows, double *logs, double *slopes,
              double *log_likelihood);

/* The first fills in the rows as far as the gain, which is all that `apply` needs. */
void factor(const Model *model, const double *variance, double *rows);
void couple(const Model *model, double *rows);

/* With C = L L', apply L^-1 or its transpose to each series. The two together give C^-1. */
void apply(const Model *model, const double *rows, bool is_transposed, ptrdiff_t n_series,
           const double *in, double *out);

/* The real part of (real + i imaginary) exp(2 pi i frequency t), and the chi-square it gains. */
typedef struct {
    double frequency, real, imaginary, gain;
} Wave;

typedef struct {
    Model model;
    const double *rows, *time;
    ptrdiff_t n_regressors;
    const double *basis; /* of the whitened regressors, orthonormal */
} Whitening;

/* Put the wave back into the whitened data, and fit it anew, with up to so many moves of its
 * frequency. It is taken out again if it gains enough. Returns false if memory runs out. */
bool refit_wave(const Whitening *whitening, int n_moves, double least_gain, double *white,
                Wave *wave);

typedef struct {
    Model model;
    const double *rows, *time, *exposure;
    const double *solved; /* C^-1 y */
    double longest_exposure;
} Filter;

/* For a template h: a = h' C^-1 y and b = h' C^-1 h. */
typedef struct {
    double a, b;
} Sums;

/* A period of 0 means one event. */
typedef struct {
    ptrdiff_t count;
    const double *period, *epoch, *duration;
    const double *heights; /* the shape of all, or one of each */
    bool share_heights;
    double freedom;        /* scores are 0 unless this is positive */
    double *a, *b, *score; /* output */
} Trains;

/* Returns false if memory runs out. */
bool sum_trains(const Filter *filter, const Trains *trains);

enum { PERIOD, EPOCH, LOG_DURATION, N_AXES };

typedef struct {
    double best[N_AXES];
    double offset, usual, longest; /* of the prior, as logs; see `Prior` in _search/grid.py */
    double score, start[N_AXES];   /* output, and room to work */
} Peak;

typedef struct {
    const Filter *filter;
    const double *heights;
    double freedom, sigma, most_surprise, least_score;
    double shortest, longest; /* periods */
    double middle;            /* of the data */
} Ascent;

/* One round for each peak, with a step that is this share of its duration. The first round has a
 * step of 0, and only scores them. Returns false if memory runs out. */
bool climb(const Ascent *ascent, double step, Peak *peaks, ptrdiff_t count);

typedef struct {
    double middle, snr, depth;
} Event;

/* Slide one template along the data in steps, and keep the peaks that pass `least_snr` with either
 * sign. With a step of 0 its middle is at each point, and with a negative one also halfway between
 * points that are less than twice that apart. Returns their number, which is under twice that of
 * the points, or -1 if memory runs out. */
ptrdiff_t slide(const Filter *filter, const double *heights, double duration, double step,
                double least_snr, Event *found);

typedef struct {
    double start, lane, snr, height; /* the first and the last are those of its first point */
} Decay;

/* For each point from the last, the best decay that starts there, if it passes `least_snr`. Over
 * each kind of step, `fading` holds the share of each lane's decay that is left. Returns their
 * number. */
ptrdiff_t scan_decays(const Filter *filter, const double *fading, double least_snr, Decay *found);

/* Add the product of each two rows to a square. */
void add_gram(const double *rows, ptrdiff_t n_rows, ptrdiff_t size, double *products);

/* An event with less of b than this, in units of one point's, has no data. */
#define NO_WEIGHT 1e-11

/* The most that one event adds to a score, unless another adds as much. */
#define LONE_SCORE 15

/* Twice the log-likelihood ratio of a train, if the S/N of lone events has Student's
 * distribution with these degrees of freedom. */
double train_score(const Sums *events, ptrdiff_t count, double freedom);

SPECIALISED const Move *moves_to(const Model *model, ptrdiff_t point, int n_terms)
{
    return model->moves + (ptrdiff_t)model->step_to[point] * n_terms;
}

/* In the three that follow, each lane has a state of its own. */

/* Move the state over a step, or back over it, and return its forecast of the datum. */
SPECIALISED Quad advance(const Move *moves, Quad *state, bool is_transposed, int n_terms)
{
    Quad sum = state[0];
    UNROLLED
    for (int t = 0; t < n_terms; t++) {
        const double *a = moves[t].a;
        if (t == 0 && a[3] == 1) /* Without ramps, the level moves only at breaks. */
            continue;
        const Quad x = state[2 * t], y = state[2 * t + 1];
        state[2 * t] = plus(times(all(a[0]), x), times(all(a[1 + is_transposed]), y));
        state[2 * t + 1] = plus(times(all(a[2 - is_transposed]), x), times(all(a[3]), y));
        sum = t ? plus(sum, state[2 * t]) : state[0];
    }
    return sum;
}

/* Take in by how much the forecast missed. */
SPECIALISED void correct(const double *row, Quad miss, Quad *state, int n_terms)
{
    UNROLLED
    for (int t = 0; t < n_terms; t++) {
        state[2 * t] = plus(state[2 * t], times(all(row[GAIN + 2 * t]), miss));
        state[2 * t + 1] = plus(state[2 * t + 1], times(all(row[GAIN + 2 * t + 1]), miss));
    }
}

SPECIALISED Quad dot(const double *weights, const Quad *state, int n_terms)
{
    Quad sum = all(0);
    UNROLLED
    for (int t = 0; t < n_terms; t++) {
        const Quad pair = plus(times(all(weights[2 * t]), state[2 * t]),
                               times(all(weights[2 * t + 1]), state[2 * t + 1]));
        sum = t ? plus(sum, pair) : pair;
    }
    return sum;
}

#endif
