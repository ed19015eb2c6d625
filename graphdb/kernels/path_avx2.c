/* The kernels for four lanes. */
#ifdef __x86_64__
#include <immintrin.h>

#define LANES 4
#define TARGET __attribute__((target("avx2,fma")))
#include "lanes.h"

INLINE vec larger(vec a, vec b) { return _mm256_max_pd(a, b); }
INLINE vec smaller(vec a, vec b) { return _mm256_min_pd(a, b); }
INLINE vec peak(vec so_far, vec value) { return larger(so_far, magnitude(value)); }
INLINE vec widen(narrow_vec value) { return _mm256_cvtps_pd(value); }
INLINE int any(mask when) { return _mm256_movemask_pd((vec)when) != 0; }

#include "least_squares.h"
#include "../moran/pencil/kernel/pencil.h"
#include "../moran/pointwise/kernel/tasks.h"

static int supported(void) { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"); }

const simd_path avx2_path = {"avx2", supported, run_pencil, run_iterative};
#endif
