/* Arithmetic modulo a prime below 2^58, for the exact function. */
#include <stdlib.h>
#include <string.h>

#include "../../kernels/kernels.h"

typedef unsigned __int128 wide;

/* This many products of residues, and one residue more, stay below prime * 2^64, which is what reduce() needs. */
enum { PRODUCTS_PER_REDUCTION = 64 };

typedef struct {
    uint64_t prime, inverse; /* prime * inverse = 1 modulo 2^64 */
} modulus;

static modulus new_modulus(uint64_t prime) {
    uint64_t inverse = prime;
    for (int i = 0; i < 5; i++) inverse *= 2 - prime * inverse; /* Newton: the right bits double */
    return (modulus){prime, inverse};
}

/* Without a branch, which would be mispredicted half the time. */
static inline uint64_t subtract(modulus m, uint64_t a, uint64_t b) {
    return a - b + (m.prime & (uint64_t)((int64_t)(a - b) >> 63));
}

/* Montgomery reduction: value / 2^64. */
static inline uint64_t reduce(modulus m, wide value) {
    return subtract(m, value >> 64, (wide)((uint64_t)value * m.inverse) * m.prime >> 64);
}

/* value * 2^64, so that reduce(scaled(a) * b) = a * b. */
static uint64_t scaled(modulus m, uint64_t value) { return ((wide)value << 64) % m.prime; }

/* Both the argument and the result are scaled. */
static uint64_t invert(modulus m, uint64_t value) {
    uint64_t result = scaled(m, 1);
    for (uint64_t exponent = m.prime - 2; exponent; exponent >>= 1) {
        if (exponent & 1) result = reduce(m, (wide)result * value);
        value = reduce(m, (wide)value * value);
    }
    return result;
}

/* sum(weight[k] * values[index[k]]) / 2^64; with no index, the values are read backwards from values[0]. */
static inline uint64_t dot(modulus m, const uint64_t *weight, const uint64_t *values, const int64_t *index,
                           ptrdiff_t count) {
    wide sum = 0;
    for (ptrdiff_t k = 0;; sum = scaled(m, reduce(m, sum))) {
        ptrdiff_t end = count - k > PRODUCTS_PER_REDUCTION ? k + PRODUCTS_PER_REDUCTION : count;
        for (; k < end; k++) sum += (wide)weight[k] * values[index ? index[k] : -k];
        if (k == count) return reduce(m, sum);
    }
}

int modular_sweeps(const sweep_job *job) {
    const modulus m = new_modulus(job->prime);
    const int64_t *offset = job->offset, *source = job->source, *target = job->target;
    const size_t rows = job->rows;
    uint64_t *entry = calloc(job->entries + offset[rows], sizeof(uint64_t));
    if (!entry) return -1;
    uint64_t *weight = entry + job->entries;
    entry[job->impulse] = 1;
    for (size_t row = 0; row < rows; row++) {
        uint64_t factor = scaled(m, invert(m, scaled(m, job->divisor[row])));
        for (int64_t k = offset[row]; k < offset[row + 1]; k++) weight[k] = reduce(m, (wide)job->weight[k] * factor);
    }
    for (size_t sweep = 0; sweep < job->sweeps; sweep++) {
        for (size_t row = 0; row < rows; row++)
            entry[target[row]] = dot(m, weight + offset[row], entry, source + offset[row], offset[row + 1] - offset[row]);
        for (size_t k = 0; k < 2; k++) job->recorded[2 * sweep + k] = entry[job->probe[k]];
    }
    free(entry);
    return 0;
}

/* Berlekamp-Massey. The polynomials are kept scaled until the end. */
ptrdiff_t shortest_recurrence(const uint64_t *sequence, size_t length, uint64_t prime, uint64_t *connection) {
    const modulus m = new_modulus(prime);
    uint64_t *memory = calloc(2 * (length + 1), sizeof(uint64_t));
    if (!memory) return -1;
    uint64_t *previous = memory, *spare = memory + length + 1;
    memset(connection, 0, (length + 1) * sizeof(uint64_t));
    uint64_t last_inverse = connection[0] = previous[0] = scaled(m, 1);
    size_t degree = 0, previous_degree = 0, gap = 1;
    for (size_t k = 0; k < length; k++, gap++) {
        uint64_t discrepancy = scaled(m, dot(m, connection, sequence + k, NULL, degree + 1));
        if (!discrepancy) continue;
        int grows = 2 * degree <= k;
        if (grows) memcpy(spare, connection, (degree + 1) * sizeof(uint64_t));
        uint64_t factor = reduce(m, (wide)discrepancy * last_inverse);
        for (size_t i = 0; i <= previous_degree; i++)
            connection[i + gap] = subtract(m, connection[i + gap], reduce(m, (wide)factor * previous[i]));
        if (grows) {
            uint64_t *swap = previous;
            previous = spare;
            spare = swap;
            previous_degree = degree;
            degree = k + 1 - degree;
            last_inverse = invert(m, discrepancy);
            gap = 0;
        }
    }
    for (size_t i = 0; i <= degree; i++) connection[i] = reduce(m, connection[i]);
    free(memory);
    return degree;
}
