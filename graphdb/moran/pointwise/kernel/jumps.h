/* The chain of jumps on the hypercube. A state is the mask of the vertices that hold the weaker type.
 *
 * Small graphs have a task in each lane. A large graph is spread: the types of its last vertices tell the lanes
 * apart, and only the other vertices index a vector. */

enum { LANE_BITS = LANES == 8 ? 3 : LANES / 2, PARTS = 3 };

/* How a rate is had. A linear one is quicker to make than to load, and a large graph has no room to store any. */
typedef enum { LINEAR, DIVIDED, MIXED, STORED } rate_kind;

typedef struct {
    int order, bits; /* the vertices, and those of them that index a vector */
    size_t length;   /* 2^bits */
    rate_law law;
    rate_kind kind;
    /* The pressure of a type on j is the sum of one entry for each part of the index. Type 0 is the weaker. */
    int first_bit[PARTS + 1];
    vec *pressure[PARTS]; /* [the part's bits][j][type]; but part 0, the place in the block, is [j][type][bits] */
    size_t births;        /* under a mixed rule, the tables of Birth-death lie this far after those */
    mask weak_in_lane[LANE_BITS];
    vec fitness, weak_count; /* of the weaker type: its fitness, and how many of the last vertices it holds */
    vec *pace;   /* [state] 1 over the total rate; 0 where the state is absorbing */
    vec *stored; /* [block][j][state in the block] */
} jump_chain;

INLINE int is_spread(const jump_chain *chain) { return chain->bits < chain->order; }

/* The values of the states that differ from these in one of the last vertices. */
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

INLINE vec total_fitness(const jump_chain *chain, size_t state) {
    const vec weak = chain->weak_count + (double)__builtin_popcount(state);
    return chain->fitness * weak + (splat(chain->order) - weak);
}

/* Where the rates of one block are found. */
typedef struct {
    rate_kind kind;
    const jump_chain *chain;
    size_t first;
    const vec *own, *middle, *top, *stored;
} block_rates;

INLINE block_rates rates_of(const jump_chain *chain, size_t first, rate_kind kind) {
    const int n = chain->order;
    const vec *middle = chain->pressure[1] + 2 * n * (first >> BLOCK_BITS & (part_sets(chain, 1) - 1));
    const vec *top = chain->pressure[2] + 2 * n * (first >> chain->first_bit[2]);
    const vec *stored = kind == STORED ? chain->stored + first * n : NULL;
    return (block_rates){kind, chain, first, chain->pressure[0], middle, top, stored};
}

INLINE vec pressure_on(const block_rates *block, int j, int s, int type) {
    return block->own[(2 * j + type) * BLOCK + s] + (block->middle[2 * j + type] + block->top[2 * j + type]);
}

/* The rate at which j changes in state s of the block, given whether it holds the weaker type. */
INLINE vec rate(const block_rates *block, int j, int s, int is_weak) {
    if (block->kind == STORED) return block->stored[j * BLOCK + s];
    const vec acting = pressure_on(block, j, s, is_weak);
    if (block->kind == LINEAR) return acting;
    const vec share = acting / (acting + pressure_on(block, j, s, !is_weak));
    if (block->kind == DIVIDED) return share;
    const jump_chain *chain = block->chain;
    block_rates births = *block;
    births.own += chain->births, births.middle += chain->births, births.top += chain->births;
    const vec per_fitness = chain->law.birth * chain->order / total_fitness(chain, block->first + s);
    return chain->law.death * share + per_fitness * pressure_on(&births, j, s, is_weak);
}

INLINE vec rate_across(const jump_chain *chain, const block_rates *block, int bit, int s) {
    const int j = chain->bits + bit;
    return pick(chain->weak_in_lane[bit], rate(block, j, s, 1), rate(block, j, s, 0));
}

