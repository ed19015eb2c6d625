/* Two lanes, which the compiler maps to SSE2, NEON or scalar code. */
#define LANES 2
#define TARGET
#include "lanes.h"
#include "least_squares.h"

#include "../moran/pencil/kernel/pencil.h"
#include "../moran/pointwise/kernel/tasks.h"

static int supported(void) { return 1; }

const simd_path portable_path = {"portable", supported, run_pencil, run_iterative};
