/* Drops the graphs that certainly amplify strong selection. It uses integers alone; see docs/derivations/sieve.md. */
#include <string.h>

#include "../../kernels/kernels.h"

enum { UNIT = 27720, SCALE_BITS = 24, MAX_PAIRS = SIEVE_MAX_ORDER * (SIEVE_MAX_ORDER - 1) / 2 };

typedef struct {
    int order, characters;                                /* of a line, between the order and the line break */
    uint8_t low[MAX_PAIRS], high[MAX_PAIRS];              /* the ends of the pair that each bit of graph6 stands for */
    uint64_t share[SIEVE_MAX_ORDER];                      /* [degree] UNIT / degree, which is whole */
    uint64_t factor[SIEVE_MAX_ORDER][SIEVE_MAX_ORDER];    /* [degree][degree] an edge's factor, scaled and rounded up */
} tables;

static void fill_tables(tables *t, int order) {
    *t = (tables){.order = order, .characters = (order * (order - 1) / 2 + 5) / 6};
    for (int j = 1, bit = 0; j < order; j++)
        for (int i = 0; i < j; i++, bit++) t->low[bit] = i, t->high[bit] = j;
    for (uint64_t a = 1; a < (uint64_t)order; a++) {
        t->share[a] = UNIT / a;
        for (uint64_t b = 1; b < (uint64_t)order; b++) {
            const uint64_t bottom = 2 * a * b - a - b; /* 0 for an edge that is a whole component */
            t->factor[a][b] = bottom ? (((a + b) << SCALE_BITS) + bottom - 1) / bottom : 0;
        }
    }
}

/* Lists the bits that are set, and returns how many; -1 if the line is no graph6 of this order. */
static inline int read_edges(const tables *t, const uint8_t *line, uint8_t *edges) {
    const int pairs = t->order * (t->order - 1) / 2;
    unsigned __int128 bits = 0;
    unsigned stray = (line[0] ^ (63 + t->order)) | (line[t->characters + 1] ^ '\n');
    for (int k = 1; k <= t->characters; k++) {
        const unsigned six = line[k] - 63u;
        stray |= six >> 6;
        bits = bits << 6 | (six & 63);
    }
    bits >>= 6 * t->characters - pairs;
    int count = 0;
    for (int word = 0; word < 2; word++)
        for (uint64_t rest = bits >> 64 * word; rest; rest &= rest - 1)
            edges[count++] = pairs - 1 - 64 * word - __builtin_ctzll(rest);
    return stray ? -1 : count;
}

static inline int certainly_amplifies(const tables *t, const uint8_t *edges, int count) {
    uint8_t degree[SIEVE_MAX_ORDER] = {0};
    uint64_t share[SIEVE_MAX_ORDER], heat[SIEVE_MAX_ORDER] = {0}, squares = 0, pairs = 0;
    for (int k = 0; k < count; k++) degree[t->low[edges[k]]]++, degree[t->high[edges[k]]]++;
    for (int i = 0; i < t->order; i++) share[i] = t->share[degree[i]];
    for (int k = 0; k < count; k++) {
        const int i = t->low[edges[k]], j = t->high[edges[k]];
        heat[i] += share[j], heat[j] += share[i];
    }
    for (int i = 0; i < t->order; i++) squares += heat[i] * heat[i];
    for (int k = 0; k < count; k++) {
        const int i = t->low[edges[k]], j = t->high[edges[k]];
        pairs += t->factor[degree[i]][degree[j]] * ((heat[j] - share[i]) * heat[i] + (heat[i] - share[j]) * heat[j]);
    }
    return t->order > 2 && squares << SCALE_BITS > pairs;
}

ptrdiff_t sieve(int order, const uint8_t *lines, size_t bytes, uint8_t *left) {
    tables t;
    fill_tables(&t, order);
    const size_t length = t.characters + 2;
    size_t written = 0;
    if (bytes % length) return bytes + 1;
    for (const uint8_t *line = lines; line < lines + bytes; line += length) {
        uint8_t edges[MAX_PAIRS];
        const int count = read_edges(&t, line, edges);
        if (count < 0) return bytes + 1;
        if (!certainly_amplifies(&t, edges, count)) memcpy(left + written, line, length), written += length;
    }
    return written;
}
