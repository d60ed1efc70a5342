/* A long box needs no fine edges to be noticed. So boxes are sought two or three bins wide in
 * ever coarser copies of the profile, and only the winner's edges are then placed finely. */
#include "scan.h"

/* The shortest box has five or six bins, which is most like two of this level's. */
#define FINEST 2

/* A key has room for this many starts, with two widths at each. */
#define MAX_STARTS (MAX_STRETCH / 2)

static bool width_is_allowed(int width, const Limits *limits)
{
    return ((float)width >= limits->min_width) & ((float)width <= limits->max_width);
}

/* `index` may be up to one turn outside the level. */
static Bin bin_at(const Level *level, int index)
{
    index += index < 0 ? level->size : 0;
    index -= index >= level->size ? level->size : 0;
    return (Bin){level->s[index], level->r[index]};
}

/* For a range of widths so narrow that no coarse level has one inside it. */
static Found scan_every_bin(const Loops *loops, const Profile *profile, const Limits *limits,
                            float *workspace)
{
    Level level;
    build_levels(loops, profile, 0, 0, workspace, &level);
    Found best = {0};
    float best_score = 0;
    for (int start = 0; start < level.size; start++) {
        Box box = {0};
        for (int width = 1; width <= (int)limits->max_width; width++) {
            Bin bin = bin_at(&level, start + width - 1);
            box = (Box){box.s + bin.s, box.r + bin.r, (float)width};
            if (!width_is_allowed(width, limits))
                continue;
            float score = box_score(box.s, box.r, limits->rules);
            if (score > best_score) {
                best_score = score;
                best = (Found){box, start};
            }
        }
    }
    return best;
}

/* Take the winner down to the finest level, moving each edge by up to a bin at each. */
static Found descend(const Level *levels, int level, int start, int width, const Limits *limits)
{
    const float *s = levels[level].s + start, *r = levels[level].r + start;
    float third = (float)(width - 2);
    Box box = {s[0] + s[1] + third * s[2], r[0] + r[1] + third * r[2], (float)(width << level)};
    start -= start >= levels[level].size ? levels[level].size : 0;
    while (level > FINEST) {
        const Level *here = &levels[--level];
        start *= 2;
        width *= 2;
        Edge left = {bin_at(here, start), bin_at(here, start - 1)};
        Edge right = {bin_at(here, start + width - 1), bin_at(here, start + width)};
        Move move = best_move(box, left, right, (float)(1 << level), 1, *limits);
        box = move.box;
        width += move.left + move.right;
        start -= move.left;
        start += start < 0 ? here->size : 0;
    }
    return (Found){box, start << FINEST};
}

Found scan_profile(const Loops *loops, const Profile *profile, const Limits *limits,
                   float *workspace)
{
    int coarsest = FINEST;
    while ((float)(4 << coarsest) <= limits->max_width)
        coarsest++;
    Level levels[MAX_LEVELS];
    coarsest = build_levels(loops, profile, FINEST, coarsest, workspace, levels);

    int32_t best_key = -1;
    int best_level = 0, best_first = 0;
    for (int level = FINEST; level <= coarsest; level++) {
        const Level *here = &levels[level];
        bool two = width_is_allowed(2 << level, limits);
        /* The finest level is half of the work, and its boxes of three are the least needed. */
        bool three = width_is_allowed(3 << level, limits) && (level > FINEST || !two);
        for (int first = 0; first < here->size && (two || three); first += MAX_STARTS) {
            int left = whole_vectors(here->size - first);
            int32_t key = loops->scan(here->s + first, here->r + first,
                                      left < MAX_STARTS ? left : MAX_STARTS, two, three,
                                      limits->rules);
            bool better = key > best_key;
            best_level = better ? level : best_level;
            best_first = better ? first : best_first;
            best_key = better ? key : best_key;
        }
    }
    if (best_key < 0)
        return scan_every_bin(loops, profile, limits, workspace);
    if (best_key < MAX_STRETCH) /* Every score is 0. */
        return (Found){0};
    int position = best_key & (MAX_STRETCH - 1);
    return descend(levels, best_level, best_first + position / 2, 2 + position % 2, limits);
}
