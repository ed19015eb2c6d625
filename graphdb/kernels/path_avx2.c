#include "kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

#define LANES 4
#define TARGET __attribute__((target("avx2,fma")))
#define NATIVE_MAX _mm256_max_pd
#include "lanes.h"
#include "least_squares.h"

#include "../moran/pencil/kernel/pencil.h"
#include "../moran/pointwise/kernel/tasks.h"

static int supported(void) { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"); }

const simd_path avx2_path = {"avx2", supported, run_pencil, run_iterative};
#endif
