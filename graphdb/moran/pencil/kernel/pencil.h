/* Phi for every r from one Chebyshev sequence v_k = T_k(Z) 1 in Z = M + M^-1:
 * the fixation probabilities are sum(a_k(r) (r v_k + J M v_k)). */
#include "groups.h"
#include "rates.h"

#include "series.h"

#include "enclosure.h"
#include "sweep.h"
#include "tail.h"

typedef struct {
    pencil matrix;
    vec *v[WINDOW + 1]; /* symmetric, so only their lower halves */
    vec *w;
    pencil_tail tail;
    pencil_series *series; /* [points] */
    pencil_term *terms;    /* [max_steps + 1] */
} pencil_work;

/* The vectors that the tail is fitted to are kept. Those before them take turns in two places, to stay in the cache. */
static inline vec *place_of(const pencil_job *job, const pencil_work *work, int k) {
    const int kept = k + WINDOW - job->sweeps;
    return work->v[kept < 0 ? kept & 1 : kept];
}

static TARGET potential potential_of(int order, const pencil_group *group) {
    potential drift = {ZERO, ZERO, ZERO};
    for (int i = 0; i < order; i++) {
        const vec degree = group->degree[i];
        drift.full += 1 / degree;
        drift.initial += group->start[i] / degree;
        drift.max_degree = larger(drift.max_degree, degree);
    }
    return drift;
}

/* The first terms decide the relative accuracy at small r, so their rounding is worth a closer look. */
enum { EARLY_STEPS = 5 };

/* w is largest on the states with one mutant, which no upward move leads to. This clears them. */
static TARGET vec norm_above_one_mutant(const pencil *p, vec *w) {
    vec norm[BLOCK] = {0};
    for (int i = 0; i < p->order; i++) w[(size_t)1 << i] = ZERO;
    for (size_t first = 0; first < p->states; first += BLOCK) {
        UNROLLED for (int s = 0; s < BLOCK; s++) norm[s] = peak(norm[s], w[first + s]);
    }
    for (int s = 1; s < BLOCK; s++) norm[0] = larger(norm[0], norm[s]);
    return norm[0];
}

/* The means over the starting states. */
INLINE void take_means(pencil_term *term, const pencil *p, const vec *start, const vec *v, const vec *w) {
    for (int i = 0; i < p->order; i++) {
        const size_t alone = (size_t)1 << i, all_but = (p->states - 1) ^ alone;
        const vec of_v = start[i] * v[alone < all_but ? alone : all_but], of_w = start[i] * w[all_but];
        term->v_mean += of_v, term->v_size += magnitude(of_v);
        term->w_mean += of_w, term->w_size += magnitude(of_w);
    }
}

typedef struct {
    vec older, v, range; /* the largest magnitudes in v_(k-1) and v_k, and the range of v_k */
} vector_norms;

/* Term k, and the flow of the next, by a sweep. */
static TARGET void swept_term(const pencil_job *job, pencil_work *work, int k, const vec *start, vec max_degree,
                              vector_norms *norm) {
    const int n = job->order;
    vec *v = place_of(job, work, k), *next = place_of(job, work, k + 1);
    const step_norms step =
        k ? pencil_step(&work->matrix, job->stretch, job->shift, place_of(job, work, k - 1), v, work->w, next)
          : first_step(&work->matrix, job->stretch, job->shift, v, work->w, next);
    pencil_term *term = work->terms + k;
    *term = (pencil_term){.flow = term->flow};
    take_means(term, &work->matrix, start, v, work->w);

    /* |U v| / C is at most max_degree times the range of v. */
    const vec spread = max_degree / job->stretch;
    const vec summands = 2 * job->stretch * step.w + fabs(job->shift) * norm->v + norm->older;
    const vec above = 0 < k && k < EARLY_STEPS ? norm_above_one_mutant(&work->matrix, work->w) : step.w;
    const vec roundings = k ? n * norm->range + 2 * norm->v + (n + 1) * above + 2 * step.w : splat(2);
    term->sweep_error = ROUNDOFF * max_degree * roundings;
    term->defect = term->sweep_error + (k ? 6 : 1) * ROUNDOFF * spread * summands;
    *norm = (vector_norms){norm->v, larger(step.high, step.depth), step.high + step.depth};
    term[1].flow = spread * norm->range;

    if (k + 1 < job->sweeps || k + 1 == job->max_steps) return;
    const int count = job->sweeps < WINDOW ? job->sweeps : WINDOW;
    const vec *latest[WINDOW + 1];
    for (int j = 0; j <= count; j++) latest[j] = place_of(job, work, job->sweeps - j);
    begin_tail(&work->tail, n, latest, count, spread, work->terms);
}

