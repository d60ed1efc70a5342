#include "levels.h"

#include <stdlib.h>
#include <string.h>

#define PADDING (2 * VECTOR)

float *levels_workspace(int n_bins)
{
    size_t margins = MAX_LEVELS * (PADDING + VECTOR + CACHE_LINE / sizeof(float));
    return calloc(2 * ((size_t)n_bins + margins), sizeof(float));
}

static void wrap_around(float *values, int size)
{
    if (size >= PADDING)
        memcpy(values + size, values, PADDING * sizeof *values);
    else
        for (int i = 0; i < PADDING; i++)
            values[size + i] = values[i];
}

/* Take the room for one array of a level. */
static float *take(float **workspace, int size)
{
    float *values = next_cache_line(*workspace);
    *workspace = values + whole_vectors(size) + PADDING;
    return values;
}

/* The first level comes from the profile itself. */
static void read_level(const Loops *loops, const Profile *profile, int level, float *s, float *r,
                       float *workspace)
{
    int n_bins = profile->n_bins;
    if (level == 0) {
        for (int first = 0; first < n_bins; first += VECTOR)
            read_bins(profile, first, s + first, r + first);
    } else if (!profile->bins) {
        loops->coarsen(s, r, n_bins, &profile->parts, profile->unit, level);
    } else if (level == 1) {
        loops->halve_profile(s, r, profile->bins, n_bins / 2);
    } else {
        float *half_s = take(&workspace, n_bins / 2), *half_r = take(&workspace, n_bins / 2);
        loops->halve_profile(half_s, half_r, profile->bins, n_bins / 2);
        loops->halve(s, half_s, n_bins / 4);
        loops->halve(r, half_r, n_bins / 4);
    }
}

int build_levels(const Loops *loops, const Profile *profile, int finest, int coarsest,
                 float *workspace, Level *levels)
{
    for (int level = finest;; level++) {
        int size = profile->n_bins >> level;
        float *s = take(&workspace, size), *r = take(&workspace, size);
        if (level == finest) {
            read_level(loops, profile, level, s, r, workspace);
        } else {
            loops->halve(s, levels[level - 1].s, whole_vectors(size));
            loops->halve(r, levels[level - 1].r, whole_vectors(size));
        }
        wrap_around(s, size);
        wrap_around(r, size);
        levels[level] = (Level){s, r, size};
        if (level >= coarsest || size % 2)
            return level;
    }
}
