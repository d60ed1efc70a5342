/* The fine pass of a search: from rough peaks to the nearest maxima of their exact scores. */
#include <math.h>

#include "noise.h"

/* In a round's steps: the last transit's drift, the shift of all, and the log of the duration. */
static const double STRIDES[N_AXES] = {1.5, 1, 1.5};

/* A round tries its start, a stride each way along each axis, and a dip that is far shorter, which
 * the coarse pass cannot resolve. The next starts after a leap of up to half so many strides. */
enum { UP = 1, DOWN = UP + N_AXES, SHORTER = DOWN + N_AXES, N_PLACES };
#define SHORTER_STRIDES 3
#define LONGEST_LEAP 3

static bool score_places(const Ascent *ascent, const Peak *peak, int count,
                         double places[][N_AXES], double *scores)
{
    double period[N_PLACES], epoch[N_PLACES], duration[N_PLACES], a[N_PLACES], b[N_PLACES];
    for (int i = 0; i < count; i++) {
        period[i] = places[i][PERIOD], epoch[i] = places[i][EPOCH];
        duration[i] = exp(places[i][LOG_DURATION]);
    }
    const Trains trains = {count, period, epoch, duration, ascent->heights, true, ascent->freedom,
                           a,     b,      scores};
    if (!sum_trains(ascent->filter, &trains))
        return false;
    for (int i = 0; i < count; i++) {
        const double length = places[i][LOG_DURATION];
        const double surprise = (length - peak->usual) / ascent->sigma;
        const double penalty = fmin(surprise * surprise, ascent->most_surprise);
        const double bonus = scores[i] > 0 ? peak->offset + 4 * length - penalty : -INFINITY;
        scores[i] = fmax(scores[i] + bonus, ascent->least_score);
    }
    return true;
}

static bool take_step(const Ascent *ascent, Peak *peak, double step)
{
    const double duration = exp(peak->start[LOG_DURATION]);
    const double lever = fmin(peak->start[PERIOD] / ascent->middle, 1);
    const double unit[N_AXES] = {step * STRIDES[PERIOD] * duration * lever,
                                 step * STRIDES[EPOCH] * duration, step * STRIDES[LOG_DURATION]};
    double places[N_PLACES][N_AXES], scores[N_PLACES];
    for (int i = 0; i < N_PLACES; i++) {
        double *place = places[i];
        for (int axis = 0; axis < N_AXES; axis++)
            place[axis] = peak->start[axis] + unit[axis] * ((i == UP + axis) - (i == DOWN + axis));
        place[LOG_DURATION] -= (i == SHORTER) * SHORTER_STRIDES * unit[LOG_DURATION];
        place[PERIOD] = fmin(fmax(place[PERIOD], ascent->shortest), ascent->longest);
        place[LOG_DURATION] = fmin(place[LOG_DURATION], peak->longest);
    }
    if (!score_places(ascent, peak, N_PLACES, places, scores))
        return false;
    int top = 0;
    for (int i = 1; i < N_PLACES; i++)
        top = scores[i] > scores[top] ? i : top;
    const bool is_better = scores[top] >= peak->score;
    peak->score = fmax(peak->score, scores[top]);
    for (int axis = 0; axis < N_AXES; axis++) {
        const double up = scores[UP + axis], down = scores[DOWN + axis];
        const double bend = fmax(2 * scores[0] - up - down, fabs(up - down) / LONGEST_LEAP + 1e-9);
        const double leap = places[0][axis] + unit[axis] * (up - down) / (2 * bend);
        peak->best[axis] = is_better ? places[top][axis] : peak->best[axis];
        /* The parabolas tell nothing if the best place is not among their points. */
        peak->start[axis] = is_better && top != SHORTER ? leap : peak->best[axis];
    }
    return true;
}

static bool start(const Ascent *ascent, Peak *peak)
{
    /* At the middle of the data the epoch hardly depends on the period. */
    double *best = peak->best;
    best[EPOCH] += rint((ascent->middle - best[EPOCH]) / best[PERIOD]) * best[PERIOD];
    memcpy(peak->start, best, sizeof peak->start);
    return score_places(ascent, peak, 1, &peak->best, &peak->score);
}

bool climb(const Ascent *ascent, double step, Peak *peaks, ptrdiff_t count)
{
    for (Peak *peak = peaks; peak < peaks + count; peak++)
        if (!(step > 0 ? take_step(ascent, peak, step) : start(ascent, peak)))
            return false;
    return true;
}
