/* Two lanes, which the compiler maps to SSE2, NEON or scalar code. */
#define LANES 2
#define TARGET
#include "lanes.h"

INLINE vec larger(vec a, vec b) { return pick(a > b, a, b); }
INLINE vec smaller(vec a, vec b) { return pick(a < b, a, b); }
INLINE vec peak(vec so_far, vec value) { return larger(so_far, magnitude(value)); }
INLINE vec widen(narrow_vec value) { return (vec){value[0], value[1]}; }
INLINE int any(mask when) { return (when[0] | when[1]) != 0; }

#include "least_squares.h"
#include "../moran/pencil/kernel/pencil.h"
#include "../moran/pointwise/kernel/tasks.h"

static int supported(void) { return 1; }

const simd_path portable_path = {"portable", supported, run_pencil, run_iterative};