/* A lane stops by its own figures, so that a graph's result does not depend on its companions. */
static TARGET void solve_group(const pencil_job *job, const pencil_group *group, int sparsity, pencil_work *work) {
    const potential drift = potential_of(job->order, group);
    pencil_load(&work->matrix, group, sparsity);
    mask active = ~(mask)ZERO;
    for (size_t i = 0; i < job->points; i++)
        work->series[i] = (pencil_series){.least = splat(INFINITY), .bound = splat(INFINITY), .open = active};

    vector_norms norm = {ZERO, splat(1), splat(1)};
    vec best_term = ZERO, least_residual = splat(INFINITY);
    work->terms[0].flow = drift.max_degree / job->stretch;
    for (int k = 0; k < job->max_steps && any(active); k++) {
        if (k < job->sweeps) swept_term(job, work, k, group->start, drift.max_degree, &norm);
        else tail_term(&work->tail, work->terms, work->terms + k);
        const pencil_term *term = work->terms + k;
        active &= term[1].flow < 1e100; /* long before an overflow */
        if (k % STRIDE != STRIDE - 1) continue;
        mask unfinished = extend_series(job, k, work->terms, &drift, active, work->series);
        if (job->pieces) {
            const taylor_model *near_one = job->models + (job->pieces - 1) * (job->max_steps + 2);
            vec residual = truncation_at(near_one, work->terms, k, 0);
            mask better = active & (residual < least_residual);
            best_term = pick(better, splat(k), best_term);
            least_residual = pick(better, residual, least_residual);
            unfinished |= (least_residual > job->residual_tolerance) & is_improving(residual, least_residual, ZERO);
        }
        active &= unfinished;
    }
    if (job->pieces) enclose_group(job, group, work->terms, best_term, &drift);
    for (int lane = 0; lane < group->count; lane++)
        for (size_t i = 0; i < job->points; i++) {
            job->phi[group->graph[lane] * job->points + i] = work->series[i].phi[lane];
            job->bound[group->graph[lane] * job->points + i] = work->series[i].bound[lane];
        }
}

/* Everything is in one allocation, which starts with w. */
static TARGET int allocate_work(const pencil_job *job, pencil_work *work) {
    /* The gaps keep the arrays, whose lengths are powers of two, off each other's sets of the cache. */
    const size_t gap = 24, half = ((size_t)1 << (job->order - 1)) + gap;
    const size_t tables = pencil_vectors(job->order), weights = job->sweeps + 1;
    const size_t series_vectors = job->points * sizeof(pencil_series) / sizeof(vec);
    const size_t term_vectors = (job->max_steps + 1) * sizeof(pencil_term) / sizeof(vec);
    vec *rest = work->w = new_vectors((WINDOW + 3) * half + tables + 3 * weights + series_vectors + term_vectors);
    if (!rest) return -1;
    rest += 2 * half;
    for (int j = 0; j <= WINDOW; j++, rest += half) work->v[j] = rest;
    pencil_layout(&work->matrix, job->order, rest);
    rest += tables;
    work->tail.last = job->sweeps - 1;
    work->tail.weight = rest, work->tail.now = rest + weights, work->tail.earlier = rest + 2 * weights;
    work->series = (pencil_series *)(rest + 3 * weights);
    work->terms = (pencil_term *)(work->series + job->points);
    return 0;
}

static TARGET int run_pencil(const pencil_job *job) {
    pencil_work work;
    if (allocate_work(job, &work)) return -1;
    pencil_group groups[SPARSITIES] = {0};
    for (size_t graph = 0; graph < job->graphs; graph++) {
        const int sparsity = join_group(job, graph, groups);
        if (groups[sparsity].count < LANES) continue;
        solve_group(job, groups + sparsity, sparsity, &work);
        groups[sparsity].count = 0;
    }
    for (int sparsity = 0; sparsity < SPARSITIES; sparsity++)
        if (groups[sparsity].count) solve_group(job, groups + sparsity, sparsity, &work);
    free(work.w);
    return 0;
}
