/* Fixation probabilities of the weaker type, with error bounds, and times, under any rule.
 * The weaker type's chances are the small numbers, so each is found to high relative accuracy. */
#include "bicgstab.h"

enum { MAX_ROUNDS = 12, ITERATIVE_VECTORS = 13 };

typedef struct {
    jump_chain chain;
    pressure_tables tables;
    vec *high, *low; /* the solution is their sum, so that storing it adds no residual */
    vec *defect, *correction, *source;
    vec *stay;     /* mean number of steps, idle ones included, spent in a state for each visit */
    vec *fixation; /* kept while the times are solved */
} iterative_work;

static TARGET void load_tasks(const iterative_job *job, size_t first, iterative_work *work) {
    const int n = job->order;
    const size_t last = work->chain.last;
    const uint32_t *adjacency[LANES];
    vec influence[ITERATIVE_MAX_ORDER] = {0}, fitness = ZERO;
    for (int lane = 0; lane < LANES; lane++) {
        size_t task = lane_item(first, lane, job->tasks);
        adjacency[lane] = job->adjacency + task * n;
        fitness[lane] = job->fitness[task];
        for (int i = 0; i < n; i++) influence[i][lane] = job->influence[task * n + i];
    }
    fill_pressure(&work->tables, adjacency, influence);
    for (size_t s = 1; s < last; s++) {
        vec rate[ITERATIVE_MAX_ORDER], total = ZERO;
        for (int j = 0; j < n; j++) {
            vec weak = fitness * pressure(&work->tables, s, j), strong = pressure(&work->tables, s ^ last, j);
            vec divisor = job->law.base + job->law.competition * (weak + strong);
            total += rate[j] = (s >> j & 1 ? strong : weak) / divisor;
        }
        vec inverse = 1 / total;
        for (int j = 0; j < n; j++) *jump_chance(&work->chain, s, j) = rate[j] * inverse;
        double size = __builtin_popcount(s);
        work->stay[s] = (job->law.base * (fitness * size + (n - size)) + job->law.competition * n) * inverse;
    }
}

/* The drift sum(P (x_T - x_S)) of x = high + low. Its rounding, that of the rates included, is at most
 * drift_rounding() * variation. */
INLINE vec drift(const jump_chain *chain, size_t s, const vec *high, const vec *low, vec *variation) {
    const vec *jump = jump_chance(chain, s, 0);
    vec sum = ZERO, spread = ZERO;
    for (int j = 0; j < chain->order; j++) {
        size_t t = s ^ (size_t)1 << j;
        vec coarse = high[t] - high[s], fine = low ? low[t] - low[s] : ZERO;
        sum += jump[j * BLOCK] * (coarse + fine);
        spread += jump[j * BLOCK] * (magnitude(coarse) + magnitude(fine));
    }
    *variation = spread;
    return sum;
}

static inline double drift_rounding(int order) { return (3 * order + 16) * ROUNDOFF; }

/* Iterative refinement of x = source + P x, with x = top on the full state and 0 on the empty one.
 * It leaves the residual in `defect`, and a weight with 1 / weight >= variation.
 * Returns the lanes that did not converge. */
static TARGET mask refine(iterative_work *work, const vec *source, double top, double tolerance) {
    const jump_chain *chain = &work->chain;
    const size_t last = chain->last;
    vec *high = work->high, *low = work->low;
    memset(high, 0, (last + 1) * sizeof(vec));
    memset(low, 0, (last + 1) * sizeof(vec));
    high[last] = splat(top);
    /* Sweeps from zero never subtract, so they give each state the right order of magnitude. */
    for (int k = 0; k < 4; k++) sweep(chain, source, high, high);
    for (int round = 0;; round++) {
        vec worst = ZERO;
        for (size_t s = 1; s < last; s++) {
            vec variation;
            work->defect[s] = drift(chain, s, high, low, &variation) + (source ? source[s] : ZERO);
            chain->weight[s] = 1 / (variation + magnitude(high[s]) * 0x1p-10 + 1e-290);
            worst = larger(worst, magnitude(work->defect[s]) * chain->weight[s]);
        }
        mask active = worst > tolerance;
        if (!any(active) || round == MAX_ROUNDS) return active;
        bicgstab(chain, work->defect, work->correction, active, tolerance / 8, 1e-9);
        for (size_t s = 1; s < last; s++) {
            vec small = low[s] + work->correction[s], sum = high[s] + small, taken = sum - high[s];
            low[s] = pick(active, (high[s] - (sum - taken)) + (small - taken), low[s]);
            high[s] = pick(active, sum, high[s]);
        }
    }
}

