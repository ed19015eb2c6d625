/* Phi for every r from one Chebyshev sequence v_k = T_k(Z) 1 in Z = M + M^-1:
 * the fixation probabilities are sum(a_k(r) (r v_k + J M v_k)). */
#include "pencil_tables.h"

#include "pencil_series.h"

#include "enclosure.h"
#include "pencil_sweep.h"
#define NARROW
#include "pencil_sweep.h"
#undef NARROW

typedef struct {
    pencil matrix;
    vec *v, *older; /* symmetric, so only their lower halves */
    vec *w;
    narrow_vec *narrow_v, *narrow_older, *narrow_w;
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

/* Each lane takes the step in its own precision. Afterwards v is the next vector. */
static TARGET step_norms advance(const pencil_job *job, pencil_work *work, int k, const vec *start, mask wide,
                                 mask narrowed) {
    const double scale = k == 0 ? 0.5 : 1; /* T_1 = x, but T_(k+1) = 2 x T_k - T_(k-1) */
    const double stretch = scale * job->stretch, shift = scale * job->shift;
    const pencil *p = &work->matrix;
    step_norms norm = {ZERO, ZERO, ZERO};
    if (any(wide)) {
        norm = pencil_step(p, stretch, shift, work->v, work->w, work->older);
        take_means(work->terms + k, wide, p, start, work->v, work->w);
        vec *next = work->older;
        work->older = work->v, work->v = next;
    }
    if (any(narrowed)) {
        step_norms other = narrow_pencil_step(p, stretch, shift, work->narrow_v, work->narrow_w, work->narrow_older);
        narrow_take_means(work->terms + k, narrowed, p, start, work->narrow_v, work->narrow_w);
        norm = (step_norms){pick(narrowed, other.w, norm.w), pick(narrowed, other.high, norm.high),
                            pick(narrowed, other.depth, norm.depth)};
        narrow_vec *next = work->narrow_older;
        work->narrow_older = work->narrow_v, work->narrow_v = next;
    }
    return norm;
}

/* Rounds the vectors of the `joining` lanes to single precision, beside those of the `narrowed` ones. */
static TARGET void narrow_lanes(pencil_work *work, mask joining, mask narrowed) {
    for (size_t s = 0; s < work->matrix.states / 2; s++) {
        const vec v = pick(narrowed, widen(work->narrow_v[s]), ZERO);
        const vec older = pick(narrowed, widen(work->narrow_older[s]), ZERO);
        work->narrow_v[s] = narrow(pick(joining, work->v[s], v));
        work->narrow_older[s] = narrow(pick(joining, work->older[s], older));
    }
}

/* The first terms decide the relative accuracy at small r, so their rounding is worth a closer look. */
enum { EARLY_STEPS = 5 };

/* w is largest on the states with one mutant, which no upward move leads to. */
static TARGET vec norm_above_one_mutant(const pencil_work *work) {
    vec norm = ZERO;
    for (size_t s = 3; s < work->matrix.states; s++)
        if (s & (s - 1)) norm = peak(norm, work->w[s]);
    return norm;
}

/* A lane stops by its own figures, so that a graph's result does not depend on its companions. */
static TARGET void solve_group(const pencil_job *job, size_t first, pencil_work *work) {
    const int n = job->order;
    vec start[PENCIL_MAX_ORDER] = {0};
    const potential drift = load_group(job, first, &work->matrix, start);
    for (size_t s = 0; s < work->matrix.states / 2; s++) work->v[s] = splat(s > 0), work->older[s] = ZERO;
    mask active = ~(mask)ZERO, narrowed = (mask)ZERO, narrowable = narrowed;
    for (size_t i = 0; i < job->points; i++)
        work->series[i] = (pencil_series){.least = splat(INFINITY), .bound = splat(INFINITY), .open = active};

    /* |U v| / C is at most max_degree times the range of v. */
    const vec spread = drift.max_degree / job->stretch;
    vec v_norm = splat(1), v_range = splat(1), previous_norm = ZERO;
    vec best_term = ZERO, least_residual = splat(INFINITY);
    work->terms[0] = (pencil_term){.flow = spread};
    for (int k = 0; k < job->max_steps && any(active); k++) {
        pencil_term *term = work->terms + k;
        const step_norms norm = advance(job, work, k, start, active & ~narrowed, active & narrowed);
        const vec unit = pick(narrowed, splat(NARROW_ROUNDOFF), splat(ROUNDOFF));
        const vec summands = 2 * job->stretch * norm.w + fabs(job->shift) * v_norm + previous_norm;
        const vec above = k < EARLY_STEPS ? pick(narrowed, norm.w, norm_above_one_mutant(work)) : norm.w;
        term->sweep_error = unit * drift.max_degree * (n * v_range + 2 * v_norm + (n + 1) * above + 2 * norm.w);
        term->defect = term->sweep_error + 8 * unit * spread * summands;
        previous_norm = v_norm, v_norm = larger(norm.high, norm.depth), v_range = norm.high + norm.depth;
        term[1] = (pencil_term){.flow = spread * v_range};

        const mask joining = narrowable & active & ~narrowed & (v_norm < 1e15);
        if (k % 2 && any(joining)) {
            narrow_lanes(work, joining, narrowed);
            narrowed |= joining;
            term->defect += pick(joining, 2 * NARROW_ROUNDOFF * spread * v_norm, ZERO);
        }

        narrowable = active;
        mask unfinished = extend_series(job, k, term, &drift, active, work->series, &narrowable);
        if (job->pieces) {
            const taylor_model *near_one = job->models + (job->pieces - 1) * (job->max_steps + 2) + k;
            vec residual = near_one[0].size[0] * term[1].flow + near_one[1].size[0] * term->flow;
            mask better = active & (residual < least_residual);
            best_term = pick(better, splat(k), best_term);
            least_residual = pick(better, residual, least_residual);
            vec rounding = near_one->size[0] * (term->defect + term->sweep_error);
            narrowable &= may_narrow(k, rounding, splat(job->residual_tolerance));
            unfinished |= (least_residual > job->residual_tolerance) & is_improving(residual, least_residual, ZERO);
        }
        active &= unfinished & (v_norm < pick(narrowed, splat(1e20), splat(1e100))); /* long before an overflow */
    }
    if (job->pieces) enclose_group(job, first, work->terms, best_term, &drift);
}

static TARGET int run_pencil(const pencil_job *job) {
    /* The gaps keep the arrays, whose lengths are powers of two, off each other's sets of the cache. */
    const size_t gap = 24, half = ((size_t)1 << (job->order - 1)) + gap;
    const size_t series_vectors = job->points * sizeof(pencil_series) / sizeof(vec);
    const size_t term_vectors = (job->max_steps + 1) * sizeof(pencil_term) / sizeof(vec);
    vec *memory = new_vectors(6 * half + series_vectors + term_vectors + pencil_vectors(job->order));
    if (!memory) return -1;
    pencil_work work = {.v = memory, .older = memory + half, .w = memory + 2 * half};
    work.narrow_v = (narrow_vec *)(memory + 4 * half);
    work.narrow_older = work.narrow_v + half, work.narrow_w = work.narrow_v + 2 * half;
    pencil_layout(&work.matrix, job->order, memory + 6 * half);
    work.series = (pencil_series *)(work.matrix.inverse + pencil_vectors(job->order));
    work.terms = (pencil_term *)(work.series + job->points);
    for (size_t first = 0; first < job->graphs; first += LANES) {
        solve_group(job, first, &work);
        for (size_t graph = first; graph < first + LANES && graph < job->graphs; graph++)
            for (size_t i = 0; i < job->points; i++) {
                job->phi[graph * job->points + i] = work.series[i].phi[graph - first];
                job->bound[graph * job->points + i] = work.series[i].bound[graph - first];
            }
    }
    free(memory);
    return 0;
}
