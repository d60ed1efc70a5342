/* Four numbers that are worked on at once: a 2 x 2 block, or four series side by side. */
#ifndef BOXLS_QUAD_H
#define BOXLS_QUAD_H

#include <stdint.h>
#include <string.h>

#define LANES 4

#if defined(__GNUC__) && !defined(BOXLS_NO_VECTORS)
#define HAS_VECTORS
#pragma GCC diagnostic ignored "-Wpsabi" /* All functions that take vectors are inlined. */
#define SPECIALISED static inline __attribute__((always_inline))
#if defined(__clang__)
/* Given a count, Clang unrolls before it knows the number of terms, and leaves a loop behind. */
#define UNROLLED _Pragma("clang loop unroll(full)")
#pragma clang diagnostic ignored "-Wpass-failed" /* A loop that stays is no fault. */
#else
#define UNROLLED _Pragma("GCC unroll 10")
#endif
#else
#define SPECIALISED static inline
#define UNROLLED
#endif

/* MIX numbers the lanes of two variables from 0 to 7. `clamped` keeps each from 0 to `most`. */
#if defined(HAS_VECTORS) && defined(__x86_64__)
typedef double Quad __attribute__((vector_size(32), aligned(8), may_alias));
typedef int64_t Bits __attribute__((vector_size(32)));
#define QUAD(a, b, c, d) ((Quad){a, b, c, d})
#define LANE(quad, i) (quad)[i]
#if defined(__clang__)
#define MIX(x, y, a, b, c, d) __builtin_shufflevector(x, y, a, b, c, d)
#else
#define MIX(x, y, a, b, c, d) __builtin_shuffle(x, y, (Bits){a, b, c, d})
#endif
#define OPERATION(name, sign)                                                                     \
    SPECIALISED Quad name(Quad x, Quad y)                                                         \
    {                                                                                             \
        return x sign y;                                                                          \
    }

SPECIALISED Quad clamped(Quad x, double most)
{
    const Quad limit = {most, most, most, most};
    const Bits is_over = x > limit;
    return (Quad)(((Bits)x & (x > (Quad){0}) & ~is_over) | ((Bits)limit & is_over));
}
#elif defined(HAS_VECTORS)
/* ARM's registers hold two numbers. GCC would keep a longer vector in memory. */
typedef double Half __attribute__((vector_size(16), aligned(8), may_alias));
typedef int64_t Bits __attribute__((vector_size(16)));
typedef struct {
    Half halves[2];
} Quad;
#define QUAD(a, b, c, d) ((Quad){{{a, b}, {c, d}}})
#define LANE(quad, i) (quad).halves[(i) / 2][(i) % 2]
#define HALF_WITH(x, y, i) ((i) < LANES ? x : y).halves[(i) / 2 % 2]
#if defined(__clang__)
#define MIX_HALF(x, y, a, b)                                                                      \
    __builtin_shufflevector(HALF_WITH(x, y, a), HALF_WITH(x, y, b), (a) % 2, 2 + (b) % 2)
#else
#define MIX_HALF(x, y, a, b)                                                                      \
    __builtin_shuffle(HALF_WITH(x, y, a), HALF_WITH(x, y, b), (Bits){(a) % 2, 2 + (b) % 2})
#endif
#define MIX(x, y, a, b, c, d) ((Quad){{MIX_HALF(x, y, a, b), MIX_HALF(x, y, c, d)}})
#define OPERATION(name, sign)                                                                     \
    SPECIALISED Quad name(Quad x, Quad y)                                                         \
    {                                                                                             \
        return (Quad){{x.halves[0] sign y.halves[0], x.halves[1] sign y.halves[1]}};              \
    }

SPECIALISED Half clamped_half(Half x, double most)
{
    const Half limit = {most, most};
    const Bits is_over = x > limit;
    return (Half)(((Bits)x & (x > (Half){0}) & ~is_over) | ((Bits)limit & is_over));
}

