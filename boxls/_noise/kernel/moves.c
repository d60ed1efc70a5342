/* How each kind of term moves over a step. terms.py says what they stand for. */
#include <math.h>
#include <string.h>

#include "noise.h"

/* Beyond this many decay times nothing is left, and the angle has lost its meaning. */
#define FORGOTTEN 700

/* The pair is the level plus an offset, and the offset, which is drawn anew at each break with
 * this variance, and of which a share is `left` after any other step. Jumps add to the level. */
static Move level_move(double variance, double left, double jump, int lapse)
{
    const double q = lapse == UNBROKEN ? 0 : jump * jump;
    return lapse == BREAK ? (Move){{1, -1, 0, 0}, {q + variance, variance, variance, variance}}
                          : (Move){{1, left - 1, 0, left}, {q}};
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

/* `ramps` are the parameters of those that stand in the place of offsets, or NULL. */
static void fill_level(const Steps *steps, int kind, const double *logs, const double *ramps,
                       Move *moves, int stride)
{
    const double size = ramps ? exp(ramps[0]) : kind & WITH_OFFSETS ? exp(logs[0]) : 0;
    const double jump = kind & WITH_JUMPS ? exp(logs[kind & WITH_OFFSETS]) : 0;
    const double decay_time = ramps ? exp(ramps[1]) : 0;
    for (ptrdiff_t s = 0; s < steps->size; s++, moves += stride) {
        const double left = ramps ? exp(-steps->length[s] / decay_time) : 1;
        *moves = level_move(size * size, left, jump, steps->lapse[s]);
    }
}

static void fill_term(const Steps *steps, int kind, const double *logs, Move *moves, int stride)
{
    double value[3] = {0};
    for (int i = 0; i < n_parameters(kind); i++)
        value[i] = exp(logs[i]);
    const double variance = value[0] * value[0];
    for (ptrdiff_t s = 0; s < steps->size; s++, moves += stride) {
        if (kind == OSCILLATOR)
            *moves = oscillator_move(variance, value[1] * steps->length[s], 0.5 / value[2]);
        else if (steps->lapse[s] == BREAK)
            *moves = (Move){.q = {variance}};
        else
            *moves = (Move){.a = {exp(-steps->length[s] / value[1])}};
    }
}

/* Where the parameters of the ramps start, if those share the level's pair; and otherwise 0. */
static int shared_ramps(const Terms *terms)
{
    for (int t = 0, at = 1; t < terms->count; at += n_parameters(terms->kinds[t++]))
        if (terms->kinds[t] == RAMPS && !(terms->kinds[0] & WITH_OFFSETS))
            return at;
    return 0;
}

int count_pairs(const Terms *terms)
{
    return terms->count - (shared_ramps(terms) > 0);
}

static bool are_equal(const double *logs, const double *others, int at, int kind)
{
    return memcmp(logs + at, others + at, (size_t)n_parameters(kind) * sizeof *logs) == 0;
}

void fill_moves(const Steps *steps, const Terms *terms, const double *logs,
                const double *first_logs, const Move *first, Move *moves)
{
    const int ramps = shared_ramps(terms), n_pairs = count_pairs(terms);
    for (int t = 0, at = 1, pair = 0; t < terms->count; at += n_parameters(terms->kinds[t++])) {
        const int kind = terms->kinds[t];
        if (kind == RAMPS && at == ramps)
            continue;
        /* Derivatives change one term at a time. */
        if (first != moves && are_equal(logs, first_logs, at, kind) &&
            (t > 0 || !ramps || are_equal(logs, first_logs, ramps, RAMPS))) {
            for (ptrdiff_t s = 0; s < steps->size; s++)
                moves[s * n_pairs + pair] = first[s * n_pairs + pair];
        } else if (t == 0) {
            fill_level(steps, kind, logs + at, ramps ? logs + ramps : NULL, moves, n_pairs);
            moves[(steps->size - 1) * n_pairs].q[0] += terms->level_variance;
        } else {
            fill_term(steps, kind, logs + at, moves + pair, n_pairs);
        }
        pair++;
    }
}
