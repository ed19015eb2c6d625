/* One step of the Chebyshev sequence of Birth-death, with one graph in each lane.
 *
 * A state is its mask, so the complement J reverses a vector, and D = J U J. A symmetric vector is stored as its
 * lower half. The step is limited by the cache, so no matrix is stored, and the tables are in single precision:
 * rates are scaled to integers below 2^24, and so are exact. */

typedef float narrow_vec __attribute__((vector_size(4 * LANES)));

INLINE vec widen(narrow_vec value) {
#if LANES == 8
    return _mm512_cvtps_pd(value);
#elif LANES == 4
    return _mm256_cvtps_pd(value);
#else
    return (vec){value[0], value[1]};
#endif
}

/* The signed rate of vertex j in the state S is the sum of edge[i][j] over i in S, where edge[j][j] cancels the
 * rest of its column. It is the rate at which j turns mutant, or minus that at which it turns resident. */
typedef struct {
    int order;
    size_t states;                          /* 2^order, the two absorbing ones included */
    vec edge[PENCIL_MAX_ORDER][BLOCK_BITS]; /* [j][i] for the vertices i of a block */
    vec inner[BLOCK_BITS][BLOCK];           /* [j][s] the part of a signed rate that comes from within the block */
    narrow_vec *outer;                      /* [block][j] and the part from outside it */
    narrow_vec *falling;                    /* [state] the sum of the downward rates */
    vec *inverse;                           /* [state] 1 over the sum of the upward rates; 0 if absorbing */
} pencil;

static inline size_t pencil_vectors(int order) {
    const size_t states = (size_t)1 << order;
    return states + (states + states / BLOCK * order) / 2;
}

INLINE void pencil_layout(pencil *p, int order, vec *memory) {
    p->order = order;
    p->states = (size_t)1 << order;
    p->inverse = memory;
    p->falling = (narrow_vec *)(memory + p->states);
    p->outer = p->falling + p->states;
}

static TARGET void pencil_load(pencil *p, const uint32_t *const *adjacency) {
    const int n = p->order, common_multiple = 27720; /* of every degree below PENCIL_MAX_ORDER */
    narrow_vec edge[PENCIL_MAX_ORDER][PENCIL_MAX_ORDER] = {0}, inner[PENCIL_MAX_ORDER][BLOCK] = {0};
    for (int lane = 0; lane < LANES; lane++)
        for (int i = 0; i < n; i++) {
            const float influence = common_multiple / __builtin_popcount(adjacency[lane][i]);
            for (uint32_t places = adjacency[lane][i]; places; places &= places - 1) {
                const int j = __builtin_ctz(places);
                edge[i][j][lane] = influence;
                edge[j][j][lane] -= influence;
            }
        }
    for (int j = 0; j < n; j++) {
        for (int i = 0; i < BLOCK_BITS; i++) p->edge[j][i] = widen(edge[i][j]);
        for (int s = 1; s < BLOCK; s++) inner[j][s] = inner[j][s & (s - 1)] + edge[__builtin_ctz(s)][j];
        for (int s = 0; s < BLOCK && j < BLOCK_BITS; s++) p->inner[j][s] = widen(inner[j][s]);
    }
    for (size_t first = 0; first < p->states; first += BLOCK) {
        narrow_vec *outer = p->outer + first / BLOCK * n, falling[BLOCK] = {0};
        const narrow_vec *fewer = p->outer + (first & (first - 1)) / BLOCK * n;
        for (int j = 0; j < n; j++) {
            outer[j] = first ? fewer[j] + edge[__builtin_ctzll(first)][j] : (narrow_vec){0};
            if (j < BLOCK_BITS || first >> j & 1) {
                UNROLLED for (int s = 0; s < BLOCK; s++)
                    if ((first + s) >> j & 1) falling[s] -= outer[j] + inner[j][s];
            }
        }
        UNROLLED for (int s = 0; s < BLOCK; s++) {
            p->falling[first + s] = falling[s];
            p->inverse[p->states - 1 - first - s] = 1 / widen(falling[s]);
        }
    }
    p->inverse[0] = p->inverse[p->states - 1] = ZERO;
}

