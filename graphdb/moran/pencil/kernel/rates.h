/* The rates of Birth-death, with one graph in each lane.
 *
 * A sweep runs from the cache, so no matrix is stored. Rates are scaled to integers below 2^24, and so are exact
 * even in single precision. */

/* Eight lanes need narrow tables to fit the cache. With fewer, widening would cost more than it saves. */
#if LANES == 8
typedef narrow_vec table_vec;
INLINE table_vec to_table(vec value) { return narrow(value); }
INLINE vec from_table(table_vec value) { return widen(value); }
#else
typedef vec table_vec;
INLINE table_vec to_table(vec value) { return value; }
INLINE vec from_table(table_vec value) { return value; }
#endif

/* The signed rate of vertex j in the state S is the sum of edge[i][j] over i in S, where edge[j][j] cancels the
 * rest of its column. It is the rate at which j turns mutant, or minus that at which it turns resident. */
typedef struct {
    int order, sparsity;
    size_t states;                          /* 2^order, the two absorbing ones included */
    vec edge[PENCIL_MAX_ORDER][BLOCK_BITS]; /* [j][i] for the vertices i of a block */
    vec inner[BLOCK_BITS][BLOCK];           /* [j][s] the part of a signed rate that comes from within the block */
    table_vec *outer;                       /* [block][j] and the part from outside it */
    table_vec *falling;                     /* [state] the sum of the downward rates */
    vec *inverse;                           /* [state] 1 over the sum of the upward rates; 0 if absorbing */
} pencil;

static inline size_t pencil_vectors(int order) {
    const size_t states = (size_t)1 << order;
    return states + (states + states / BLOCK * order) * sizeof(table_vec) / sizeof(vec);
}

INLINE void pencil_layout(pencil *p, int order, vec *memory) {
    p->order = order;
    p->states = (size_t)1 << order;
    p->inverse = memory;
    p->falling = (table_vec *)(memory + p->states);
    p->outer = p->falling + p->states;
}

static TARGET void pencil_load(pencil *p, const pencil_group *group, int sparsity) {
    const int n = p->order, common_multiple = 27720; /* of every degree below PENCIL_MAX_ORDER */
    table_vec edge[PENCIL_MAX_ORDER][PENCIL_MAX_ORDER] = {0}, inner[PENCIL_MAX_ORDER][BLOCK] = {0};
    p->sparsity = sparsity;
    for (int i = 0; i < n; i++) {
        const vec influence = common_multiple / group->degree[i];
        for (int j = 0; j < n; j++) {
            const table_vec rate = to_table(pick(-(group->adjacency[i] >> j & 1), influence, ZERO));
            edge[i][j] += rate, edge[j][j] -= rate;
        }
    }
    for (int j = 0; j < n; j++) {
        for (int i = 0; i < BLOCK_BITS; i++) p->edge[j][i] = from_table(edge[i][j]);
        for (int s = 1; s < BLOCK; s++) inner[j][s] = inner[j][s & (s - 1)] + edge[__builtin_ctz(s)][j];
        for (int s = 0; s < BLOCK && j < BLOCK_BITS; s++) p->inner[j][s] = from_table(inner[j][s]);
    }
    for (size_t first = 0; first < p->states; first += BLOCK) {
        table_vec *outer = p->outer + first / BLOCK * n, falling[BLOCK] = {0};
        const table_vec *fewer = p->outer + (first & (first - 1)) / BLOCK * n;
        for (int j = 0; j < n; j++) {
            outer[j] = first ? fewer[j] + edge[__builtin_ctzll(first)][j] : (table_vec){0};
            if (j < BLOCK_BITS || first >> j & 1) {
                UNROLLED for (int s = 0; s < BLOCK; s++)
                    if ((first + s) >> j & 1) falling[s] -= outer[j] + inner[j][s];
            }
        }
        UNROLLED for (int s = 0; s < BLOCK; s++) {
            p->falling[first + s] = falling[s];
            p->inverse[p->states - 1 - first - s] = 1 / from_table(falling[s]);
        }
    }
    p->inverse[0] = p->inverse[p->states - 1] = ZERO;
}
