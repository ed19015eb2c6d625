/* Phi for every r from one Chebyshev sequence v_k = T_k(Z) 1 in Z = M + M^-1:
 * the fixation probabilities are sum(a_k(r) (r v_k + J M v_k)). */
#include "pencil_sweep.h"

#include "pencil_series.h"

#include "enclosure.h"

typedef struct {
    pencil matrix;
    vec *v, *older; /* symmetric, so only their lower halves */
    vec *w;
    pencil_series *series; /* [points] */
    pencil_term *terms;    /* [max_steps + 1] */
} pencil_work;

static TARGET potential load_group(const pencil_job *job, size_t first, pencil *p, vec *start) {
    const int n = job->order;
    const uint32_t *adjacency[LANES];
    vec degree[PENCIL_MAX_ORDER] = {0};
    potential drift = {ZERO, ZERO, ZERO};
    for (int lane = 0; lane < LANES; lane++) {
        size_t graph = lane_item(first, lane, job->graphs);
        adjacency[lane] = job->adjacency + graph * n;
        for (int i = 0; i < n; i++) {
            degree[i][lane] = __builtin_popcount(adjacency[lane][i]);
            start[i][lane] = job->start[graph * n + i];
        }
    }
    for (int i = 0; i < n; i++) {
        drift.full += 1 / degree[i];
        drift.initial += start[i] / degree[i];
        drift.max_degree = larger(drift.max_degree, degree[i]);
    }
    pencil_load(p, adjacency);
    return drift;
}

INLINE void take_means(pencil_term *term, const pencil *p, const vec *start, const vec *v, const vec *w) {
    const size_t last = p->states - 1;
    for (int i = 0; i < p->order; i++) {
        const size_t alone = (size_t)1 << i, all_but = last ^ alone;
        const vec of_v = start[i] * v[alone < all_but ? alone : all_but], of_w = start[i] * w[all_but];
        term->v_mean += of_v, term->v_size += magnitude(of_v);
        term->w_mean += of_w, term->w_size += magnitude(of_w);
    }
}

/* A lane stops by its own figures, so that a graph's result does not depend on its companions.
 * Returns the number of steps. */
static TARGET int solve_group(const pencil_job *job, size_t first, pencil_work *work) {
    const int n = job->order;
    vec *v = work->v, *older = work->older, start[PENCIL_MAX_ORDER] = {0};
    const potential drift = load_group(job, first, &work->matrix, start);
    for (size_t s = 0; s < work->matrix.states / 2; s++) v[s] = splat(s > 0), older[s] = ZERO;
    mask active = ~(mask)ZERO;
    for (size_t i = 0; i < job->points; i++)
        work->series[i] = (pencil_series){.least = splat(INFINITY), .bound = splat(INFINITY), .open = active};

    /* |U v| / C is at most max_degree times the range of v. */
    const vec spread = drift.max_degree / job->stretch;
    vec v_norm = splat(1), v_range = splat(1), previous_norm = ZERO;
    vec best_term = ZERO, least_residual = splat(INFINITY);
    work->terms[0] = (pencil_term){.flow = spread};
    int k = 0;
    for (; k < job->max_steps && any(active); k++) {
        pencil_term *term = work->terms + k;
        double scale = k == 0 ? 0.5 : 1; /* T_1 = x, but T_(k+1) = 2 x T_k - T_(k-1) */
        step_norms norm = pencil_step(&work->matrix, scale * job->stretch, scale * job->shift, v, work->w, older);
        take_means(term, &work->matrix, start, v, work->w);
        vec summands = 2 * job->stretch * norm.w + fabs(job->shift) * v_norm + previous_norm, *newest = older;
        term->sweep_error = ROUNDOFF * drift.max_degree * (n * v_range + 2 * v_norm + (n + 3) * norm.w);
        term->defect = term->sweep_error + 8 * ROUNDOFF * spread * summands;
        older = v, v = newest;
        previous_norm = v_norm, v_norm = larger(norm.high, norm.depth), v_range = norm.high + norm.depth;
        term[1] = (pencil_term){.flow = spread * v_range};

        mask unfinished = extend_series(job, k, term, &drift, active, work->series);
        if (job->pieces) {
            const taylor_model *near_one = job->models + (job->pieces - 1) * (job->max_steps + 2) + k;
            vec residual = near_one[0].size[0] * term[1].flow + near_one[1].size[0] * term->flow;
            mask better = active & (residual < least_residual);
            best_term = pick(better, splat(k), best_term);
            least_residual = pick(better, residual, least_residual);
            unfinished |= (least_residual > job->residual_tolerance) & is_improving(residual, least_residual, ZERO);
        }
        active &= unfinished & (v_norm < 1e100); /* long before it can overflow */
    }
    if (job->pieces) enclose_group(job, first, work->terms, best_term, &drift);
    return k;
}

/* Returns the steps of all groups together. */
static TARGET int run_pencil(const pencil_job *job) {
    /* The gaps keep the arrays, whose lengths are powers of two, off each other's sets of the cache. */
    const size_t gap = 24, half = ((size_t)1 << (job->order - 1)) + gap;
    const size_t series_vectors = job->points * sizeof(pencil_series) / sizeof(vec);
    const size_t term_vectors = (job->max_steps + 1) * sizeof(pencil_term) / sizeof(vec);
    vec *memory = new_vectors(4 * half + series_vectors + term_vectors + pencil_vectors(job->order));
    if (!memory) return -1;
    pencil_work work = {.v = memory, .older = memory + half, .w = memory + 2 * half};
    pencil_layout(&work.matrix, job->order, work.w + 2 * half - gap);
    work.series = (pencil_series *)(work.matrix.inverse + pencil_vectors(job->order));
    work.terms = (pencil_term *)(work.series + job->points);
    int steps = 0;
    for (size_t first = 0; first < job->graphs; first += LANES) {
        steps += solve_group(job, first, &work);
        for (size_t graph = first; graph < first + LANES && graph < job->graphs; graph++)
            for (size_t i = 0; i < job->points; i++) {
                job->phi[graph * job->points + i] = work.series[i].phi[graph - first];
                job->bound[graph * job->points + i] = work.series[i].bound[graph - first];
            }
    }
    free(memory);
    return steps;
}
