#include "matched.h"

#include <stdlib.h>

#include "tree.h"

/* Levels are read in whole vectors, and are followed by their first bins for boxes that wrap. */
#define VECTOR 8
#define PADDING (2 * VECTOR)

static int whole_vectors(int size)
{
    return (size + VECTOR - 1) & -VECTOR;
}

static void wrap_around(float *values, int size)
{
    for (int i = 0; i < PADDING; i++)
        values[size + i] = values[i];
}

/* Which of the three widths at this bin made the winning score. */
static Match identify(const float *s, const float *r, const Widths *widths, int start, int size)
{
    Match best = {0};
    float s_sum = s[start], r_sum = r[start];
    for (int k = 0; k < 3; k++) {
        s_sum += s[start + k + 1];
        r_sum += r[start + k + 1];
        float score = matched_score(s_sum, r_sum, widths, k), width = (float)(k + 2);
        if (score > best.score)
            best = (Match){score, ((float)start + width / 2) / (float)size, width / (float)size};
    }
    return best;
}

/* Level l has bins 2^l times as wide as the profile's, and holds boxes of three and four of them.
 * Level 1 also holds the shortest box, of two. */
static Match best_match(const Loops *loops, const Bin *profile, const Band *band, int n_levels,
                        float min_weight, float *workspace)
{
    const float *fine_s = NULL, *fine_r = NULL, *best_s = NULL, *best_r = NULL;
    Widths best_widths = {0};
    int32_t best_key = 0;
    int size = (int)band->n_bins, best_start = 0, best_size = 0;
    for (int level = 1; level <= n_levels && size % 2 == 0; level++) {
        size /= 2;
        int padded = whole_vectors(size);
        float *s = next_cache_line(workspace), *r = next_cache_line(s + padded + PADDING);
        workspace = r + padded + PADDING;
        if (level == 1) {
            loops->halve_profile(s, r, profile, padded);
        } else {
            loops->halve(s, fine_s, padded);
            loops->halve(r, fine_r, padded);
        }
        wrap_around(s, size);
        wrap_around(r, size);
        fine_s = s, fine_r = r;

        const float *gain = band->gain + 2 * (level - 1), *bonus = band->bonus + 2 * (level - 1);
        Widths widths = {{level == 1 ? gain[0] : 0, gain[1], gain[2]},
                         {level == 1 ? bonus[0] : 0, bonus[1], bonus[2]},
                         min_weight};
        if (widths.gain[0] == 0 && gain[1] == 0 && gain[2] == 0)
            continue;
        for (int first = 0; first < size; first += MAX_STRETCH) {
            int left = whole_vectors(size - first);
            int32_t key = loops->scan_matched(s + first, r + first,
                                              left < MAX_STRETCH ? left : MAX_STRETCH, &widths);
            if (key > best_key) {
                best_key = key, best_start = first + (key & (MAX_STRETCH - 1));
                best_s = s, best_r = r, best_size = size, best_widths = widths;
            }
        }
    }
    return best_s ? identify(best_s, best_r, &best_widths, best_start, best_size) : (Match){0};
}

static int levels_in_use(const Band *band)
{
    int last = N_WIDTHS - 2;
    while (last > 1 && band->gain[last] == 0)
        last--;
    return (last + 1) / 2;
}

bool matched_spectrum(const Loops *loops, const Series *series, ptrdiff_t size,
                      const double *frequency, const int32_t *band_of, const Band *bands,
                      Match *matches, const volatile char *stop)
{
    Tree tree = {.loops = loops, .series = series};
    float *workspace = NULL;
    const Band *band = NULL;
    int n_levels = 0;
    bool ok = true;
    for (ptrdiff_t i = 0; i < size && !*stop; i++) {
        if (band != &bands[band_of[i]]) {
            band = &bands[band_of[i]];
            n_levels = levels_in_use(band);
        }
        int n_bins = (int)band->n_bins;
        if (n_bins != tree.n_bins) {
            free(workspace);
            size_t margins = N_WIDTHS * (PADDING + VECTOR + CACHE_LINE / sizeof(float));
            workspace = calloc(2 * (size_t)n_bins + margins, sizeof *workspace);
            ok = workspace && tree_build(&tree, n_bins);
            if (!ok)
                break;
        }
        matches[i] = best_match(loops, tree_fold(&tree, frequency[i]), band, n_levels,
                                (float)series->min_weight, workspace);
    }
    free(workspace);
    tree_free(&tree);
    return ok;
}
