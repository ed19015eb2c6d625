/* The kernels for eight lanes. */
#ifdef __x86_64__
#include <immintrin.h>

#define LANES 8
#define TARGET __attribute__((target("avx512f,avx512vl,avx512dq,fma")))
#include "lanes.h"

enum { LARGER_MAGNITUDE = 11 };
INLINE vec larger(vec a, vec b) { return _mm512_max_pd(a, b); }
INLINE vec smaller(vec a, vec b) { return _mm512_min_pd(a, b); }
INLINE vec peak(vec so_far, vec value) { return _mm512_range_pd(so_far, value, LARGER_MAGNITUDE); }
INLINE vec widen(narrow_vec value) { return _mm512_cvtps_pd(value); }
INLINE int any(mask when) { return _mm512_test_epi64_mask((__m512i)when, (__m512i)when) != 0; }

#include "least_squares.h"
#include "../moran/pencil/kernel/pencil.h"
#include "../moran/pointwise/kernel/tasks.h"

static int supported(void) {
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq");
}

const simd_path avx512_path = {"avx512", supported, run_pencil, run_iterative};
#endif
