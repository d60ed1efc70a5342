/* Eq. 5 on the unbinned fold.
 *
 * A box is a pair of cuts between neighbouring points. Trying every pair takes quadratic time,
 * so pairs of whole runs of cuts are bounded first, and opened only if they could beat the best
 * box so far. The answer is the same, and the sort becomes the main cost. */
#include <math.h>
#include <stdlib.h>

#include "loops.h"
#include "phase_sort.h"

/* The shortest runs that are bounded; inside them every pair is tried. */
#define RUN 8

/* With fewer cuts than this in the longest box, trying every pair is quicker than bounding. */
#define FEW_CUTS 16

typedef struct {
    Gap gap;
    double s, r; /* sums over the points before the cut */
} Cut;

typedef struct {
    double low, high;
} Range;

typedef struct {
    Cut *cuts; /* one turn, and as much of the next as a box can reach */
    ptrdiff_t cuts_per_turn, n_cuts;
    Range *s_ranges; /* a binary heap: the range of s in each run, and in unions of runs */
    double q_min, q_max, min_weight, min_signal;
    ExactBox best;
} Search;

static void find_cuts(Search *search, const Series *series, const PhasedPoint *sorted, double tie)
{
    Cut *cuts = search->cuts;
    ptrdiff_t count = 0;
    double s = 0, r = 0, previous = sorted[series->size - 1].phase - 1;
    for (ptrdiff_t i = 0; i < series->size; i++) {
        cuts[count] = (Cut){{previous, sorted[i].phase}, s, r};
        count += sorted[i].phase - previous > tie;
        previous = sorted[i].phase;
        s += series->signal[sorted[i].index];
        r += series->weight[sorted[i].index];
    }
    search->cuts_per_turn = search->n_cuts = count;
    for (ptrdiff_t i = 0; i < count && cuts[i].gap.before < search->q_max; i++)
        cuts[search->n_cuts++] =
            (Cut){{cuts[i].gap.before + 1, cuts[i].gap.after + 1}, cuts[i].s + s, cuts[i].r + r};
}

static ptrdiff_t smaller(ptrdiff_t a, ptrdiff_t b)
{
    return a < b ? a : b;
}

/* Try the boxes that begin in one span of cuts and end in another. */
static void try_boxes(Search *search, ptrdiff_t first_start, ptrdiff_t first_end, ptrdiff_t span)
{
    const Cut *cuts = search->cuts;
    for (ptrdiff_t a = first_start; a < smaller(first_start + span, search->cuts_per_turn); a++) {
        ptrdiff_t stop = smaller(first_end + span, search->n_cuts);
        stop = smaller(stop, a + search->cuts_per_turn); /* one point stays outside */
        for (ptrdiff_t b = first_end > a ? first_end : a + 1; b < stop; b++) {
            if (cuts[b].gap.before - cuts[a].gap.after >= search->q_max)
                break;
            double score = precise_box_score(cuts[b].s - cuts[a].s, cuts[b].r - cuts[a].r,
                                             search->min_weight, search->min_signal);
            if (score > search->best.score &&
                cuts[b].gap.after - cuts[a].gap.before > search->q_min)
                search->best = (ExactBox){score, cuts[a].gap, cuts[b].gap};
        }
    }
}

/* Returns the number of runs at the bottom of the heap, a power of two. */
static ptrdiff_t build_ranges(Search *search)
{
    ptrdiff_t n_runs = 1;
    while (n_runs * RUN < search->n_cuts)
        n_runs *= 2;
    Range *ranges = search->s_ranges;
    for (ptrdiff_t run = 0; run < n_runs; run++) {
        Range range = {INFINITY, -INFINITY};
        for (ptrdiff_t i = run * RUN; i < smaller((run + 1) * RUN, search->n_cuts); i++) {
            double s = search->cuts[i].s;
            range = (Range){s < range.low ? s : range.low, s > range.high ? s : range.high};
        }
        ranges[n_runs + run] = range;
    }
    for (ptrdiff_t i = n_runs - 1; i > 0; i--)
        ranges[i] = (Range){fmin(ranges[2 * i].low, ranges[2 * i + 1].low),
                            fmax(ranges[2 * i].high, ranges[2 * i + 1].high)};
    return n_runs;
}

