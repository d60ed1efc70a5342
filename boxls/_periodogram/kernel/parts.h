/* Bins packed into words, and sums of rotated profiles. */
#ifndef BOXLS_PARTS_H
#define BOXLS_PARTS_H

#include "vectors.h"

#define MAX_CHILDREN 16

/* A bin in whole units: s in the upper half and r in the lower, so one addition serves both. */
typedef uint32_t Word;
#define WORD_LIMIT INT16_MAX

/* A sum of rotated profiles, whose bin i is that of profiles[c][(i + offsets[c]) % n_bins]. */
typedef struct {
    int count;
    const void *profiles[MAX_CHILDREN];
    int offsets[MAX_CHILDREN];
} Parts;

static inline Word word_of(int32_t s, int32_t r)
{
    return (Word)s << 16 | (Word)r;
}

static inline int32_t signal_of(Word word)
{
    return (int32_t)word >> 16;
}

static inline int32_t weight_of(Word word)
{
    return (int32_t)(word & 0xffff);
}

/* Where a part's bin `index` lies in its own profile. */
static inline int rotated(const Parts *parts, int c, int index, int n_bins)
{
    index += parts->offsets[c];
    return index < n_bins ? index : index - n_bins;
}

static inline const Word *words_at(const Parts *parts, int c, int index, int n_bins)
{
    return (const Word *)parts->profiles[c] + rotated(parts, c, index, n_bins);
}

static ALWAYS_INLINE void add_part(int32_t *restrict s, int32_t *restrict r, int count, int group,
                                   const Word *words, bool is_first)
{
    UNROLL(1) /* Unrolled, the loop would not be vectorised. */
    for (int i = 0; i < count; i++) {
        /* The lower halves may carry, so they are found from the upper halves and the whole. */
        int32_t upper = 0;
        Word whole = 0;
        UNROLL(4)
        for (int k = 0; k < group; k++) {
            upper += signal_of(words[group * i + k]);
            whole += words[group * i + k];
        }
        s[i] = (is_first ? 0 : s[i]) + upper;
        r[i] = (is_first ? 0 : r[i]) + (int32_t)(whole - word_of(upper, 0));
    }
}

/* `count` sums over `group` bins each of a sum of parts of Words, from bin `first` on. They may
 * cover two blocks. */
static ALWAYS_INLINE void sum_words(int32_t *restrict s, int32_t *restrict r, int count, int group,
                                    int first, int n_bins, const Parts *parts)
{
    add_part(s, r, count, group, words_at(parts, 0, first, n_bins), true);
    for (int c = 1; c < parts->count; c++)
        add_part(s, r, count, group, words_at(parts, c, first, n_bins), false);
}

#endif
