/* Halving by hand for AVX2, where compilers use slow shuffles across the two halves of a
 * register at every step. Here the sums stay in their halves, and one shuffle ends the job.
 * `size` is a multiple of 8. */

LOOP(__m256, add_bin_pairs)(const Bin *bins)
{
    __m256 a = _mm256_loadu_ps(&bins[0].s), b = _mm256_loadu_ps(&bins[4].s);
    return _mm256_add_ps(_mm256_shuffle_ps(a, b, _MM_SHUFFLE(1, 0, 1, 0)),
                         _mm256_shuffle_ps(a, b, _MM_SHUFFLE(3, 2, 3, 2)));
}

LOOP(void, halve_profile)(float *restrict s, float *restrict r, const Bin *restrict profile,
                          int size)
{
    const __m256i in_order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
    for (int i = 0; i < size; i += 8) {
        __m256 a = NAMED(add_bin_pairs)(profile + 2 * i);
        __m256 b = NAMED(add_bin_pairs)(profile + 2 * i + 8);
        __m256 all_s = _mm256_shuffle_ps(a, b, _MM_SHUFFLE(2, 0, 2, 0));
        __m256 all_r = _mm256_shuffle_ps(a, b, _MM_SHUFFLE(3, 1, 3, 1));
        _mm256_storeu_ps(s + i, _mm256_permutevar8x32_ps(all_s, in_order));
        _mm256_storeu_ps(r + i, _mm256_permutevar8x32_ps(all_r, in_order));
    }
}

LOOP(void, halve)(float *restrict coarse, const float *restrict fine, int size)
{
    for (int i = 0; i < size; i += 8) {
        __m256 a = _mm256_loadu_ps(fine + 2 * i), b = _mm256_loadu_ps(fine + 2 * i + 8);
        __m256 sums = _mm256_add_ps(_mm256_shuffle_ps(a, b, _MM_SHUFFLE(2, 0, 2, 0)),
                                    _mm256_shuffle_ps(a, b, _MM_SHUFFLE(3, 1, 3, 1)));
        __m256d ordered = _mm256_permute4x64_pd(_mm256_castps_pd(sums), _MM_SHUFFLE(3, 1, 2, 0));
        _mm256_storeu_ps(coarse + i, _mm256_castpd_ps(ordered));
    }
}
