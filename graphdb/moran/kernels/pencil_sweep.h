/* One step of the Chebyshev sequence. It is included twice: for doubles, and with NARROW for single precision.
 *
 * A state is its mask, so the complement J reverses a vector, and D = J U J. A symmetric vector is stored as its
 * lower half. */
#ifdef NARROW
#define REAL narrow_vec
#define SCALAR float
#define NAMED(name) narrow_##name
#define EXACTLY(entry) (entry)
#define WIDE widen
#else
#define REAL vec
#define SCALAR double
#define NAMED(name) name
#define EXACTLY widen
#define WIDE(x) (x)
#endif

/* Adds the signed rate of a vertex j outside the block, times x at the state that its change leads to. */
INLINE void NAMED(add_moves)(REAL *sum, const pencil *p, const narrow_vec *outer, int j, const REAL *x, int reversed) {
    const REAL *edge = p->NAMED(edge)[j];
    REAL rate[BLOCK / 2] = {EXACTLY(outer[j])};
    rate[1] = rate[0] + edge[0], rate[2] = rate[0] + edge[1], rate[3] = rate[1] + edge[1];
    UNROLLED for (int s = 0; s < BLOCK; s++)
        sum[s] += (s < BLOCK / 2 ? rate[s] : rate[s - BLOCK / 2] + edge[2]) * x[reversed ? BLOCK - 1 - s : s];
}

/* Solves U w = D v on one half of the states, from its top down. On the lower half, w + J w is then known, and
 * older becomes stretch (w + J w) - shift v - older. */
INLINE void NAMED(sweep_half)(const pencil *p, int order, int upper, SCALAR stretch, SCALAR shift, const REAL *restrict v,
                       REAL *restrict w, REAL *restrict older, step_norms *norms) {
    const int top = order - 1;
    const size_t half = (size_t)1 << top, last = 2 * half - 1;
    REAL w_norm = {0}, high = {0}, low = {0};
    for (size_t first = upper ? 2 * half : half; first > (upper ? half : 0);) {
        first -= BLOCK;
        const size_t stored = upper ? last - (BLOCK - 1) - first : first, mirror = upper ? BLOCK - 1 : 0;
        const narrow_vec *outer = p->outer + first / BLOCK * order;
        const REAL own[BLOCK_BITS] = {EXACTLY(outer[0]), EXACTLY(outer[1]), EXACTLY(outer[2])};
        REAL sum[BLOCK];
        UNROLLED for (int s = 0; s < BLOCK; s++) {
            sum[s] = EXACTLY(p->falling[first + s]) * v[stored + (s ^ mirror)];
            UNROLLED for (int j = 0; j < BLOCK_BITS; j++)
                if (s >> j & 1) sum[s] += (own[j] + p->NAMED(inner)[j][s]) * v[stored + (s ^ mirror ^ 1 << j)];
        }
        NAMED(add_moves)(sum, p, outer, top, (upper ? v : w) + (first ^ half), 0);
        /* The nearest block comes last, since it was only just solved. */
        UNROLLED for (int j = top - 1; j >= BLOCK_BITS; j--) {
            const size_t bit = (size_t)1 << j;
            if (upper && first & bit) NAMED(add_moves)(sum, p, outer, j, v + (stored ^ bit), 1);
            else NAMED(add_moves)(sum, p, outer, j, (first & bit ? v : w) + (first ^ bit), 0);
        }
        UNROLLED for (int s = BLOCK - 1; s >= 0; s--) {
            UNROLLED for (int j = BLOCK_BITS - 1; j >= 0; j--)
                if (!(s >> j & 1)) sum[s] += (s ? own[j] + p->NAMED(inner)[j][s] : own[j]) * sum[s | 1 << j];
            w[first + s] = sum[s] *= p->NAMED(inverse)[first + s];
            w_norm = NAMED(peak)(w_norm, sum[s]);
            if (upper) continue;
            older[first + s] = stretch * (sum[s] + w[last - first - s]) - (shift * v[first + s] + older[first + s]);
            high = NAMED(larger)(high, older[first + s]), low = NAMED(smaller)(low, older[first + s]);
        }
    }
    *norms = (step_norms){larger(norms->w, WIDE(w_norm)), WIDE(high), -WIDE(low)};
}

/* w = M v, and the next vector of the sequence in place of `older`. All are zero on the absorbing states. */
static __attribute__((noinline)) TARGET step_norms NAMED(pencil_step)(const pencil *p, SCALAR stretch, SCALAR shift,
                                                               const REAL *v, REAL *w, REAL *older) {
    step_norms norms = {ZERO, ZERO, ZERO};
#define BOTH_HALVES(order)                                                    \
    NAMED(sweep_half)(p, order, 1, stretch, shift, v, w, older, &norms), \
    NAMED(sweep_half)(p, order, 0, stretch, shift, v, w, older, &norms)
    /* A constant order unrolls the loop over vertices. These two are the orders with millions of graphs. */
    if (p->order == 10) BOTH_HALVES(10);
    else if (p->order == 11) BOTH_HALVES(11);
    else BOTH_HALVES(p->order);
#undef BOTH_HALVES
    return norms;
}

/* The means over the starting states. They are taken in doubles. */
INLINE void NAMED(take_means)(pencil_term *term, mask lanes, const pencil *p, const vec *start, const REAL *v,
                              const REAL *w) {
    const size_t last = p->states - 1;
    for (int i = 0; i < p->order; i++) {
        const size_t alone = (size_t)1 << i, all_but = last ^ alone;
        const vec of_v = pick(lanes, start[i] * WIDE(v[alone < all_but ? alone : all_but]), ZERO);
        const vec of_w = pick(lanes, start[i] * WIDE(w[all_but]), ZERO);
        term->v_mean += of_v, term->v_size += magnitude(of_v);
        term->w_mean += of_w, term->w_size += magnitude(of_w);
    }
}

#undef REAL
#undef SCALAR
#undef NAMED
#undef EXACTLY
#undef WIDE
