/* Symmetric matrices over the states, as 2 x 2 blocks with one for each two terms.
 *
 * A block is a Quad in reading order, and only the upper blocks are kept. A term's pair of states
 * (x, y) is the Quad (x, y, x, y). */
#ifndef BOXLS_BLOCKS_H
#define BOXLS_BLOCKS_H

#include "noise.h"

typedef Quad Matrix[MAX_TERMS][MAX_TERMS];

SPECIALISED Quad transposed(Quad block)
{
    return PICK(block, 0, 2, 1, 3);
}

/* x y' for two pairs. */
SPECIALISED Quad outer(Quad x, Quad y)
{
    return times(PICK(x, 0, 0, 3, 3), y);
}

/* a b */
SPECIALISED Quad product(Quad a, Quad b)
{
    return plus(times(PICK(a, 0, 0, 3, 3), b), times(PICK(a, 1, 1, 2, 2), PICK(b, 2, 3, 0, 1)));
}

/* b a', which for a pair b is the pair a b. */
SPECIALISED Quad times_transpose(Quad b, Quad a)
{
    return plus(times(b, PICK(a, 0, 3, 0, 3)), times(PICK(b, 1, 0, 3, 2), PICK(a, 1, 2, 1, 2)));
}

/* m becomes A m A', where A has these blocks on its diagonal. The level's may be the identity. */
SPECIALISED void propagate(const Quad *a, Matrix m, int n_terms)
{
    const bool level_moves = LANE(a[0], 3) != 1;
    if (level_moves) {
        m[0][0] = times_transpose(m[0][0], a[0]);
        UNROLLED
        for (int t = 0; t < n_terms; t++)
            m[0][t] = product(a[0], m[0][t]);
    }
    UNROLLED
    for (int t = 1; t < n_terms; t++) {
        UNROLLED
        for (int s = 0; s <= t; s++)
            m[s][t] = times_transpose(s ? product(a[s], m[s][t]) : m[s][t], a[t]);
    }
    /* Round-off must not make the matrix lopsided. */
    UNROLLED
    for (int t = 0; t < n_terms; t++)
        m[t][t] = PICK(m[t][t], 0, 1, 1, 3);
}

/* m x, for a pair x of each term. */
SPECIALISED void multiply(Matrix m, const Quad *x, Quad *out, int n_terms)
{
    UNROLLED
    for (int s = 0; s < n_terms; s++) {
        Quad rows = times(m[s][s], x[s]);
        UNROLLED
        for (int t = s + 1; t < n_terms; t++)
            rows = plus(rows, times(m[s][t], x[t]));
        Quad columns = transposed(rows);
        UNROLLED
        for (int t = 0; t < s; t++)
            columns = plus(columns, times(PICK(x[t], 0, 0, 3, 3), m[t][s]));
        out[s] = plus(columns, PICK(columns, 2, 3, 0, 1));
    }
}

/* Take one datum into the state's covariance. Fills in the gain, and returns F. */
SPECIALISED double observe(const Move *moves, Matrix covariance, double white, Quad *gain,
                           int n_terms)
{
    Quad a[MAX_TERMS], shared[MAX_TERMS], total = all(white);
    UNROLLED
    for (int t = 0; t < n_terms; t++)
        a[t] = read_quad(moves[t].a);
    propagate(a, covariance, n_terms);
    UNROLLED
    for (int s = 0; s < n_terms; s++) {
        Quad rows = covariance[s][s] = plus(covariance[s][s], read_quad(moves[s].q));
        UNROLLED
        for (int t = s + 1; t < n_terms; t++)
            rows = plus(rows, covariance[s][t]);
        Quad columns = transposed(rows);
        UNROLLED
        for (int t = 0; t < s; t++)
            columns = plus(columns, covariance[t][s]);
        shared[s] = PICK(columns, 0, 1, 0, 1);
        total = plus(total, shared[s]);
    }
    const Quad inverse = all(1 / LANE(total, 0));
    UNROLLED
    for (int t = 0; t < n_terms; t++) {
        gain[t] = times(shared[t], inverse);
        UNROLLED
        for (int s = 0; s <= t; s++)
            covariance[s][t] = minus(covariance[s][t], outer(shared[s], gain[t]));
    }
    return LANE(total, 0);
}

#endif
