/* The chain of jumps on the hypercube. A state is the mask of the vertices that hold the weaker type.
 *
 * Small graphs have a task in each lane, and their chances are stored. A large graph is spread: the types of its
 * last vertices tell the lanes apart, and the chances of a block are made anew each time they are needed. */

enum { LANE_BITS = LANES == 8 ? 3 : LANES / 2, PARTS = 3 };

typedef struct {
    int order, bits; /* the vertices, and those of them that index a vector */
    size_t length;   /* 2^bits */
    rate_law law;
    /* The pressure of a type on j is the sum of one entry for each part of the index. Part 0 is the block's. */
    int first_bit[PARTS + 1];
    vec *pressure[PARTS]; /* [the part's bits][j][weaker type, stronger type] */
    mask weak_in_lane[LANE_BITS];
    vec *pace; /* [state] 1 over the total rate; 0 where the state is absorbing */
    vec *jump; /* [block][j][state in the block] chance that j is the next to change; one block if spread */
} jump_chain;

INLINE int is_spread(const jump_chain *chain) { return chain->bits < chain->order; }

/* The states that differ from these in the type of one vertex past `bits`. */
INLINE vec across(vec value, int bit) {
    vec other;
    UNROLLED for (int lane = 0; lane < LANES; lane++) other[lane] = value[lane ^ 1 << bit];
    return other;
}

/* The sum, and the greatest, over the lanes that share a task. */
INLINE vec task_sum(const jump_chain *chain, vec value) {
    if (is_spread(chain)) UNROLLED for (int bit = 0; bit < LANE_BITS; bit++) value += across(value, bit);
    return value;
}

INLINE vec task_max(const jump_chain *chain, vec value) {
    if (is_spread(chain)) UNROLLED for (int bit = 0; bit < LANE_BITS; bit++) value = larger(value, across(value, bit));
    return value;
}

static inline size_t part_sets(const jump_chain *chain, int part) {
    return (size_t)1 << (chain->first_bit[part + 1] - chain->first_bit[part]);
}

/* `influence` is [parent][place], and `fitness` that of the weaker type. */
static TARGET void fill_parts(jump_chain *chain, const vec *influence, vec fitness) {
    const int n = chain->order;
    for (int part = 0; part < PARTS; part++)
        for (size_t set = 0; set < part_sets(chain, part); set++)
            for (int j = 0; j < n; j++) {
                vec by_type[2] = {ZERO, ZERO};
                for (int i = chain->first_bit[part], bit = 0; i < chain->first_bit[part + 1]; i++, bit++)
                    by_type[!(set >> bit & 1)] += influence[i * n + j];
                for (int i = chain->bits; part == 0 && i < n; i++) {
                    by_type[0] += pick(chain->weak_in_lane[i - chain->bits], influence[i * n + j], ZERO);
                    by_type[1] += pick(chain->weak_in_lane[i - chain->bits], ZERO, influence[i * n + j]);
                }
                vec *entry = chain->pressure[part] + 2 * (set * n + j);
                entry[0] = fitness * by_type[0], entry[1] = by_type[1];
            }
}

/* Writes the rate at which each vertex changes in each state of a block, multiplied by `scale`. */
INLINE void block_rates(const jump_chain *chain, size_t first, const vec *scale, vec *restrict rate) {
    const int n = chain->order, bits = chain->bits;
    const double base = chain->law.base, competition = chain->law.competition;
    const int is_linear = base == 1 && competition == 0;
    const vec *middle = chain->pressure[1] + 2 * n * (first >> BLOCK_BITS & (part_sets(chain, 1) - 1));
    const vec *top = chain->pressure[2] + 2 * n * (first >> chain->first_bit[2]);
    vec factor[BLOCK];
    UNROLLED for (int s = 0; s < BLOCK; s++) factor[s] = scale[s];
    for (int j = 0; j < n; j++, rate += BLOCK) {
        const vec *own = chain->pressure[0] + 2 * j;
        if (is_linear && j >= BLOCK_BITS && j < bits) { /* one type acts on j throughout the block */
            const int type = first >> j & 1;
            const vec shared = middle[2 * j + type] + top[2 * j + type];
            UNROLLED for (int s = 0; s < BLOCK; s++) rate[s] = (own[2 * n * s + type] + shared) * factor[s];
            continue;
        }
        const vec shared_weak = middle[2 * j] + top[2 * j], shared_strong = middle[2 * j + 1] + top[2 * j + 1];
        UNROLLED for (int s = 0; s < BLOCK; s++) {
            const vec weak = own[2 * n * s] + shared_weak, strong = own[2 * n * s + 1] + shared_strong;
            vec acting = j >= bits ? pick(chain->weak_in_lane[j - bits], strong, weak)
                                   : (first + s) >> j & 1 ? strong : weak;
            if (!is_linear) acting /= base + competition * (weak + strong);
            rate[s] = acting * factor[s];
        }
    }
}

