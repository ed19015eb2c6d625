/* Numbers the vertices of each graph so that a sweep can leave out edges, and groups the graphs that allow the same. */

/* In a graph of sparsity s > 0, no edge joins two vertices of a block. Of the other vertices, the first 2s + 1 are no
 * neighbours of vertex 2, and the first 2s - 1 none of vertex 1. Of order 10, 43% have s = 2, and 4% have s = 0. */
enum { SPARSITIES = 3 };

/* How many vertices of a block, counted from 0, may be neighbours of the vertex j outside it. */
static inline int reach_of(int sparsity, int j) {
    const int place = j - BLOCK_BITS;
    return !sparsity || place > 2 * sparsity ? 3 : place > 2 * sparsity - 2 ? 2 : 1;
}

/* Graphs of one sparsity, one in each lane. */
typedef struct {
    int count;
    size_t graph[LANES];
    mask adjacency[PENCIL_MAX_ORDER];
    vec degree[PENCIL_MAX_ORDER], start[PENCIL_MAX_ORDER];
} pencil_group;

/* Three vertices with no edge between them, as early in `among` as may be. The earliest comes last. */
static inline int find_block(int order, const uint32_t *adjacency, const int *among, int *block) {
    for (int a = 0; a < order; a++)
        for (int b = a + 1; b < order; b++)
            for (int c = b + 1; c < order && !(adjacency[among[a]] >> among[b] & 1); c++)
                if (!((adjacency[among[a]] | adjacency[among[b]]) >> among[c] & 1)) {
                    block[2] = among[a], block[1] = among[b], block[0] = among[c];
                    return 1;
                }
    return 0;
}

static inline int *listed(uint32_t set, int *list) {
    for (; set; set &= set - 1) *list++ = __builtin_ctz(set);
    return list;
}

/* Finds the vertex that takes each number, and returns the sparsity. */
INLINE int choose_numbers(int order, const uint32_t *adjacency, int *vertex) {
    uint32_t of_degree[PENCIL_MAX_ORDER] = {0};
    int by_degree[PENCIL_MAX_ORDER], *end = by_degree;
    for (int i = 0; i < order; i++) of_degree[__builtin_popcount(adjacency[i])] |= 1u << (vertex[i] = i);
    for (int degree = 0; degree < order; degree++) end = listed(of_degree[degree], end);
    if (!find_block(order, adjacency, by_degree, vertex)) return 0;

    const uint32_t outside = ((1u << order) - 1) ^ 1u << vertex[0] ^ 1u << vertex[1] ^ 1u << vertex[2];
    const uint32_t at_2 = adjacency[vertex[2]], at_either = at_2 | adjacency[vertex[1]];
    int *const others = vertex + BLOCK_BITS, *const past_reach_1 = listed(outside & ~at_either, others);
    int *const past_reach_2 = listed(at_either & ~at_2, past_reach_1);
    listed(at_2, past_reach_2);
    for (int sparsity = SPARSITIES - 1; sparsity; sparsity--)
        if (past_reach_2 - others >= 2 * sparsity + 1 && past_reach_1 - others >= 2 * sparsity - 1) return sparsity;
    return 0;
}

/* Puts a graph in the next lane of groups[s], and returns its sparsity s. Spare lanes repeat the first lane. */
static TARGET int join_group(const pencil_job *job, size_t graph, pencil_group *groups) {
    const int n = job->order;
    const uint32_t *adjacency = job->adjacency + graph * n;
    int vertex[PENCIL_MAX_ORDER];
    const int sparsity = choose_numbers(n, adjacency, vertex);
    pencil_group *group = groups + sparsity;
    const int lane = group->count++, end = lane ? lane + 1 : LANES;
    group->graph[lane] = graph;
    for (int i = 0; i < n; i++) {
        uint32_t places = 0;
        for (int j = 0; j < n; j++) places |= (adjacency[vertex[i]] >> vertex[j] & 1) << j;
        for (int filled = lane; filled < end; filled++) {
            group->adjacency[i][filled] = places, group->degree[i][filled] = __builtin_popcount(places);
            group->start[i][filled] = job->start[graph * n + vertex[i]];
        }
    }
    return sparsity;
}
