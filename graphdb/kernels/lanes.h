/* Vectors of doubles. The including file defines LANES and TARGET before it, and after it these operations:
 * `larger` and `smaller` of two vectors; `peak`, the larger of one and the magnitude of another; `widen`, the reverse
 * of `narrow`; and `any`, which says whether a mask is true in some lane. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "kernels.h"

typedef double vec __attribute__((vector_size(8 * LANES)));
typedef float narrow_vec __attribute__((vector_size(4 * LANES)));
typedef __typeof__((vec){0} < (vec){0}) mask;

#define INLINE static inline __attribute__((always_inline)) TARGET
#define SEPARATE __attribute__((noinline)) TARGET /* so that its loops have the registers to themselves */
#define ROUNDOFF 0x1p-53
#define ZERO ((vec){0})
#define UNROLLED _Pragma("GCC unroll 12")

/* The states that differ only in their lowest bits form a block, which a sweep keeps in registers. */
enum { BLOCK_BITS = KERNEL_MIN_ORDER, BLOCK = 1 << BLOCK_BITS };

INLINE vec splat(double value) { return ZERO + value; }
INLINE vec pick(mask when, vec yes, vec no) { return (vec)((when & (mask)yes) | (~when & (mask)no)); }
INLINE vec magnitude(vec value) { return (vec)((mask)value & INT64_MAX); }
INLINE narrow_vec narrow(vec value) { return __builtin_convertvector(value, narrow_vec); }

static TARGET vec *new_vectors(size_t count) {
    /* Huge pages spare the address cache, and spread the vectors evenly over the others. */
    const size_t page = count * sizeof(vec) < 1 << 20 ? 64 : 1 << 21, bytes = (count * sizeof(vec) + page - 1) & -page;
    vec *memory = aligned_alloc(page, bytes);
#ifdef MADV_HUGEPAGE
    if (memory && page > 64) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    return memory ? memset(memory, 0, bytes) : NULL;
}

/* Spare lanes of the last group repeat the last item. */
static inline size_t lane_item(size_t first, int lane, size_t count) {
    return first + lane < count ? first + lane : count - 1;
}