static TARGET void load_chain(jump_chain *chain, const vec *influence, vec fitness) {
    fill_parts(chain, influence, fitness);
    vec ones[BLOCK];
    for (int s = 0; s < BLOCK; s++) ones[s] = splat(1);
    for (size_t first = 0; first < chain->length; first += BLOCK) {
        vec *jump = chain->jump + (is_spread(chain) ? 0 : first * chain->order);
        block_rates(chain, first, ones, jump);
        for (int s = 0; s < BLOCK; s++) {
            vec total = ZERO;
            for (int j = 0; j < chain->order; j++) total += jump[j * BLOCK + s];
            const vec pace = chain->pace[first + s] = pick(total != 0, 1 / total, ZERO);
            for (int j = 0; j < chain->order; j++) jump[j * BLOCK + s] *= pace;
        }
    }
}

INLINE const vec *block_jumps(const jump_chain *chain, size_t first) {
    if (!is_spread(chain)) return chain->jump + first * chain->order;
    block_rates(chain, first, chain->pace + first, chain->jump);
    return chain->jump;
}

/* One Gauss-Seidel sweep of x = source + P x from the top down, from `old` into `new`, which may be one vector. */
static TARGET void sweep(const jump_chain *chain, const vec *source, const vec *old, vec *new) {
    for (size_t first = chain->length; first;) {
        first -= BLOCK;
        const vec *jump = block_jumps(chain, first);
        vec sum[BLOCK];
        UNROLLED for (int s = 0; s < BLOCK; s++) {
            sum[s] = source ? source[first + s] : ZERO;
            UNROLLED for (int j = 0; j < BLOCK_BITS; j++)
                if (s >> j & 1) sum[s] += jump[j * BLOCK + s] * old[first + (s ^ 1 << j)];
        }
        for (int j = BLOCK_BITS; j < chain->bits; j++) {
            const vec *other = (first >> j & 1 ? old : new) + (first ^ (size_t)1 << j);
            UNROLLED for (int s = 0; s < BLOCK; s++) sum[s] += jump[j * BLOCK + s] * other[s];
        }
        if (is_spread(chain))
            UNROLLED for (int bit = 0; bit < LANE_BITS; bit++)
                UNROLLED for (int s = 0; s < BLOCK; s++)
                    sum[s] += jump[(chain->bits + bit) * BLOCK + s] * across(old[first + s], bit);
        UNROLLED for (int s = BLOCK - 1; s >= 0; s--) {
            UNROLLED for (int j = BLOCK_BITS - 1; j >= 0; j--)
                if (!(s >> j & 1)) sum[s] += jump[j * BLOCK + s] * sum[s | 1 << j];
            new[first + s] = sum[s];
        }
    }
}

/* The drift sum(P (x_T - x_S)) of x = high + low. Its rounding, that of the rates included, is at most
 * drift_rounding() * variation. */
typedef struct {
    vec sum, variation;
} drift;

static inline double drift_rounding(int order) { return (3 * order + 16) * ROUNDOFF; }

INLINE void add_step(drift *found, vec chance, vec coarse, vec fine) {
    found->sum += chance * (coarse + fine);
    found->variation += chance * (magnitude(coarse) + magnitude(fine));
}

/* `jump` holds the chances of the block of `s`. */
INLINE drift drift_at(const jump_chain *chain, const vec *jump, size_t s, const vec *high, const vec *low) {
    drift found = {ZERO, ZERO};
    jump += s % BLOCK;
    for (int j = 0; j < chain->bits; j++, jump += BLOCK) {
        const size_t t = s ^ (size_t)1 << j;
        add_step(&found, *jump, high[t] - high[s], low ? low[t] - low[s] : ZERO);
    }
    if (is_spread(chain))
        UNROLLED for (int bit = 0; bit < LANE_BITS; bit++)
            add_step(&found, jump[bit * BLOCK], across(high[s], bit) - high[s], low ? across(low[s], bit) - low[s] : ZERO);
    return found;
}