/* Adds the signed rate of a vertex j outside the block, times x at the state that its change leads to. */
INLINE void add_moves(vec *sum, const pencil *p, const narrow_vec *outer, int j, const vec *x, int reversed) {
    const vec *edge = p->edge[j];
    vec rate[BLOCK / 2] = {widen(outer[j])};
    rate[1] = rate[0] + edge[0], rate[2] = rate[0] + edge[1], rate[3] = rate[1] + edge[1];
    UNROLLED for (int s = 0; s < BLOCK; s++)
        sum[s] += (s < BLOCK / 2 ? rate[s] : rate[s - BLOCK / 2] + edge[2]) * x[reversed ? BLOCK - 1 - s : s];
}

typedef struct {
    vec w;           /* the largest magnitude in w */
    vec high, depth; /* the greatest entry of the next vector, and minus its least */
} step_norms;

/* Solves U w = D v on one half of the states, from its top down. On the lower half, w + J w is then known, and
 * older becomes stretch (w + J w) - shift v - older. */
INLINE void sweep_half(const pencil *p, int upper, double stretch, double shift, const vec *restrict v,
                       vec *restrict w, vec *restrict older, step_norms *norms) {
    const int top = p->order - 1;
    const size_t half = p->states / 2, last = p->states - 1;
    vec w_norm = norms->w, high = norms->high, depth = norms->depth;
    for (size_t first = upper ? p->states : half; first > (upper ? half : 0);) {
        first -= BLOCK;
        const size_t stored = upper ? last - (BLOCK - 1) - first : first, mirror = upper ? BLOCK - 1 : 0;
        const narrow_vec *outer = p->outer + first / BLOCK * p->order;
        const vec own[BLOCK_BITS] = {widen(outer[0]), widen(outer[1]), widen(outer[2])};
        vec sum[BLOCK];
        UNROLLED for (int s = 0; s < BLOCK; s++) {
            sum[s] = widen(p->falling[first + s]) * v[stored + (s ^ mirror)];
            UNROLLED for (int j = 0; j < BLOCK_BITS; j++)
                if (s >> j & 1) sum[s] += (own[j] + p->inner[j][s]) * v[stored + (s ^ mirror ^ 1 << j)];
        }
        add_moves(sum, p, outer, top, (upper ? v : w) + (first ^ half), 0);
        /* The nearest block comes last, since it was only just solved. */
        for (int j = top - 1; j >= BLOCK_BITS; j--) {
            const size_t bit = (size_t)1 << j;
            if (upper && first & bit) add_moves(sum, p, outer, j, v + (stored ^ bit), 1);
            else add_moves(sum, p, outer, j, (first & bit ? v : w) + (first ^ bit), 0);
        }
        UNROLLED for (int s = BLOCK - 1; s >= 0; s--) {
            UNROLLED for (int j = BLOCK_BITS - 1; j >= 0; j--)
                if (!(s >> j & 1)) sum[s] += (s ? own[j] + p->inner[j][s] : own[j]) * sum[s | 1 << j];
            w[first + s] = sum[s] *= p->inverse[first + s];
            w_norm = larger(w_norm, magnitude(sum[s]));
            if (upper) continue;
            older[first + s] = stretch * (sum[s] + w[last - first - s]) - shift * v[first + s] - older[first + s];
            high = larger(high, older[first + s]), depth = larger(depth, -older[first + s]);
        }
    }
    *norms = (step_norms){w_norm, high, depth};
}

/* w = M v, and the next vector of the sequence in place of `older`. All are zero on the absorbing states. */
static __attribute__((noinline)) TARGET step_norms pencil_step(const pencil *p, double stretch, double shift,
                                                               const vec *v, vec *w, vec *older) {
    step_norms norms = {ZERO, ZERO, ZERO};
    sweep_half(p, 1, stretch, shift, v, w, older, &norms);
    sweep_half(p, 0, stretch, shift, v, w, older, &norms);
    return norms;
}
