/* Vectors of doubles. The including file defines LANES and TARGET, and may define NATIVE_MAX. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "kernels.h"

typedef double vec __attribute__((vector_size(8 * LANES)));
typedef __typeof__((vec){0} < (vec){0}) mask;

#define INLINE static inline __attribute__((always_inline)) TARGET
#define ROUNDOFF 0x1p-53
#define ZERO ((vec){0})
#define UNROLLED _Pragma("GCC unroll 8")

/* The states that differ only in their lowest bits form a block, which a sweep keeps in registers. */
enum { BLOCK_BITS = KERNEL_MIN_ORDER, BLOCK = 1 << BLOCK_BITS };

INLINE vec splat(double value) { return ZERO + value; }
INLINE vec pick(mask when, vec yes, vec no) { return (vec)((when & (mask)yes) | (~when & (mask)no)); }
INLINE vec magnitude(vec value) { return (vec)((mask)value & INT64_MAX); }

INLINE vec larger(vec a, vec b) {
#ifdef NATIVE_MAX
    return NATIVE_MAX(a, b);
#else
    return pick(a > b, a, b);
#endif
}

INLINE int any(mask when) {
    int found = 0;
    for (int lane = 0; lane < LANES; lane++) found |= when[lane] != 0;
    return found;
}

static TARGET vec *new_vectors(size_t count) {
    size_t bytes = (count * sizeof(vec) + 63) / 64 * 64;
    vec *memory = aligned_alloc(64, bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}

/* Spare lanes of the last group repeat the last item. */
static inline size_t lane_item(size_t first, int lane, size_t count) {
    return first + lane < count ? first + lane : count - 1;
}

/* The pressure of a set on vertex j is the total influence of the neighbours of j in the set.
 * It is the sum of two table entries: one for the lowest `split` bits of the set, and one for the rest. */
typedef struct {
    int order, split;
    vec *low;  /* [j][low bits] */
    vec *high; /* [high bits][j] */
} pressure_tables;

static inline size_t pressure_vectors(int order, int split) {
    return ((size_t)order << split) + ((size_t)order << (order - split));
}

INLINE pressure_tables pressure_layout(int order, int split, vec *memory) {
    return (pressure_tables){order, split, memory, memory + ((size_t)order << split)};
}

static TARGET void fill_pressure(const pressure_tables *tables, const uint32_t *const *adjacency,
                                 const vec *influence) {
    const int n = tables->order, split = tables->split;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            vec edge = ZERO, *table = i < split ? tables->low + (j << split) : tables->high + j;
            size_t stride = i < split ? 1 : n, bit = (size_t)1 << (i < split ? i : i - split);
            for (int lane = 0; lane < LANES; lane++)
                edge[lane] = (adjacency[lane][i] >> j & 1) * influence[i][lane];
            for (size_t set = 0; set < bit; set++) table[(bit + set) * stride] = table[set * stride] + edge;
        }
}

INLINE vec pressure(const pressure_tables *tables, uint32_t set, int j) {
    uint32_t low = set & ((1u << tables->split) - 1), high = set >> tables->split;
    return tables->low[(j << tables->split) + low] + tables->high[high * tables->order + j];
}
