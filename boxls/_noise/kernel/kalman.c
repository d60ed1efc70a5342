/* The Kalman filter, and the backward recursion of de Jong (1989). */
#include <math.h>

#include "noise.h"

typedef double Matrix[MAX_STATES][MAX_STATES];

static inline Move transposed(Move move)
{
    return (Move){move.a00, move.a10, move.a01, move.a11, 0, 0, 0};
}

/* m becomes A m A' + Q. Only the upper blocks are computed, which keeps it symmetric. */
SPECIALISED void propagate(const Move *moves, Matrix m, int n_terms)
{
    for (int s = 0; s < n_terms; s++)
        for (int t = s; t < n_terms; t++) {
            const Move *left = &moves[s], *right = &moves[t];
            int i = 2 * s, j = 2 * t;
            double b00 = left->a00 * m[i][j] + left->a01 * m[i + 1][j];
            double b01 = left->a00 * m[i][j + 1] + left->a01 * m[i + 1][j + 1];
            double b10 = left->a10 * m[i][j] + left->a11 * m[i + 1][j];
            double b11 = left->a10 * m[i][j + 1] + left->a11 * m[i + 1][j + 1];
            m[i][j] = b00 * right->a00 + b01 * right->a01;
            m[i][j + 1] = b00 * right->a10 + b01 * right->a11;
            m[i + 1][j + 1] = b10 * right->a10 + b11 * right->a11;
            if (s == t) {
                m[i][j] += left->q00;
                m[i + 1][j] = m[i][j + 1] += left->q01;
                m[i + 1][j + 1] += left->q11;
            } else {
                m[i + 1][j] = b10 * right->a00 + b11 * right->a01;
            }
        }
}

SPECIALISED double element(Matrix m, int i, int j)
{
    return i / 2 <= j / 2 ? m[i][j] : m[j][i];
}

/* Take one datum into the state's covariance. Fills in the gain, and returns F. */
SPECIALISED double observe(const Move *moves, Matrix covariance, double white, double *gain,
                           int n_terms)
{
    propagate(moves, covariance, n_terms);
    double shared[MAX_STATES], explained = 0;
    for (int i = 0; i < 2 * n_terms; i++) {
        shared[i] = element(covariance, i, 0);
        for (int t = 1; t < n_terms; t++)
            shared[i] += element(covariance, i, 2 * t);
    }
    for (int t = 0; t < n_terms; t++)
        explained += shared[2 * t];
    double total = white + (explained > 0 ? explained : 0), inverse = 1 / total;
    for (int i = 0; i < 2 * n_terms; i++) {
        gain[i] = shared[i] * inverse;
        for (int j = i & ~1; j < 2 * n_terms; j++)
            covariance[i][j] -= shared[i] * shared[j] * inverse;
    }
    return total;
}

SPECIALISED void forecast_with(const Model *model, const double *variance, double scale,
                               const double *values, double *error, double *error_variance,
                               int n_terms)
{
    Matrix covariance = {{0}};
    double state[MAX_STATES] = {0}, gain[MAX_STATES];
    for (ptrdiff_t n = 0; n < model->size; n++) {
        const Move *moves = moves_to(model, n, n_terms);
        error_variance[n] = observe(moves, covariance, scale * variance[n], gain, n_terms);
        double miss = error[n] = values[n] - advance(moves, state, n_terms);
        for (int i = 0; i < 2 * n_terms; i++)
            state[i] += gain[i] * miss;
    }
}

SPECIALISED void factor_with(const Model *model, const double *variance, double *rows, int n_terms)
{
    const int n_states = 2 * n_terms;
    Matrix covariance = {{0}}, information = {{0}};
    for (ptrdiff_t n = 0; n < model->size; n++) {
        double *row = rows + n * ROW_SIZE(n_terms);
        const Move *moves = moves_to(model, n, n_terms);
        row[0] = 1 / sqrt(observe(moves, covariance, variance[n], row + 1, n_terms));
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

void forecast(const Model *model, const double *variance, double scale, const double *values,
              double *error, double *error_variance)
{
#define FORECAST(n) forecast_with(model, variance, scale, values, error, error_variance, n)
    FOR_TERMS(model->n_terms, FORECAST)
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
