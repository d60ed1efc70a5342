/* The sizes and hints by which plain C comes to be vectorised. */
#ifndef BOXLS_VECTORS_H
#define BOXLS_VECTORS_H

#include "kernel.h"

/* Loops run over whole blocks, so they need no scalar tail. A block of Bins fills eight AVX2
 * registers, as do two blocks of Words. Every profile is followed by a copy of that many of its
 * first bytes, so a block may start at any bin without wrapping. */
#define BLOCK 32
#define WRAP_BYTES (BLOCK * sizeof(Bin))

/* Coarser copies of a profile are read in whole vectors of this many floats. */
#define VECTOR 8

#define CACHE_LINE 64

#if defined(__GNUC__)
#define PRAGMA(text) _Pragma(#text)
#define UNROLL(count) PRAGMA(GCC unroll count)
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define VECTOR_OF(bytes) __attribute__((vector_size(bytes), aligned(4), may_alias))
#else
#define UNROLL(count)
#define ALWAYS_INLINE inline
#define VECTOR_OF(bytes)
#endif

/* A vector that straddles two cache lines takes twice as long to load or store. */
static inline void *next_cache_line(void *address)
{
    return (char *)address + (CACHE_LINE - (uintptr_t)address % CACHE_LINE) % CACHE_LINE;
}

static inline int whole_vectors(int size)
{
    return (size + VECTOR - 1) & -VECTOR;
}

#endif