/* A pair of equal spans of cuts, by their places in the heap and their first cuts. */
typedef struct {
    ptrdiff_t start_node, end_node, first_start, first_end;
    double bound;
} Pair;

/* No box in the pair scores more than this. */
static double upper_bound(const Search *search, Pair pair, ptrdiff_t span)
{
    if (pair.first_start >= search->cuts_per_turn || pair.first_end >= search->n_cuts ||
        pair.first_end < pair.first_start)
        return 0;
    const Cut *cuts = search->cuts;
    const Cut *first_start = &cuts[pair.first_start], *first_end = &cuts[pair.first_end];
    const Cut *last_start = &cuts[smaller(pair.first_start + span, search->cuts_per_turn) - 1];
    const Cut *last_end = &cuts[smaller(pair.first_end + span, search->n_cuts) - 1];
    double most_r = last_end->r - first_start->r;
    if (first_end->gap.before - last_start->gap.after >= search->q_max ||
        last_end->gap.after - first_start->gap.before <= search->q_min ||
        most_r < search->min_weight)
        return 0;

    Range start = search->s_ranges[pair.start_node], end = search->s_ranges[pair.end_node];
    double s = fmax(end.high - start.low, search->min_signal < 0 ? start.high - end.low : 0);
    double least_r = fmax(first_end->r - last_start->r, search->min_weight);
    /* r (1 - r) is concave, so it is least at one end of the range of r. */
    double variance = fmin(least_r * (1 - least_r), most_r * (1 - most_r));
    return s * s / fmax(variance, WEIGHT_FLOOR / 2);
}

static void open_pair(Search *search, Pair pair, ptrdiff_t span)
{
    if (span == RUN) {
        try_boxes(search, pair.first_start, pair.first_end, span);
        return;
    }
    /* The most promising quarter goes first, so that the others are more often ruled out. */
    Pair quarters[4];
    span /= 2;
    for (int k = 0; k < 4; k++) {
        Pair quarter = {2 * pair.start_node + k / 2, 2 * pair.end_node + k % 2,
                        pair.first_start + k / 2 * span, pair.first_end + k % 2 * span, 0};
        quarter.bound = upper_bound(search, quarter, span);
        int place = k;
        for (; place > 0 && quarters[place - 1].bound < quarter.bound; place--)
            quarters[place] = quarters[place - 1];
        quarters[place] = quarter;
    }
    for (int k = 0; k < 4 && quarters[k].bound > search->best.score; k++)
        open_pair(search, quarters[k], span);
}

bool exact_spectrum(const Series *series, const Trials *trials, ExactBox *last_box)
{
    size_t size = (size_t)series->size;
    PhasedPoint *sorted = malloc(size * sizeof *sorted);
    ptrdiff_t *counts = malloc((size + 1) * sizeof *counts);
    /* Two turns of cuts. Their runs are rounded up to a power of two; the heap is twice that. */
    Search search = {.cuts = malloc(2 * size * sizeof(Cut)),
                     .s_ranges = malloc((8 * size / RUN + 2) * sizeof(Range)),
                     .min_weight = series->min_weight,
                     .min_signal = series->both_signs ? -INFINITY : 0};
    bool ok = sorted && counts && search.cuts && search.s_ranges;
    for (ptrdiff_t i = 0; ok && i < trials->size && !*trials->stop; i++) {
        /* The margins leave room to draw the box without touching a point. */
        double tie = TIE_TOLERANCE * trials->q_min[i];
        search.q_min = trials->q_min[i] + tie;
        search.q_max = trials->q_max[i] - tie;
        search.best = (ExactBox){0};
        sort_by_phase(series, trials->frequency[i], sorted, counts);
        find_cuts(&search, series, sorted, tie);
        if ((double)search.cuts_per_turn * search.q_max < FEW_CUTS)
            try_boxes(&search, 0, 0, search.n_cuts);
        else
            open_pair(&search, (Pair){1, 1, 0, 0, 0}, build_ranges(&search) * RUN);
        trials->score[i] = search.best.score;
    }
    *last_box = search.best;
    free(sorted);
    free(counts);
    free(search.cuts);
    free(search.s_ranges);
    return ok;
}
