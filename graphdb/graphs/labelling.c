/* Runs the nauty inside pynauty on many graphs. Through pynauty's own functions, a graph costs six times as much. */
#include "../kernels/kernels.h"

/* nauty's optionblk and the start of its statsblk, as in the version that pyproject.toml pins. */
typedef struct {
    int get_canon, digraph, write_automorphisms, write_markers, default_partition, cartesian, line_length;
    void *file_and_callbacks[7];
    int target_cell_level, least_invariant_level, greatest_invariant_level, invariant_argument;
    void *dispatch;
    int schreier;
    void *extra;
} nauty_options;

typedef struct {
    double group_mantissa;
    int group_exponent;
    uint64_t others[30];
} nauty_statistics;

typedef void dense_nauty(uint64_t *graph, int *labels, int *partition, int *orbits, nauty_options *,
                         nauty_statistics *, int words, int order, uint64_t *canonical);

/* nauty numbers the bits of a word from the top. */
static inline uint32_t reversed(uint32_t x) {
    x = (x >> 1 & 0x55555555) | (x & 0x55555555) << 1;
    x = (x >> 2 & 0x33333333) | (x & 0x33333333) << 2;
    return __builtin_bswap32((x >> 4 & 0x0F0F0F0F) | (x & 0x0F0F0F0F) << 4);
}

int relabel(uintptr_t nauty, uintptr_t dispatch, int order, int digraph, size_t count, uint32_t *masks, double *groups) {
    const nauty_options wanted = {.get_canon = 1, .digraph = digraph, .default_partition = 1, .target_cell_level = 100,
                                  .greatest_invariant_level = 1, .dispatch = (void *)dispatch};
    uint64_t graph[LABELLING_MAX_ORDER], canonical[LABELLING_MAX_ORDER];
    int labels[LABELLING_MAX_ORDER], partition[LABELLING_MAX_ORDER], orbits[LABELLING_MAX_ORDER];
    for (size_t k = 0; k < count; k++, masks += order, groups += 2) {
        nauty_options options = wanted;
        nauty_statistics found;
        for (int i = 0; i < order; i++) graph[i] = (uint64_t)reversed(masks[i]) << 32;
        ((dense_nauty *)nauty)(graph, labels, partition, orbits, &options, &found, 1, order, canonical);
        for (int i = 0; i < order; i++) masks[i] = reversed(canonical[i] >> 32);
        groups[0] = found.group_mantissa, groups[1] = found.group_exponent;
    }
    return 0;
}
