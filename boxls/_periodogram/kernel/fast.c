/* The fast method: fold by the tree, and scan the profile. */
#include <math.h>
#include <stdlib.h>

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

bool fast_spectrum(const Loops *loops, const Series *series, const Trials *trials)
{
    const Rules rules = {(float)series->min_weight, series->both_signs ? -INFINITY : 0};
    Tree tree = {.loops = loops, .series = series};
    float *workspace = NULL;
    bool ok = true;
    for (ptrdiff_t i = 0; i < trials->size && !*trials->stop; i++) {
        int n_bins = bins_for(trials->q_min[i]);
        if (n_bins != tree.n_bins) {
            free(workspace);
            workspace = malloc(scan_workspace_size(n_bins) * sizeof *workspace);
            ok = workspace && tree_build(&tree, n_bins);
            if (!ok)
                break;
        }
        trials->score[i] = scan_profile(loops, tree_fold(&tree, trials->frequency[i]), n_bins,
                                        nearest_width(trials->q_min[i], n_bins),
                                        nearest_width(trials->q_max[i], n_bins), rules, workspace);
    }
    free(workspace);
    tree_free(&tree);
    return ok;
}
