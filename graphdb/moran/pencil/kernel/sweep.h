/* One step of the Chebyshev sequence, over all the states.
 *
 * A state is its mask, so the complement J reverses a vector, and D = J U J. A symmetric vector is stored as its
 * lower half. */

typedef struct {
    vec w;           /* the largest magnitude in w */
    vec high, depth; /* the greatest entry of the next vector, and minus its least */
} step_norms;

/* Keeps the sums in registers, and nothing else. Left alone, GCC spills a sum, which every later term waits for. */
INLINE void hold(vec *sum) {
#if LANES == 4
    __asm__ volatile("" : "+x"(sum[0]), "+x"(sum[1]), "+x"(sum[2]), "+x"(sum[3]), "+x"(sum[4]), "+x"(sum[5]),
                     "+x"(sum[6]), "+x"(sum[7]) : : "memory");
#else
    (void)sum;
#endif
}

/* The signed rate of the block's vertex j in its state s, from the part that comes from outside the block. */
INLINE vec block_rate(const pencil *p, int sparsity, vec outer, int j, int s) {
    const int felt = sparsity ? s & 1 << j : s;
    return felt ? outer + p->inner[j][felt] : outer;
}

/* Adds the signed rate of a vertex j outside the block, times x at the state that its change leads to. */
INLINE void add_moves(vec *sum, const pencil *p, int sparsity, const table_vec *outer, int j, const vec *x,
                      int reversed) {
    const int reach = reach_of(sparsity, j);
    const vec *edge = p->edge[j];
    vec rate[BLOCK / 2] = {from_table(outer[j])};
    rate[1] = rate[0] + edge[0];
    UNROLLED for (int s = 2; s < BLOCK / 2; s++) rate[s] = reach > 1 ? rate[s - 2] + edge[1] : rate[s - 2];
    UNROLLED for (int s = 0; s < BLOCK; s++) {
        const vec whole = reach > 2 && s >= BLOCK / 2 ? rate[s - BLOCK / 2] + edge[2] : rate[s % (BLOCK / 2)];
        sum[s] += whole * x[reversed ? BLOCK - 1 - s : s];
    }
    hold(sum);
}

/* Solves U w = D v on one half of the states, from its top down. On the lower half, w + J w is then known, and
 * gives next = stretch (w + J w) - shift v - older. */
INLINE void sweep_half(const pencil *p, int order, int sparsity, int upper, double stretch, double shift,
                       const vec *older, const vec *restrict v, vec *restrict w, vec *next, step_norms *norms) {
    const int top = order - 1;
    const size_t half = (size_t)1 << top, last = 2 * half - 1;
    vec w_norm = norms->w, high = ZERO, low = ZERO;
    for (size_t first = upper ? 2 * half : half; first > (upper ? half : 0);) {
        first -= BLOCK;
        const size_t stored = upper ? last - (BLOCK - 1) - first : first, mirror = upper ? BLOCK - 1 : 0;
        const table_vec *outer = p->outer + first / BLOCK * order;
        vec sum[BLOCK];
        UNROLLED for (int s = 0; s < BLOCK; s++) {
            sum[s] = from_table(p->falling[first + s]) * v[stored + (s ^ mirror)];
            UNROLLED for (int j = 0; j < BLOCK_BITS; j++)
                if (s >> j & 1)
                    sum[s] += block_rate(p, sparsity, from_table(outer[j]), j, s) * v[stored + (s ^ mirror ^ 1 << j)];
        }
        hold(sum);
        add_moves(sum, p, sparsity, outer, top, (upper ? v : w) + (first ^ half), 0);
        /* The nearest block comes last, since it was only just solved. */
        UNROLLED for (int j = top - 1; j >= BLOCK_BITS; j--) {
            const size_t bit = (size_t)1 << j;
            if (upper && first & bit) add_moves(sum, p, sparsity, outer, j, v + (stored ^ bit), 1);
            else add_moves(sum, p, sparsity, outer, j, (first & bit ? v : w) + (first ^ bit), 0);
        }
        const vec own[BLOCK_BITS] = {from_table(outer[0]), from_table(outer[1]), from_table(outer[2])};
        UNROLLED for (int s = BLOCK - 1; s >= 0; s--) {
            UNROLLED for (int j = BLOCK_BITS - 1; j >= 0; j--)
                if (!(s >> j & 1)) sum[s] += block_rate(p, sparsity, own[j], j, s) * sum[s | 1 << j];
            w[first + s] = sum[s] *= p->inverse[first + s];
            w_norm = peak(w_norm, sum[s]);
            if (upper) continue;
            const vec entry = stretch * (sum[s] + w[last - first - s]) - (shift * v[first + s] + older[first + s]);
            next[first + s] = entry, high = larger(high, entry), low = smaller(low, entry);
        }
    }
    *norms = (step_norms){w_norm, high, -low};
}

/* w = M v, and the next vector, which may take the place of `older`. All are zero on the absorbing states. */
static SEPARATE step_norms pencil_step(const pencil *p, double stretch, double shift, const vec *older, const vec *v,
                                       vec *w, vec *next) {
    step_norms norms = {ZERO, ZERO, ZERO};
#define BOTH_HALVES(order, sparsity)                                                \
    sweep_half(p, order, sparsity, 1, stretch, shift, older, v, w, next, &norms), \
    sweep_half(p, order, sparsity, 0, stretch, shift, older, v, w, next, &norms)
    /* Constants unroll the loop over vertices. These two are the orders with millions of graphs. */
    if (p->order == 10 && p->sparsity == 2) BOTH_HALVES(10, 2);
    else if (p->order == 10 && p->sparsity == 1) BOTH_HALVES(10, 1);
    else if (p->order == 11 && p->sparsity == 2) BOTH_HALVES(11, 2);
    else if (p->order == 11 && p->sparsity == 1) BOTH_HALVES(11, 1);
    else BOTH_HALVES(p->order, 0);
#undef BOTH_HALVES
    return norms;
}

/* v = 1, and next = (stretch (w + J w) - shift) / 2. D v is zero wherever there are two mutants or more, and so is w.
 * Of w this fills in only what the means need: the states with one resident. */
static TARGET step_norms first_step(const pencil *p, double stretch, double shift, vec *v, vec *w, vec *next) {
    const size_t half = p->states / 2, last = p->states - 1;
    step_norms norms = {ZERO, ZERO, ZERO};
    v[0] = next[0] = ZERO;
    for (size_t s = 1; s < half; s++) v[s] = splat(1), next[s] = splat(-shift / 2);
    vec high = larger(ZERO, next[3]), low = smaller(ZERO, next[3]);
    for (size_t alone = 1; alone <= half; alone *= 2) {
        const vec of_w = from_table(p->falling[alone]) * p->inverse[alone], entry = stretch / 2 * of_w - shift / 2;
        w[last - alone] = ZERO, next[alone < half ? alone : last - alone] = entry;
        norms.w = larger(norms.w, of_w), high = larger(high, entry), low = smaller(low, entry);
    }
    norms.high = high, norms.depth = -low;
    return norms;
}
