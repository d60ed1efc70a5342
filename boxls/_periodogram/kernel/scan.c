/* A long box needs no fine edges to be noticed. So boxes are sought three or four bins wide in
 * ever coarser copies of the profile, and only the winner's edges are then placed finely. */
#include "scan.h"

#include <string.h>

#include "levels.h"

#define MAX_LEVELS 24

/* Levels are read in whole vectors, which keeps the loops free of scalar tails. Each is
 * followed by a copy of its first bins, for those vectors and for the boxes that wrap. */
#define VECTOR 8
#define PADDING (2 * VECTOR)

size_t scan_workspace_size(int n_bins)
{
    return 2 * ((size_t)n_bins + MAX_LEVELS * (PADDING + VECTOR + CACHE_LINE / sizeof(float)));
}

static int whole_vectors(int size)
{
    return (size + VECTOR - 1) & -VECTOR;
}

static bool width_is_allowed(int width, int level, const Limits *limits)
{
    return (width << level >= limits->min_width) & (width << level <= limits->max_width);
}

static void wrap_around(float *values, int size)
{
    if (size >= PADDING)
        memcpy(values + size, values, PADDING * sizeof *values);
    else
        for (int i = 0; i < PADDING; i++)
            values[size + i] = values[i];
}

/* Halve the profile for as long as a box of four bins is allowed. Returns the number of levels. */
static int build_levels(const Loops *loops, const Bin *profile, int n_bins, int max_width,
                        float *workspace, Level *levels)
{
    levels[0] = (Level){&profile->s, &profile->r, n_bins, 2};
    int count = 1;
    for (; 4 << count <= max_width && levels[count - 1].size % 2 == 0; count++) {
        const Level *fine = &levels[count - 1];
        int size = fine->size / 2, padded = whole_vectors(size);
        float *s = next_cache_line(workspace), *r = next_cache_line(s + padded + PADDING);
        workspace = r + padded + PADDING;
        if (count == 1) {
            loops->halve_profile(s, r, profile, padded);
        } else {
            loops->halve(s, fine->s, padded);
            loops->halve(r, fine->r, padded);
        }
        wrap_around(s, size);
        wrap_around(r, size);
        levels[count] = (Level){s, r, size, 1};
    }
    return count;
}

/* The best allowed box of at most `longest` bins that starts at this bin. */
static Box best_from(const Level *levels, int level, int start, int longest, const Limits *limits)
{
    Box best = {0}, box = {.level = level, .start = start};
    while (box.width < longest) {
        Bin bin = bin_at(&levels[level], start + box.width++);
        box.s += bin.s;
        box.r += bin.r;
        if (width_is_allowed(box.width, level, limits)) {
            box.score = box_score(box.s, box.r, limits->rules);
            if (box.score > best.score)
                best = box;
        }
    }
    return best;
}

/* For a range of widths so narrow that no coarse level has one inside it. */
static Box scan_every_bin(const Level *levels, const Limits *limits)
{
    Box best = {0};
    for (int start = 0; start < levels[0].size; start++) {
        Box box = best_from(levels, 0, start, limits->max_width, limits);
        if (box.score > best.score)
            best = box;
    }
    return best;
}

float scan_profile(const Loops *loops, const Bin *profile, int n_bins, int min_width,
                   int max_width, Rules rules, float *workspace)
{
    const Limits limits = {min_width, max_width, rules};
    Level levels[MAX_LEVELS];
    int n_levels = build_levels(loops, profile, n_bins, max_width, workspace, levels);

    int32_t best_key = -1;
    int best_level = 0, best_start = 0;
    for (int level = 1; level < n_levels; level++) {
        const Level *here = &levels[level];
        if (!width_is_allowed(4, level, &limits))
            continue;
        /* The finest level is half of the work, and its boxes of three are the least needed. */
        bool with_three = level > 1 && width_is_allowed(3, level, &limits);
        for (int first = 0; first < here->size; first += MAX_STRETCH) {
            int left = whole_vectors(here->size - first);
            int32_t key = loops->scan(here->s + first, here->r + first,
                                      left < MAX_STRETCH ? left : MAX_STRETCH, with_three, rules);
            bool better = key > best_key;
            best_level = better ? level : best_level;
            best_start = better ? first + (key & (MAX_STRETCH - 1)) : best_start;
            best_key = better ? key : best_key;
        }
    }
    if (best_key < 0)
        return polish(levels, scan_every_bin(levels, &limits), &limits);
    best_start -= best_start >= levels[best_level].size ? levels[best_level].size : 0;
    return polish(levels, best_from(levels, best_level, best_start, 4, &limits), &limits);
}