static TARGET void fill_parts(jump_chain *chain, const vec *influence, size_t offset) {
    const int n = chain->order;
    for (int part = 0; part < PARTS; part++)
        for (size_t set = 0; set < part_sets(chain, part); set++)
            for (int j = 0; j < n; j++) {
                vec weak = ZERO, strong = ZERO;
                for (int i = chain->first_bit[part], bit = 0; i < chain->first_bit[part + 1]; i++, bit++) {
                    if (set >> bit & 1) weak += influence[i * n + j];
                    else strong += influence[i * n + j];
                }
                for (int i = chain->bits; part == 0 && i < n; i++) {
                    weak += pick(chain->weak_in_lane[i - chain->bits], influence[i * n + j], ZERO);
                    strong += pick(chain->weak_in_lane[i - chain->bits], ZERO, influence[i * n + j]);
                }
                vec *entry = chain->pressure[part] + offset + (part ? 2 * (set * n + j) : 2 * j * BLOCK + set);
                entry[0] = chain->fitness * weak, entry[part ? 1 : BLOCK] = strong;
            }
}

INLINE int holds_weaker(const block_rates *block, int j, int s) {
    return (j < BLOCK_BITS ? (size_t)s : block->first) >> j & 1;
}

/* The death-Birth rates of j in a block, at one division for four. That adds five roundings to each. */
INLINE void share_divisions(const block_rates *block, int j, vec *found) {
    UNROLLED for (int four = 0; four < BLOCK; four += 4) {
        vec whole[4]; /* between the fitness and 1, so that no product underflows */
        UNROLLED for (int k = 0, s = four; k < 4; k++, s++) {
            const int is_weak = holds_weaker(block, j, s);
            whole[k] = (found[s] = pressure_on(block, j, s, is_weak)) + pressure_on(block, j, s, !is_weak);
        }
        const vec pair[2] = {whole[0] * whole[1], whole[2] * whole[3]}, inverse = 1 / (pair[0] * pair[1]);
        UNROLLED for (int k = 0; k < 4; k++) found[four + k] *= inverse * pair[1 - k / 2] * whole[k ^ 1];
    }
}

/* Adds the rates of j in a block to `total`, and stores them if the chain does. */
INLINE void take_rates(const block_rates *block, int j, vec *total) {
    const jump_chain *chain = block->chain;
    const int stores = block->kind != LINEAR && chain->kind == STORED;
    vec found[BLOCK];
    if (block->kind == DIVIDED && stores) share_divisions(block, j, found);
    else UNROLLED for (int s = 0; s < BLOCK; s++) found[s] = rate(block, j, s, holds_weaker(block, j, s));
    UNROLLED for (int s = 0; s < BLOCK; s++) {
        total[s] += found[s];
        if (stores) chain->stored[block->first * chain->order + j * BLOCK + s] = found[s];
    }
}

INLINE void fill_paces(jump_chain *chain, rate_kind kind) {
    for (size_t first = 0; first < chain->length; first += BLOCK) {
        const block_rates block = rates_of(chain, first, kind);
        vec total[BLOCK];
        UNROLLED for (int s = 0; s < BLOCK; s++) total[s] = ZERO; /* GCC would clear it by a slow string instruction */
        UNROLLED for (int j = 0; j < BLOCK_BITS; j++) take_rates(&block, j, total);
        for (int j = BLOCK_BITS; j < chain->bits; j++) take_rates(&block, j, total);
        UNROLLED for (int s = 0; s < BLOCK; s++) {
            for (int bit = 0; bit < chain->order - chain->bits; bit++) total[s] += rate_across(chain, &block, bit, s);
            chain->pace[first + s] = pick(total[s] != 0, 1 / total[s], ZERO);
        }
    }
}

/* `influence` is [step][parent][place]. */
static TARGET void load_chain(jump_chain *chain, const vec *influence) {
    const int steps = kinds_of_step(chain->law);
    for (int k = 0; k < steps; k++) fill_parts(chain, influence + k * chain->order * chain->order, k * chain->births);
    if (chain->kind == LINEAR) fill_paces(chain, LINEAR);
    else if (steps > 1) fill_paces(chain, MIXED);
    else fill_paces(chain, DIVIDED);
}