SPECIALISED Quad clamped(Quad x, double most)
{
    return (Quad){{clamped_half(x.halves[0], most), clamped_half(x.halves[1], most)}};
}
#else
typedef struct {
    double lanes[LANES];
} Quad;
#define QUAD(a, b, c, d) ((Quad){{a, b, c, d}})
#define LANE(quad, i) (quad).lanes[i]
#define FROM(x, y, i) ((i) < LANES ? LANE(x, (i) % LANES) : LANE(y, (i) % LANES))
#define MIX(x, y, a, b, c, d) QUAD(FROM(x, y, a), FROM(x, y, b), FROM(x, y, c), FROM(x, y, d))
#define OPERATION(name, sign)                                                                     \
    SPECIALISED Quad name(Quad x, Quad y)                                                         \
    {                                                                                             \
        for (int i = 0; i < LANES; i++)                                                           \
            x.lanes[i] = x.lanes[i] sign y.lanes[i];                                              \
        return x;                                                                                 \
    }

SPECIALISED Quad clamped(Quad x, double most)
{
    for (int i = 0; i < LANES; i++)
        x.lanes[i] = x.lanes[i] > most ? most : x.lanes[i] > 0 ? x.lanes[i] : 0;
    return x;
}
#endif

OPERATION(plus, +)
OPERATION(minus, -)
OPERATION(times, *)
OPERATION(over, /)

#define PICK(quad, a, b, c, d) MIX(quad, quad, a, b, c, d)

SPECIALISED Quad all(double x)
{
    const Quad first = QUAD(x, 0, 0, 0); /* Written out in full, it would take three steps. */
    return PICK(first, 0, 0, 0, 0);
}

SPECIALISED Quad read_quad(const double *from)
{
    Quad quad;
    memcpy(&quad, from, sizeof quad);
    return quad;
}

/* A Quad that straddles two cache lines takes twice as long to load or store. */
static inline void *aligned(void *address)
{
    return (char *)address + (sizeof(Quad) - (uintptr_t)address % sizeof(Quad));
}

SPECIALISED double sum_of_lanes(Quad quad)
{
    return (LANE(quad, 0) + LANE(quad, 1)) + (LANE(quad, 2) + LANE(quad, 3));
}

/* The loops over terms are unrolled by compiling a function for every number of them, and all of
 * that again for AVX2, and for the many registers of AVX-512. `name`_with takes the job and the
 * number of terms. Those two fuse products with sums, which changes the last bits. */
#define FOR_TERMS(attribute, name, function, Job)                                                 \
    attribute static void name(const Job *job, int n_terms)                                       \
    {                                                                                             \
        switch (n_terms) {                                                                        \
        case 1: function(job, 1); break;                                                          \
        case 2: function(job, 2); break;                                                          \
        case 3: function(job, 3); break;                                                          \
        case 4: function(job, 4); break;                                                          \
        default: function(job, MAX_TERMS);                                                        \
        }                                                                                         \
    }

#if defined(HAS_VECTORS) && defined(__x86_64__) && !defined(_MSC_VER)
#define DEFINE_VERSIONS(name, Job)                                                                \
    FOR_TERMS(, name##_portable, name##_with, Job)                                                \
    FOR_TERMS(__attribute__((target("avx2,fma"))), name##_avx2, name##_with, Job)                 \
    FOR_TERMS(__attribute__((target("avx512vl,fma"))), name##_avx512, name##_with, Job)
#define HAS_AVX2_AND_FMA (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#define BEST_VERSION(name)                                                                        \
    (__builtin_cpu_supports("avx512vl") ? name##_avx512                                           \
     : HAS_AVX2_AND_FMA                 ? name##_avx2                                             \
                                        : name##_portable)
#else
#define DEFINE_VERSIONS(name, Job) FOR_TERMS(, name##_portable, name##_with, Job)
#define BEST_VERSION(name) name##_portable
#endif

#endif
