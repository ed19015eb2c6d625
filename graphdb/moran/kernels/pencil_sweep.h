/* The operator M = U^-1 D of Birth-death, with one graph in each lane.
 *
 * A state is its mask, so the complement J reverses a vector, and D = J U J. No matrix is stored:
 * a rate is the sum of two table entries. Rates are scaled to integers, and so are exact. */

typedef struct {
    int order;
    size_t states;        /* 2^order, the two absorbing ones included */
    vec *total, *inverse; /* [states] sum of the upward rates, and 1 over it; 0 if absorbing */
    pressure_tables tables;
} pencil;

static inline size_t pencil_vectors(int order) { return ((size_t)2 << order) + pressure_vectors(order, BLOCK_BITS); }

INLINE pencil pencil_layout(int order, vec *memory) {
    size_t states = (size_t)1 << order;
    return (pencil){order, states, memory, memory + states, pressure_layout(order, BLOCK_BITS, memory + 2 * states)};
}

static TARGET void pencil_load(pencil *p, const uint32_t *const *adjacency, const vec *degree) {
    const double common_multiple = 27720; /* of every degree below PENCIL_MAX_ORDER */
    vec influence[PENCIL_MAX_ORDER];
    for (int i = 0; i < p->order; i++) influence[i] = common_multiple / degree[i];
    fill_pressure(&p->tables, adjacency, influence);
    for (size_t s = 1; s < p->states - 1; s++) {
        vec total = ZERO;
        for (uint32_t residents = s ^ (p->states - 1); residents; residents &= residents - 1)
            total += pressure(&p->tables, s, __builtin_ctz(residents));
        p->total[s] = total;
        p->inverse[s] = 1 / total;
    }
}

/* The pressure on one vertex: `high` from outside the block, and `low` by the set of low bits. */
INLINE vec block_rate(vec high, const vec *low, int set) { return set ? high + low[set] : high; }

/* w = M v; returns the largest |w|. Both are zero on the absorbing states. */
static TARGET vec pencil_apply(const pencil *p, const vec *v, vec *w) {
    const int n = p->order;
    const size_t last_block = p->states / BLOCK - 1;
    const vec *low = p->tables.low;
    vec norm = ZERO;
    for (size_t block = last_block + 1; block-- > 0;) {
        const size_t mirror = block ^ last_block, first = block * BLOCK;
        const vec *from_mutants = p->tables.high + block * n, *from_residents = p->tables.high + mirror * n;
        vec sum[BLOCK];

        /* sum = D v */
        UNROLLED for (int s = 0; s < BLOCK; s++) {
            sum[s] = p->total[mirror * BLOCK + (BLOCK - 1 - s)] * v[first + s];
            UNROLLED for (int j = 0; j < BLOCK_BITS; j++)
                if (s >> j & 1)
                    sum[s] -= block_rate(from_residents[j], low + j * BLOCK, BLOCK - 1 - s) * v[first + (s ^ 1 << j)];
        }
        for (size_t mutants = first; mutants; mutants &= mutants - 1) {
            const size_t j = __builtin_ctzll(mutants);
            const vec *below = v + (first ^ (size_t)1 << j), high = from_residents[j];
            UNROLLED for (int s = 0; s < BLOCK; s++)
                sum[s] -= block_rate(high, low + j * BLOCK, BLOCK - 1 - s) * below[s];
        }

        /* U w = sum, by back substitution: first the blocks above, then this one from its top. */
        for (size_t residents = mirror * BLOCK; residents; residents &= residents - 1) {
            const size_t j = __builtin_ctzll(residents);
            const vec *above = w + (first ^ (size_t)1 << j), high = from_mutants[j];
            UNROLLED for (int s = 0; s < BLOCK; s++) sum[s] += block_rate(high, low + j * BLOCK, s) * above[s];
        }
        UNROLLED for (int s = BLOCK - 1; s >= 0; s--) {
            UNROLLED for (int j = BLOCK_BITS - 1; j >= 0; j--)
                if (!(s >> j & 1)) sum[s] += block_rate(from_mutants[j], low + j * BLOCK, s) * sum[s | 1 << j];
            w[first + s] = sum[s] *= p->inverse[first + s];
            norm = larger(norm, magnitude(sum[s]));
        }
    }
    return norm;
}
