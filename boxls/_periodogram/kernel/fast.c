/* The fast method: fold by the tree, and scan the profile. */
#include <math.h>
#include <stdlib.h>

#include "polish.h"
#include "scan.h"
#include "tree.h"

/* Bin counts are at most 16 times a power of two. They halve evenly for the scan, and they change
 * seldom enough with frequency that one tree serves a whole band. */
#define BANDS_PER_OCTAVE 8

/* Shorter profiles save little time, as fixed costs take over. */
#define MIN_BLOCKS 6

int bins_for(double q_min)
{
    double wanted = BINS_PER_BOX / q_min;
    if (!(wanted < MAX_BINS))
        return MAX_BINS;
    int unit = BLOCK;
    while (wanted > 2 * BANDS_PER_OCTAVE * unit)
        unit *= 2;
    int count = (int)ceil(wanted / unit);
    return (count > MIN_BLOCKS ? count : MIN_BLOCKS) * unit;
}

static int nearest_width(double q, int n_bins)
{
    int width = (int)(q * n_bins + 0.5);
    return width < 1 ? 1 : width < n_bins ? width : n_bins - 1;
}

/* The scan halves the profile until three bins make the longest box, so it must halve that far. */
static int bins_for_range(double q_min, double q_max)
{
    int n_bins = bins_for(q_min);
    while (4 * (n_bins & -n_bins) <= q_max * n_bins)
        n_bins += n_bins & -n_bins;
    return n_bins;
}

bool fast_spectrum(const Loops *loops, const Series *series, const Trials *trials)
{
    const Rules rules = {(float)series->min_weight, series->both_signs ? -INFINITY : 0};
    Tree tree = {.loops = loops, .series = series};
    Batch batch = {.rules = rules, .scores = trials->score};
    Limits limits = {.rules = rules};
    float *workspace = NULL;
    int n_bins = 0;
    bool ok = true;
    for (ptrdiff_t i = 0; i < trials->size && !*trials->stop; i++) {
        double q_min = trials->q_min[i], q_max = trials->q_max[i];
        if (i == 0 || q_min != trials->q_min[i - 1] || q_max != trials->q_max[i - 1]) {
            n_bins = bins_for_range(q_min, q_max);
            limits.min_width = (float)nearest_width(q_min, n_bins);
            limits.max_width = (float)nearest_width(q_max, n_bins);
            if (n_bins != tree.n_bins) {
                free(workspace);
                workspace = levels_workspace(n_bins);
            }
        }
        const Profile *profile = workspace ? tree_fold(&tree, trials->frequency[i], n_bins) : NULL;
        ok = profile != NULL;
        if (!ok)
            break;
        Found found = scan_profile(loops, profile, &limits, workspace);
        polish_later(loops, &batch, profile, found, &limits);
    }
    polish_now(loops, &batch);
    free(workspace);
    tree_free(&tree);
    return ok;
}
