/* The Kalman filter, and the backward recursion of de Jong (1989). */
#include <math.h>

#include "noise.h"

typedef double Real;
typedef Move RealMove;
#include "covariance.h"

static inline Move transposed(Move move)
{
    return (Move){move.a00, move.a10, move.a01, move.a11, 0, 0, 0};
}

SPECIALISED void factor_with(const Model *model, const double *variance, double *rows, int n_terms)
{
    const int n_states = 2 * n_terms;
    Matrix covariance = {{0}}, information = {{0}};
    for (ptrdiff_t n = 0; n < model->size; n++) {
        double *row = rows + n * ROW_SIZE(n_terms);
        const Move *moves = moves_to(model, n, n_terms);
        /* Round-off must not take the forecast's variance below the white part. */
        double total = observe(moves, covariance, variance[n], row + 1, n_terms);
        row[0] = 1 / sqrt(total > variance[n] ? total : variance[n]);
    }
    for (ptrdiff_t n = model->size - 1; n >= 0; n--) {
        double *row = rows + n * ROW_SIZE(n_terms), *gain = row + 1, *coupling = row + n_states + 2;
        double pulled[MAX_STATES], diagonal = row[0] * row[0];
        for (int i = 0; i < n_states; i++) {
            pulled[i] = 0;
            for (int j = 0; j < n_states; j++)
                pulled[i] += element(information, i, j) * gain[j];
            diagonal += gain[i] * pulled[i];
        }
        row[n_states + 1] = diagonal;
        for (int i = 0; i < n_states; i++)
            coupling[i] = (i % 2 ? 0 : diagonal) - pulled[i];
        for (int i = 0; i < n_states; i++)
            for (int j = i & ~1; j < n_states; j++)
                information[i][j] += (j % 2 ? 0 : coupling[i]) - (i % 2 ? 0 : pulled[j]);
        Move back[MAX_TERMS];
        for (int t = 0; t < n_terms; t++)
            back[t] = transposed(moves_to(model, n, n_terms)[t]);
        propagate(back, information, n_terms);
    }
}

SPECIALISED void whiten_with(const Model *model, const double *rows, const double *values,
                             double *white, int n_terms)
{
    double state[MAX_STATES] = {0};
    for (ptrdiff_t n = 0; n < model->size; n++) {
        const double *row = rows + n * ROW_SIZE(n_terms);
        double miss = values[n] - advance(moves_to(model, n, n_terms), state, n_terms);
        white[n] = miss * row[0];
        for (int i = 0; i < 2 * n_terms; i++)
            state[i] += row[1 + i] * miss;
    }
}

SPECIALISED void weigh_with(const Model *model, const double *rows, const double *white,
                            double *solved, int n_terms)
{
    double pull[MAX_STATES] = {0};
    for (ptrdiff_t n = model->size - 1; n >= 0; n--) {
        const double *row = rows + n * ROW_SIZE(n_terms);
        double value = white[n] * row[0];
        for (int i = 0; i < 2 * n_terms; i++)
            value -= row[1 + i] * pull[i];
        solved[n] = value;
        Move back[MAX_TERMS];
        for (int t = 0; t < n_terms; t++) {
            pull[2 * t] += value;
            back[t] = transposed(moves_to(model, n, n_terms)[t]);
        }
        advance(back, pull, n_terms);
    }
}

void factor(const Model *model, const double *variance, double *rows)
{
#define FACTOR(n) factor_with(model, variance, rows, n)
    FOR_TERMS(model->n_terms, FACTOR)
}

void whiten(const Model *model, const double *rows, const double *values, double *white)
{
#define WHITEN(n) whiten_with(model, rows, values, white, n)
    FOR_TERMS(model->n_terms, WHITEN)
}

void weigh(const Model *model, const double *rows, const double *white, double *solved)
{
#define WEIGH(n) weigh_with(model, rows, white, solved, n)
    FOR_TERMS(model->n_terms, WEIGH)
}
