/* Compile the inner loops for each instruction set, and choose among them at run time. */
#include "loops.h"

#include <math.h>

#include "polish.h"

/* Points whose bins are found at once; their indices stay in the first-level cache. */
#define FOLD_BATCH 256
#define FOLD_STREAMS 4

/* The same for Words, whose additions are quick enough to overlap with the finding of bins. */
#define FOLD_GROUP 32

/* Even sampling gives round phases. This keeps them off the edges of bins, where round-off
 * would pick the bin. */
#define PHASE_NUDGE 0.000381966

/* The fractional part, without floor(), which SSE2 lacks. Between 2^26 and 2^27, the low 26
 * bits of a double hold its fraction, and clearing the next 26 leaves 2^26 plus that. */
static inline double fraction(double cycles)
{
    const double base = 2.0 * MAX_CYCLES;
    const uint64_t whole_bits = ((UINT64_C(1) << 26) - 1) << 26;
    double shifted = cycles + (base + MAX_CYCLES + PHASE_NUDGE);
    uint64_t bits;
    memcpy(&bits, &shifted, sizeof bits);
    bits &= ~whole_bits;
    memcpy(&shifted, &bits, sizeof bits);
    return shifted - base;
}

#define ONE_AND_A_BIT 1.0001f

/* Good enough to pick the winner, whose score is then worked out properly. Raising the 1
 * keeps round-off in r from dividing by zero. The division is cheaper than comparing cross
 * products, whose branch would mispredict at every new best. */
static inline int32_t rough_key(float s, float r, Rules rules)
{
    float signal = s > rules.min_signal ? s : rules.min_signal;
    int32_t key = key_of(signal * signal / (r * (ONE_AND_A_BIT - r)), 0);
    return key & -(int32_t)(r >= rules.min_weight);
}

/* If clang can see that a scan's loads overlap, it carries values from one step to the next, and
 * then fails to vectorise well. */
static inline int hidden_one(void)
{
    volatile int one = 1;
    return one;
}

static inline void add_to(Bin *bin, Bin pair)
{
    *bin = (Bin){bin->s + pair.s, bin->r + pair.r};
}

#define LOOP(type, name) TARGET static type NAMED(name)

#define NAMED(name) name##_portable
#define LABEL "portable"
#define TARGET
#define VECTOR_BYTES 16
#include "loops_body.h"

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_MSC_VER)
#define HAS_X86_TARGETS
#include <immintrin.h>

#define NAMED(name) name##_avx2
#define LABEL "avx2"
#define TARGET __attribute__((target("avx2")))
#define VECTOR_BYTES 32
#include "loops_body.h"

#define NAMED(name) name##_avx512
#define LABEL "avx512"
#define TARGET __attribute__((target("avx512f,avx512dq,avx512vl")))
#define VECTOR_BYTES 64
#include "loops_body.h"
#endif

const Loops *available_loops(int index)
{
    const Loops *found[3];
    int count = 0;
#ifdef HAS_X86_TARGETS
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        found[count++] = &loops_avx512;
    if (__builtin_cpu_supports("avx2"))
        found[count++] = &loops_avx2;
#endif
    found[count++] = &loops_portable;
    return index >= 0 && index < count ? found[index] : NULL;
}

const char *loops_name(const Loops *loops)
{
    return loops->name;
}
