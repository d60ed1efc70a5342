/* The covariance C of a star's noise as a state-space model, so that all costs are linear.
 *
 * The state is a list of pairs, one for each term of the model. A datum is the sum of the first
 * member of every pair, plus white noise. docs/kernel.rst derives the recursions. */
#ifndef BOXLS_NOISE_H
#define BOXLS_NOISE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAX_TERMS 5
#define MAX_STATES (2 * MAX_TERMS)

/* How one pair moves over a step: x becomes A x plus noise of covariance Q. */
typedef struct {
    double a00, a01, a10, a11, q00, q01, q11;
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

/* A kind of term is known by its number of parameters, which are logarithms. */
typedef enum { LEVEL, LEVEL_WITH_OFFSETS, RAMPS, OSCILLATOR } TermKind;

/* The kinds of step. The last is the one to the first point. */
typedef struct {
    ptrdiff_t size;
    const double *length;
    const bool *is_break;
} Steps;

/* `first` holds the moves for `first_logs` already, unless it is `moves` itself. */
void fill_moves(const Steps *steps, const uint8_t *kinds, int n_terms, double level_variance,
                const double *logs, const double *first_logs, const Move *first, Move *moves);

/* Under each of several models: every used datum less its forecast from the earlier ones, and the
 * variance F of that. */
typedef struct {
    ptrdiff_t n_sets, n_used;
    const double *variance, *scales, *values;
    const bool *is_used;
    double *error, *error_variance;
} Forecasts;

/* The model has `n_moves` moves for each set. Returns false if memory runs out. */
bool forecast(const Model *model, ptrdiff_t n_moves, const Forecasts *job);

void factor(const Model *model, const double *variance, double *rows);

/* With C = L L', these apply L^-1 and then its transpose, which together give C^-1. */
void whiten(const Model *model, const double *rows, const double *values, double *white);
void weigh(const Model *model, const double *rows, const double *white, double *solved);

/* A template's profile at even steps from its start to its end, and the integral of that. */
#define N_NODES 257
typedef struct {
    double height[N_NODES], area[N_NODES];
} Shape;

/* The light that a small planet hides from first contact to last, with 1 at the middle. */
void transit_profile(double ingress, double rounding, double *height);

void set_shape(Shape *shape, const double *height);

/* The mean of a shape over an exposure. Both times are in units of the shape's length. */
double shape_at(const Shape *shape, double from_middle, double exposure);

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

/* `cursor` is where the search for the event's first point starts, and is left at that point. */
Sums event_sums(const Filter *filter, const Shape *shape, double middle, double duration,
                ptrdiff_t *cursor);

/* Fill `events`, which has room for one for each point, with those that have data. */
ptrdiff_t train_sums(const Filter *filter, const Shape *shape, double period, double epoch,
                     double duration, Sums *events);

/* The most that one event adds to a score, unless another adds as much. */
#define LONE_SCORE 15

/* Twice the log-likelihood ratio of a train, if the S/N of lone events has Student's
 * distribution with these degrees of freedom. */
double train_score(const Sums *events, ptrdiff_t count, double freedom);

/* The loops over states are unrolled by compiling each function for every number of terms. */
#if defined(__GNUC__)
#define SPECIALISED static inline __attribute__((always_inline))
#else
#define SPECIALISED static __forceinline
#endif

#define FOR_TERMS(n_terms, CALL)                                                                  \
    switch (n_terms) {                                                                            \
    case 1: CALL(1); break;                                                                       \
    case 2: CALL(2); break;                                                                       \
    case 3: CALL(3); break;                                                                       \
    case 4: CALL(4); break;                                                                       \
    default: CALL(MAX_TERMS);                                                                     \
    }

SPECIALISED const Move *moves_to(const Model *model, ptrdiff_t point, int n_terms)
{
    return model->moves + (ptrdiff_t)model->step_to[point] * n_terms;
}

/* Move the state over a step, and return its forecast of the datum. */
SPECIALISED double advance(const Move *moves, double *state, int n_terms)
{
    double sum = 0;
    for (int t = 0; t < n_terms; t++) {
        double first = state[2 * t], second = state[2 * t + 1];
        state[2 * t] = moves[t].a00 * first + moves[t].a01 * second;
        state[2 * t + 1] = moves[t].a10 * first + moves[t].a11 * second;
        sum += state[2 * t];
    }
    return sum;
}

#endif
