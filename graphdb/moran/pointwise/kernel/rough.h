/* A rough solver of (I - P) x = source in single precision, for a small graph in each lane. No bound rests on it.
 * It is BiCGStab on the system that an incomplete factorisation leaves; see docs/derivations/large.md. */
#include "runs.h"

typedef struct {
    int order;
    size_t length;
    /* The chances of the moves up and down over the pivot of their state, in the order that their sweeps read them. */
    narrow_vec *up, *down;
    narrow_vec *inverse; /* [state] 1 over its pivot */
    narrow_vec *weight, *x, *residual, *shadow, *direction, *image, *second_image, *scratch;
} rough_solver;

enum { ROUGH_VECTORS = 9, ROUGH_GAP = 10, ROUGH_MAX_STEPS = 40 };
/* The share of the dropped fill that goes to the pivots. With all of it, the factors of a complete graph are exact. */
#define COMPENSATION 0.85f

static inline size_t rough_vectors(int order) {
    return (order + ROUGH_VECTORS) * (((size_t)1 << order) + ROUGH_GAP) / 2;
}

static inline rough_solver lay_out_rough(int order, vec *memory) {
    rough_solver solver = {.order = order, .length = (size_t)1 << order};
    narrow_vec *next = (narrow_vec *)memory, **vectors[ROUGH_VECTORS] = {
        &solver.inverse, &solver.weight, &solver.x, &solver.residual, &solver.shadow,
        &solver.direction, &solver.image, &solver.second_image, &solver.scratch,
    };
    for (int i = 0; i < ROUGH_VECTORS; i++, next += solver.length + ROUGH_GAP) *vectors[i] = next;
    solver.up = next, solver.down = next + order * solver.length / 2;
    return solver;
}

/* Runs `body` for each move within a block that gains a vertex j, in state s, or else for each that loses one.
 * Each comes after those that it depends on. */
#define EACH_INNER_MOVE(loses, body)                                                       \
    UNROLLED for (int turn = 0; turn < BLOCK; turn++)                                      \
        UNROLLED for (int j = 0, s = loses ? turn : BLOCK - 1 - turn; j < BLOCK_BITS; j++) \
            if ((s >> j & 1) == loses) { body; }

/* The same, with the moves that leave the block first. */
#define EACH_MOVE(order, first, loses, body)                                              \
    for (int j = order - 1; j >= BLOCK_BITS; j--)                                         \
        if ((first >> j & 1) == loses) UNROLLED for (int s = 0; s < BLOCK; s++) { body; } \
    EACH_INNER_MOVE(loses, body)

INLINE void factorise(const rough_solver *solver, const jump_chain *chain, rate_kind kind) {
    const int n = solver->order;
    narrow_vec *up = solver->up, *down = solver->down + n * solver->length / 2;
    narrow_vec *returns = solver->scratch; /* [state] its chance to move down, over its pivot */
    for (size_t first = solver->length; first;) {
        first -= BLOCK;
        const block_rates block = rates_of(chain, first, kind);
        narrow_vec chance[CONTINUATION_MAX_ORDER][BLOCK], falls[BLOCK] = {0}, fill[BLOCK] = {0};
        narrow_vec *inverse = solver->inverse + first;
#define TAKE(loses) (chance[j][s] = narrow(rate(&block, j, s, loses) * chain->pace[first + s]))
        EACH_MOVE(n, first, 1, falls[s] += TAKE(1))
        for (int j = BLOCK_BITS; j < n; j++)
            if (!(first >> j & 1))
                UNROLLED for (int s = 0; s < BLOCK; s++) fill[s] += TAKE(0) * returns[first + s + (1 << j)];
        UNROLLED for (int s = BLOCK - 1; s >= 0; s--) {
            UNROLLED for (int j = 0; j < BLOCK_BITS; j++)
                if (!(s >> j & 1)) fill[s] += TAKE(0) * returns[first + s + (1 << j)];
            inverse[s] = 1 / (1 - COMPENSATION * fill[s]), returns[first + s] = falls[s] * inverse[s];
        }
#undef TAKE
        narrow_vec *own_down = down -= BLOCK * __builtin_popcount(first) + BLOCK * BLOCK_BITS / 2;
        EACH_MOVE(n, first, 0, *up++ = chance[j][s] * inverse[s])
        EACH_MOVE(n, first, 1, *own_down++ = chance[j][s] * inverse[s])
    }
}

/* Adds the moves of one direction to the block's `sum`, which becomes x there. Returns the next block's chances. */
INLINE const narrow_vec *solve_block(int order, size_t first, int loses, const narrow_vec *chance, run_vec *sum,
                                     narrow_vec *x) {
    for (int j = order - 1; j >= BLOCK_BITS; j--) {
        if ((int)(first >> j & 1) != loses) continue;
        UNROLLED for (int k = 0; k < BLOCK_RUNS; k++) sum[k] += RUNS(chance)[k] * RUNS(x + (first ^ 1 << j))[k];
        chance += BLOCK;
    }
    narrow_vec state[BLOCK];
    UNROLLED for (int s = 0; s < BLOCK; s++) state[s] = state_of(sum[s / RUN], s % RUN);
    EACH_INNER_MOVE(loses, state[s] += *chance++ * state[s ^ 1 << j])
    UNROLLED for (int k = 0; k < BLOCK_RUNS; k++) RUNS(x + first)[k] = sum[k] = run_of(state + k * RUN);
    return chance;
}
#undef EACH_MOVE
#undef EACH_INNER_MOVE

