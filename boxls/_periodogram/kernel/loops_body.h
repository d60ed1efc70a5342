/* The one source of the inner loops. loops.c includes it once for each instruction set, with
 * LOOP(name) giving each function its own name and target.
 *
 * It is mostly plain C for the compiler to vectorise.
 * No sum is reordered or fused with a product, so every instruction set gives the same bits. */

LOOP(void, fold)(Bin *restrict profile, int n_bins, const double *restrict time,
                 const Bin *restrict pairs, ptrdiff_t size, double centre, double frequency)
{
    /* Finding bins vectorises and adding to them does not, so they are separate loops. */
    int32_t bins[FOLD_BATCH];
    for (ptrdiff_t first = 0; first < size; first += FOLD_BATCH) {
        int count = (int)(size - first < FOLD_BATCH ? size - first : FOLD_BATCH);
        for (int i = 0; i < count; i++)
            bins[i] = (int32_t)(fraction((time[first + i] - centre) * frequency) * n_bins);
        /* Neighbouring points often share a bin, and each addition then waits for the last.
         * Taking turns among distant points gives the processor other work meanwhile. */
        int stride = count / FOLD_STREAMS;
        for (int i = 0; i < stride; i++) {
            UNROLL(8)
            for (int stream = 0; stream < FOLD_STREAMS; stream++)
                add_to(&profile[bins[i + stream * stride]], pairs[first + i + stream * stride]);
        }
        for (int i = stride * FOLD_STREAMS; i < count; i++)
            add_to(&profile[bins[i]], pairs[first + i]);
    }
}

LOOP(void, merge)(Bin *restrict profile, int n_bins, const Bin *const *children,
                  const int *offsets, int n_children)
{
    /* Compilers do not keep a plain array of sums in registers, so here vectors are explicit. */
    typedef float Vector VECTOR_OF(VECTOR_BYTES);
    enum { PER_BLOCK = BLOCK * sizeof(Bin) / sizeof(Vector) };
    for (int first = 0; first < n_bins; first += BLOCK) {
        Vector sum[PER_BLOCK];
        const Vector *block = (const Vector *)block_at(children[0], first + offsets[0], n_bins);
        UNROLL(16)
        for (int i = 0; i < PER_BLOCK; i++)
            sum[i] = block[i];
        for (int c = 1; c < n_children; c++) {
            block = (const Vector *)block_at(children[c], first + offsets[c], n_bins);
            UNROLL(16)
            for (int i = 0; i < PER_BLOCK; i++)
                sum[i] += block[i];
        }
        UNROLL(16)
        for (int i = 0; i < PER_BLOCK; i++)
            ((Vector *)(profile + first))[i] = sum[i];
    }
}

#if VECTOR_BYTES == 32
#include "halve_avx2.h"
#else
LOOP(void, halve_profile)(float *restrict s, float *restrict r, const Bin *restrict profile,
                          int size)
{
    for (int i = 0; i < size; i++) {
        s[i] = profile[2 * i].s + profile[2 * i + 1].s;
        r[i] = profile[2 * i].r + profile[2 * i + 1].r;
    }
}

LOOP(void, halve)(float *restrict coarse, const float *restrict fine, int size)
{
    for (int i = 0; i < size; i++)
        coarse[i] = fine[2 * i] + fine[2 * i + 1];
}
#endif

LOOP(int32_t, scan)(const float *s, const float *r, int size, bool with_three, Rules rules)
{
    /* If clang can see that these overlap, it carries values from one step to the next, and
     * then fails to vectorise well. */
    volatile int hidden_one = 1;
    const int one = hidden_one;
    const float *s1 = s + one, *s2 = s1 + one, *s3 = s2 + one;
    const float *r1 = r + one, *r2 = r1 + one, *r3 = r2 + one;

    int32_t best = 0;
    if (with_three) {
        for (int i = 0; i < size; i++) {
            float head_s = s[i] + s1[i], head_r = r[i] + r1[i];
            float three = rough_score(head_s + s2[i], head_r + r2[i], rules);
            float four = rough_score(head_s + (s2[i] + s3[i]), head_r + (r2[i] + r3[i]), rules);
            best = larger_key(best, key_of(three > four ? three : four, i));
        }
    } else {
        for (int i = 0; i < size; i++) {
            float four = rough_score((s[i] + s1[i]) + (s2[i] + s3[i]),
                                     (r[i] + r1[i]) + (r2[i] + r3[i]), rules);
            best = larger_key(best, key_of(four, i));
        }
    }
    return best;
}

LOOP(int32_t, scan_matched)(const float *s, const float *r, int size, const Widths *given)
{
    const Widths widths = *given;
    int32_t best = 0;
    for (int i = 0; i < size; i++) {
        float s2 = s[i] + s[i + 1], s3 = s2 + s[i + 2], r2 = r[i] + r[i + 1], r3 = r2 + r[i + 2];
        float two = matched_score(s2, r2, &widths, 0), three = matched_score(s3, r3, &widths, 1);
        float four = matched_score(s3 + s[i + 3], r3 + r[i + 3], &widths, 2);
        float shorter = two > three ? two : three;
        best = larger_key(best, key_of(shorter > four ? shorter : four, i));
    }
    return best;
}

LOOP(void, scan_width)(double *restrict best, const double *restrict s_sum,
                       const double *restrict r_sum, int n_bins, int width, double min_weight,
                       double min_signal)
{
    for (int i = 0; i < n_bins; i++) {
        double score = precise_box_score(s_sum[i + width] - s_sum[i], r_sum[i + width] - r_sum[i],
                                         min_weight, min_signal);
        best[i] = score > best[i] ? score : best[i];
    }
}

static const Loops NAMED(loops) = {
    LABEL,        NAMED(fold), NAMED(merge),      NAMED(halve_profile),
    NAMED(halve), NAMED(scan), NAMED(scan_matched), NAMED(scan_width),
};

#undef NAMED
#undef LABEL
#undef TARGET
#undef VECTOR_BYTES
