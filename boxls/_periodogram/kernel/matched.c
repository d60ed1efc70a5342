#include "matched.h"

#include <stdlib.h>

#include "levels.h"
#include "tree.h"

/* Which of the three widths at this bin made the winning score. */
static Match identify(const Level *level, const Widths *widths, int start)
{
    const float *s = level->s, *r = level->r, size = (float)level->size;
    Match best = {0};
    float s_sum = s[start], r_sum = r[start];
    for (int k = 0; k < 3; k++) {
        s_sum += s[start + k + 1];
        r_sum += r[start + k + 1];
        float score = matched_score(s_sum, r_sum, widths, k), width = (float)(k + 2);
        if (score > best.score)
            best = (Match){score, ((float)start + width / 2) / size, width / size};
    }
    return best;
}

/* Level l has bins 2^l times as wide as the profile's, and holds boxes of three and four of them.
 * Level 1 also holds the shortest box, of two. */
static Widths widths_at(const Band *band, int level, float min_weight)
{
    const float *gain = band->gain + 2 * (level - 1), *bonus = band->bonus + 2 * (level - 1);
    return (Widths){{level == 1 ? gain[0] : 0, gain[1], gain[2]},
                    {level == 1 ? bonus[0] : 0, bonus[1], bonus[2]},
                    min_weight};
}

static Match best_match(const Loops *loops, const Profile *profile, const Band *band, int n_levels,
                        float min_weight, float *workspace)
{
    Level levels[MAX_LEVELS];
    int top = build_levels(loops, profile, 1, n_levels, workspace, levels);
    int32_t best_key = 0;
    int best_level = 0, best_start = 0;
    for (int level = 1; level <= top; level++) {
        const Level *here = &levels[level];
        const Widths widths = widths_at(band, level, min_weight);
        if (widths.gain[0] == 0 && widths.gain[1] == 0 && widths.gain[2] == 0)
            continue;
        for (int first = 0; first < here->size; first += MAX_STRETCH) {
            int left = whole_vectors(here->size - first);
            int32_t key = loops->scan_matched(here->s + first, here->r + first,
                                              left < MAX_STRETCH ? left : MAX_STRETCH, &widths);
            bool better = key > best_key;
            best_level = better ? level : best_level;
            best_start = better ? first + (key & (MAX_STRETCH - 1)) : best_start;
            best_key = better ? key : best_key;
        }
    }
    if (best_level == 0)
        return (Match){0};
    const Widths widths = widths_at(band, best_level, min_weight);
    return identify(&levels[best_level], &widths, best_start);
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
            workspace = levels_workspace(n_bins);
        }
        const Profile *profile = workspace ? tree_fold(&tree, frequency[i], n_bins) : NULL;
        ok = profile != NULL;
        if (!ok)
            break;
        matches[i] = best_match(loops, profile, band, n_levels, (float)series->min_weight,
                                workspace);
    }
    free(workspace);
    tree_free(&tree);
    return ok;
}
