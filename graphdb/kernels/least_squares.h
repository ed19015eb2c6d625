/* Fits a vector by up to WINDOW others, on a sample of the states. No bound rests on how well it does. */
enum { WINDOW = 16, SAMPLES = 48 };

/* Sample i of the states below 2^bits. */
static inline size_t sampled_state(uint32_t i, int bits) { return (i + 1) * 0x9E3779B9u >> (32 - bits); }

INLINE vec sampled_product(const vec *a, const vec *b) {
    vec sum[4] = {0};
    for (int i = 0; i < SAMPLES; i += 4) {
        UNROLLED for (int k = 0; k < 4; k++) sum[k] += a[i + k] * b[i + k];
    }
    return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

/* Weights that bring the columns 1 to `count` close to column 0. The columns are spent. */
static TARGET void least_squares(vec column[][SAMPLES], int count, vec *weight) {
    vec share[WINDOW + 1][WINDOW + 1], noise[WINDOW + 1];
    for (int j = 1; j <= count; j++) noise[j] = 1e-26 * sampled_product(column[j], column[j]);
    /* Gram-Schmidt. A graph with few orbits has few independent vectors, and the rest get no weight. */
    for (int j = 1; j <= count; j++) {
        const vec square = sampled_product(column[j], column[j]), inverse = pick(square > noise[j], 1 / square, ZERO);
        for (int later = j + 1; later <= count + 1; later++) {
            const int other = later <= count ? later : 0;
            const vec part = share[j][other] = sampled_product(column[j], column[other]) * inverse;
            for (int i = 0; i < SAMPLES; i++) column[other][i] -= part * column[j][i];
        }
    }
    for (int j = count; j > 0; j--) {
        weight[j] = share[j][0];
        for (int later = j + 1; later <= count; later++) weight[j] -= share[j][later] * weight[later];
    }
}