/* Leaves in `correction` a bound on the error of high + low. If b bounds the residual and
 * (I - P) e >= b / factor, then factor * e bounds the error, because (I - P)^-1 has no negative entry. */
static TARGET void bound_error(iterative_work *work) {
    const jump_chain *chain = &work->chain;
    const size_t last = chain->last;
    const double rounding = drift_rounding(chain->order);
    vec *b = work->source, *e = work->low, *bound = work->correction;
    for (size_t s = 1; s < last; s++) {
        b[s] = magnitude(work->defect[s]) + rounding / chain->weight[s];
        chain->weight[s] = 1 / b[s];
        bound[s] = splat(INFINITY);
    }
    mask active = ~(mask)ZERO;
    for (double target = 0.2; target > 1e-7 && any(active); target /= 30) {
        bicgstab(chain, b, e, active, target, 0);
        vec factor = ZERO;
        mask valid = active;
        for (size_t s = 1; s < last; s++) {
            vec variation, gain = -drift(chain, s, e, NULL, &variation);
            gain -= rounding * variation;
            valid &= 4 * gain > b[s]; /* false for a NaN too */
            factor = larger(factor, b[s] / gain);
        }
        for (size_t s = 1; s < last; s++)
            bound[s] = pick(valid, 1.01 * (factor * e[s] + ROUNDOFF * magnitude(work->high[s])), bound[s]);
        active &= ~valid;
    }
}

static TARGET void report(const iterative_job *job, size_t first, int output, const vec *values) {
    const int n = job->order, all_but = output % 2;
    const size_t flip = all_but ? ((size_t)1 << n) - 1 : 0;
    for (size_t task = first; task < first + LANES && task < job->tasks; task++)
        for (int i = 0; i < n; i++)
            job->output[(task * ITERATIVE_OUTPUTS + output) * n + i] = values[flip ^ (size_t)1 << i][task - first];
}

/* A time has no bound, so a failure shows as NaN. */
static TARGET void solve_time(iterative_work *work, const vec *source) {
    mask failed = refine(work, source, 0, 1e-12);
    for (size_t s = 1; s < work->chain.last; s++) work->high[s] = pick(failed, splat(NAN), work->high[s]);
}

/* The weighted time is the mean of (steps, if the lone type fixes; else 0). */
static TARGET void solve_times(const iterative_job *job, size_t first, iterative_work *work) {
    const size_t last = work->chain.last;
    memcpy(work->fixation, work->high, (last + 1) * sizeof(vec));
    solve_time(work, work->stay);
    report(job, first, ABSORPTION_ALONE, work->high);
    report(job, first, ABSORPTION_ALL_BUT, work->high);
    for (size_t s = 1; s < last; s++) work->source[s] = work->stay[s] * work->fixation[s];
    solve_time(work, work->source);
    report(job, first, WEIGHTED_TIME_ALONE, work->high);
    for (size_t s = 1; s < last; s++) work->source[s] = work->stay[s] * (1 - work->fixation[s]);
    solve_time(work, work->source);
    report(job, first, WEIGHTED_TIME_ALL_BUT, work->high);
}

static TARGET int run_iterative(const iterative_job *job) {
    const int n = job->order;
    const size_t states = (size_t)1 << n;
    vec *memory = new_vectors((n + ITERATIVE_VECTORS) * states + pressure_vectors(n, n / 2)), *next = memory;
    if (!memory) return -1;
    iterative_work work = {.chain = {.order = n, .last = states - 1}};
    vec **vectors[ITERATIVE_VECTORS] = {
        &work.chain.weight, &work.chain.residual, &work.chain.shadow, &work.chain.direction,
        &work.chain.image, &work.chain.second_image, &work.high, &work.low, &work.defect,
        &work.correction, &work.source, &work.stay, &work.fixation,
    };
    for (int i = 0; i < ITERATIVE_VECTORS; i++, next += states) *vectors[i] = next;
    work.chain.jump = next;
    work.tables = pressure_layout(n, n / 2, next + n * states);

    for (size_t first = 0; first < job->tasks; first += LANES) {
        load_tasks(job, first, &work);
        refine(&work, NULL, 1, drift_rounding(n) / 2);
        report(job, first, FIXATION_ALONE, work.high);
        report(job, first, FIXATION_ALL_BUT, work.high);
        bound_error(&work);
        report(job, first, BOUND_ALONE, work.correction);
        report(job, first, BOUND_ALL_BUT, work.correction);
        if (job->times) solve_times(job, first, &work);
    }
    free(memory);
    return 0;
}
