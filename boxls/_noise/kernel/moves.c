/* How each kind of term moves over a step. terms.py says what they stand for. */
#include <math.h>
#include <string.h>

#include "noise.h"

/* Beyond this many decay times nothing is left, and the angle has lost its meaning. */
#define FORGOTTEN 700

/* The pair is the level plus the offset, and the offset. Jumps add to the level. */
static Move level_move(int kind, const double *value, int lapse)
{
    double q = kind & WITH_OFFSETS ? value[0] * value[0] : 0;
    double jump = kind & WITH_JUMPS && lapse != UNBROKEN ? value[kind & WITH_OFFSETS] : 0;
    return lapse == BREAK ? (Move){{1, -1, 0, 0}, {q + jump * jump, q, q, q}}
                          : (Move){{1, 0, 0, 1}, {jump * jump}};
}

/* The pair is the position, and the velocity over the natural frequency. Both have the same
 * variance and are unrelated, so the driving noise is that times I - A A'. */
static Move oscillator_move(double variance, double angle, double damping)
{
    double square = 1 - damping * damping, root = sqrt(fabs(square)) + 1e-12, even = 0, odd = 0;
    if (square < 0) {
        double slow = exp((root - damping) * angle), lost = expm1(-2 * root * angle);
        even = slow * (1 + lost / 2), odd = -slow * lost / (2 * root);
    } else if (damping * angle < FORGOTTEN) {
        double left = exp(-damping * angle);
        even = left * cos(root * angle), odd = left * sin(root * angle) / root;
    }
    double first = even + damping * odd, last = even - damping * odd;
    double shared = variance * odd * (first - last);
    return (Move){{first, odd, -odd, last},
                  {variance * (1 - first * first - odd * odd), shared, shared,
                   variance * (1 - last * last - odd * odd)}};
}

static void fill_term(const Steps *steps, int kind, const double *logs, Move *moves,
                      int stride)
{
    double value[3] = {0};
    for (int i = 0; i < n_parameters(kind); i++)
        value[i] = exp(logs[i]);
    double variance = value[0] * value[0];
    for (ptrdiff_t s = 0; s < steps->size; s++, moves += stride) {
        bool is_break = steps->lapse[s] == BREAK;
        if (kind == OSCILLATOR)
            *moves = oscillator_move(variance, value[1] * steps->length[s], 0.5 / value[2]);
        else if (kind == RAMPS)
            *moves = is_break ? (Move){.q = {variance}}
                              : (Move){.a = {exp(-steps->length[s] / value[1])}};
        else
            *moves = level_move(kind, value, steps->lapse[s]);
    }
}

void fill_moves(const Steps *steps, const uint8_t *kinds, int n_terms, double level_variance,
                const double *logs, const double *first_logs, const Move *first, Move *moves)
{
    for (int t = 0, at = 1; t < n_terms; at += n_parameters(kinds[t++])) {
        /* Derivatives change one term at a time. */
        size_t bytes = (size_t)n_parameters(kinds[t]) * sizeof *logs;
        if (first != moves && memcmp(logs + at, first_logs + at, bytes) == 0) {
            for (ptrdiff_t s = 0; s < steps->size; s++)
                moves[s * n_terms + t] = first[s * n_terms + t];
            continue;
        }
        fill_term(steps, kinds[t], logs + at, moves + t, n_terms);
        if (t == 0)
            moves[(steps->size - 1) * n_terms].q[0] += level_variance;
    }
}
