/* The steps of the state's covariance, for one model or for several side by side. The file that
 * includes this defines Real, a number or a vector of them, and RealMove, a Move of those. */

typedef Real Matrix[MAX_STATES][MAX_STATES];

/* m becomes A m A' + Q. Only the upper blocks are computed, which keeps it symmetric. */
SPECIALISED void propagate(const RealMove *moves, Matrix m, int n_terms)
{
    for (int s = 0; s < n_terms; s++)
        for (int t = s; t < n_terms; t++) {
            const RealMove *left = &moves[s], *right = &moves[t];
            int i = 2 * s, j = 2 * t;
            Real b00 = left->a00 * m[i][j] + left->a01 * m[i + 1][j];
            Real b01 = left->a00 * m[i][j + 1] + left->a01 * m[i + 1][j + 1];
            Real b10 = left->a10 * m[i][j] + left->a11 * m[i + 1][j];
            Real b11 = left->a10 * m[i][j + 1] + left->a11 * m[i + 1][j + 1];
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

SPECIALISED Real element(Matrix m, int i, int j)
{
    return i / 2 <= j / 2 ? m[i][j] : m[j][i];
}

/* Take one datum into the state's covariance. Fills in the gain, and returns F. */
SPECIALISED Real observe(const RealMove *moves, Matrix covariance, Real white, Real *gain,
                           int n_terms)
{
    propagate(moves, covariance, n_terms);
    Real shared[MAX_STATES], total = white;
    for (int i = 0; i < 2 * n_terms; i++) {
        shared[i] = element(covariance, i, 0);
        for (int t = 1; t < n_terms; t++)
            shared[i] += element(covariance, i, 2 * t);
    }
    for (int t = 0; t < n_terms; t++)
        total += shared[2 * t];
    Real inverse = 1 / total;
    for (int i = 0; i < 2 * n_terms; i++) {
        gain[i] = shared[i] * inverse;
        for (int j = i & ~1; j < 2 * n_terms; j++)
            covariance[i][j] -= shared[i] * shared[j] * inverse;
    }
    return total;
}
