#include "kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

#define LANES 8
#define TARGET __attribute__((target("avx512f,avx512vl,avx512dq,fma")))
#define NATIVE_MAX _mm512_max_pd
#include "lanes.h"
#include "least_squares.h"

#include "../moran/pencil/kernel/pencil.h"
#include "../moran/pointwise/kernel/tasks.h"

static int supported(void) {
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq");
}

const simd_path avx512_path = {"avx512", supported, run_pencil, run_iterative};
#endif
