/* Solves (I - P) x = source on the jump chain of the hypercube, one system in each lane.
 * A state is its mask. Every vector has an entry for the two absorbing states too. */

typedef struct {
    int order;
    size_t last; /* the state with every bit set */
    vec *jump;   /* [block][j][state in the block] chance that vertex j is the next to change */
    vec *weight; /* [state] 1 over the scale on which its residual is judged */
    vec *residual, *shadow, *direction, *image, *second_image;
} jump_chain;

enum { BICGSTAB_MAX_STEPS = 600 };

INLINE vec *jump_chance(const jump_chain *chain, size_t state, int j) {
    return chain->jump + (state & -BLOCK) * chain->order + j * BLOCK + state % BLOCK;
}

/* One Gauss-Seidel sweep from the top down, from `old` into `new`. They may be the same vector. */
static TARGET void sweep(const jump_chain *chain, const vec *source, const vec *old, vec *new) {
    for (size_t first = chain->last + 1; first;) {
        first -= BLOCK;
        const vec *jump = jump_chance(chain, first, 0);
        vec sum[BLOCK];
        UNROLLED for (int s = 0; s < BLOCK; s++) {
            sum[s] = source ? source[first + s] : ZERO;
            UNROLLED for (int j = 0; j < BLOCK_BITS; j++)
                if (s >> j & 1) sum[s] += jump[j * BLOCK + s] * old[first + (s ^ 1 << j)];
        }
        for (int j = BLOCK_BITS; j < chain->order; j++) {
            const vec *other = (first >> j & 1 ? old : new) + (first ^ (size_t)1 << j);
            UNROLLED for (int s = 0; s < BLOCK; s++) sum[s] += jump[j * BLOCK + s] * other[s];
        }
        if (first + BLOCK > chain->last) sum[BLOCK - 1] = old[chain->last];
        UNROLLED for (int s = BLOCK - 1; s >= 0; s--) {
            UNROLLED for (int j = BLOCK_BITS - 1; j >= 0; j--)
                if (!(s >> j & 1)) sum[s] += jump[j * BLOCK + s] * sum[s | 1 << j];
            new[first + s] = sum[s];
        }
    }
}

INLINE vec quotient(mask active, vec top, vec bottom) {
    return pick(active & (magnitude(bottom) > 0), top / bottom, ZERO);
}

/* BiCGStab, preconditioned by the sweep G: the operator is x - G x. A lane stops, and stays still, once
 * its weighted residual is below `target` or has shrunk by the factor `reduction`. */
static TARGET void bicgstab(const jump_chain *chain, const vec *source, vec *x, mask active, double target,
                            double reduction) {
    const size_t last = chain->last, bytes = (last + 1) * sizeof(vec);
    const vec *weight = chain->weight;
    vec *r = chain->residual, *shadow = chain->shadow, *p = chain->direction;
    vec *v = chain->image, *t = chain->second_image;
    vec rho = ZERO, norm = ZERO;
    memset(x, 0, bytes);
    sweep(chain, source, x, r);
    for (size_t s = 1; s < last; s++) {
        p[s] = r[s] = pick(active, r[s], ZERO);
        vec weighted = r[s] * weight[s];
        shadow[s] = weighted * weight[s];
        rho += weighted * weighted;
        norm = larger(norm, magnitude(weighted));
    }
    const vec goal = larger(splat(target), reduction * norm);
    for (int step = 0; step < BICGSTAB_MAX_STEPS && any(active); step++) {
        vec along = ZERO, overlap = ZERO, length = ZERO, next_rho = ZERO;
        sweep(chain, NULL, p, v);
        for (size_t s = 1; s < last; s++) along += shadow[s] * (v[s] = p[s] - v[s]);
        vec alpha = quotient(active, rho, along);
        for (size_t s = 1; s < last; s++) r[s] -= alpha * v[s];
        sweep(chain, NULL, r, t);
        for (size_t s = 1; s < last; s++) {
            vec weighted = (t[s] = r[s] - t[s]) * weight[s];
            overlap += weighted * (r[s] * weight[s]);
            length += weighted * weighted;
        }
        vec omega = quotient(active, overlap, length);
        norm = ZERO;
        for (size_t s = 1; s < last; s++) {
            x[s] += alpha * p[s] + omega * r[s];
            r[s] -= omega * t[s];
            next_rho += shadow[s] * r[s];
            norm = larger(norm, magnitude(r[s] * weight[s]));
        }
        /* After a breakdown the caller's next round starts afresh. */
        active &= (norm > goal) & (magnitude(alpha * omega) > 0);
        vec beta = quotient(active, next_rho * alpha, rho * omega);
        rho = next_rho;
        for (size_t s = 1; s < last; s++) p[s] = r[s] + beta * (p[s] - omega * v[s]);
    }
}