/* Solves (I - Down) x = source. They may be one vector. */
static SEPARATE void solve_down(const rough_solver *solver, const narrow_vec *source, narrow_vec *x) {
    const narrow_vec *chance = solver->down;
    const int order = solver->order;
    for (size_t first = 0, length = solver->length; first < length; first += BLOCK) {
        run_vec sum[BLOCK_RUNS];
        UNROLLED for (int k = 0; k < BLOCK_RUNS; k++) sum[k] = RUNS(source + first)[k];
        chance = solve_block(order, first, 1, chance, sum, x);
    }
}

/* Solves (I - Up) x = v / pivot; or, given t, (I - Up) x = v - (2 - 1 / pivot) t, and then adds x to t. */
INLINE void solve_up(const rough_solver *solver, const narrow_vec *v, int has_t, narrow_vec *t, narrow_vec *x) {
    const narrow_vec *chance = solver->up, *inverses = solver->inverse;
    const int order = solver->order;
    for (size_t first = solver->length; first;) {
        first -= BLOCK;
        run_vec sum[BLOCK_RUNS];
        UNROLLED for (int k = 0; k < BLOCK_RUNS; k++) {
            const run_vec own = RUNS(v + first)[k], inverse = RUNS(inverses + first)[k];
            sum[k] = has_t ? own + (inverse - 2) * RUNS(t + first)[k] : own * inverse;
        }
        chance = solve_block(order, first, 0, chance, sum, x);
        UNROLLED for (int k = 0; k < BLOCK_RUNS && has_t; k++) RUNS(t + first)[k] += sum[k];
    }
}

/* The system between its two factors. By Eisenstat's rearrangement, each move is read once. */
static SEPARATE void apply_system(const rough_solver *solver, const narrow_vec *v, narrow_vec *image) {
    solve_down(solver, v, image);
    solve_up(solver, v, 1, image, solver->scratch);
}

/* Sums over the states run in several parts, so that one addition need not wait for the last. */
enum { STRANDS = 4 };
#define EACH_RUN(s, k) \
    for (size_t first = 0; first < length; first += STRANDS) \
        UNROLLED for (size_t k = 0, s = first; k < STRANDS; k++, s++)

INLINE vec joined(const run_vec *sums) {
    const run_vec sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    return widen(RUN == 1 ? state_of(sum, 0) : state_of(sum, 0) + state_of(sum, 1));
}

INLINE run_vec ratio(mask active, vec above, vec below) { return repeated(narrow(quotient(active, above, below))); }

/* The source is in `residual`. A lane stops, and stays still, once the 2-norm of its weighted residual has shrunk by
 * the factor `reduction`. */
static SEPARATE void solve_roughly(const rough_solver *solver, mask active, vec reduction) {
    const size_t length = solver->length / RUN;
    const run_vec *restrict weight = RUNS(solver->weight);
    run_vec *x = RUNS(solver->x), *r = RUNS(solver->residual), *restrict shadow = RUNS(solver->shadow);
    run_vec *p = RUNS(solver->direction), *v = RUNS(solver->image), *t = RUNS(solver->second_image);
    run_vec start[STRANDS] = {0};
    solve_up(solver, solver->residual, 0, NULL, solver->direction);
    EACH_RUN(s, k) {
        const run_vec weighted = (r[s] = p[s]) * weight[s];
        x[s] = (run_vec){0}, shadow[s] = weighted * weight[s], start[k] += weighted * weighted;
    }
    vec rho = joined(start);
    const vec goal = rho * reduction * reduction;
    for (int step = 1;; step++) {
        run_vec along[STRANDS] = {0}, overlap[STRANDS] = {0}, square[STRANDS] = {0};
        run_vec next[STRANDS] = {0}, norm[STRANDS] = {0};
        apply_system(solver, solver->direction, solver->image);
        EACH_RUN(s, k) along[k] += shadow[s] * v[s];
        const run_vec alpha = ratio(active, rho, joined(along));
        for (size_t s = 0; s < length; s++) r[s] -= alpha * v[s];
        apply_system(solver, solver->residual, solver->second_image);
        EACH_RUN(s, k) {
            const run_vec weighted = t[s] * weight[s];
            overlap[k] += weighted * (r[s] * weight[s]), square[k] += weighted * weighted;
        }
        const run_vec omega = ratio(active, joined(overlap), joined(square));
        EACH_RUN(s, k) {
            x[s] += alpha * p[s] + omega * r[s];
            const run_vec weighted = (r[s] -= omega * t[s]) * weight[s];
            next[k] += shadow[s] * r[s], norm[k] += weighted * weighted;
        }
        active &= (joined(norm) > goal) & (magnitude(widen(state_of(alpha * omega, 0))) > 0);
        if (!any(active) || step == ROUGH_MAX_STEPS) break;
        const run_vec beta = ratio(active, joined(next) * widen(state_of(alpha, 0)), rho * widen(state_of(omega, 0)));
        rho = joined(next);
        for (size_t s = 0; s < length; s++) p[s] = r[s] + beta * (p[s] - omega * v[s]);
    }
    solve_down(solver, solver->x, solver->x);
}
#undef EACH_RUN
