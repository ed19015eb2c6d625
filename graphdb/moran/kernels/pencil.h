/* Phi for every r from one Chebyshev sequence v_k = T_k(Z) 1 in Z = M + M^-1:
 * the fixation probabilities are sum(a_k(r) (r v_k + J M v_k)). */
#include "pencil_sweep.h"

/* Covers the terms of second order in the bounds, and the rounding of the bounds themselves. */
#define SAFETY 1.01

/* The potential p(S) = sum(1/d_i), whose drift turns a residual into a bound. */
typedef struct {
    vec full, initial, max_degree;
} potential;

/* What step k gives to the series of every r. Residuals are measured in units of C(S). */
typedef struct {
    vec v_mean, w_mean; /* v and J w, averaged over the starting states */
    vec v_norm, w_norm;
    vec sweep_error; /* bounds U w - D v */
    vec defect;      /* that, and U / stretch of the rounding in the recurrence */
    vec flow;        /* bounds U v / stretch */
} pencil_term;

#include "enclosure.h"

typedef struct {
    vec sum, sum_error; /* the series so far, and its own rounding */
    vec residual;       /* what the sweeps' rounding adds to max |res_S| / C(S) */
    vec phi, bound;     /* the best partial sum */
} pencil_series;

/* older = stretch (w + J w) - shift v - older, which is symmetric like v; returns its largest entry. */
static TARGET vec chebyshev_step(const pencil *p, double stretch, double shift, const vec *v, const vec *w,
                                 vec *restrict older) {
    const size_t last = p->states - 1;
    vec norm = ZERO;
    for (size_t s = 1; s <= last / 2; s++) {
        older[s] = older[last - s] = stretch * (w[s] + w[last - s]) - shift * v[s] - older[s];
        norm = larger(norm, magnitude(older[s]));
    }
    return norm;
}

/* Adds term k to each series of the active lanes; returns the worst bound among them. */
static TARGET vec extend_series(const pencil_job *job, int k, const pencil_term *term, const potential *drift,
                                mask active, pencil_series *series) {
    const int n = job->order;
    const double *now = job->coefficients + k * job->points, *next = now + job->points;
    vec worst = ZERO;
    for (size_t i = 0; i < job->points; i++) {
        pencil_series *s = series + i;
        double r = job->fitness[i], size = fabs(now[i]);
        s->sum += now[i] * (r * term->v_mean + term->w_mean);
        s->sum_error += ROUNDOFF * ((2 * n + 8) * size * (r * term->v_norm + term->w_norm) + magnitude(s->sum));
        s->residual += size * (r * term->defect + term->sweep_error);

        vec truncation = r * (size * term[1].flow + fabs(next[i]) * term->flow);
        vec ratio = (s->residual + truncation) * (1 / job->distance[i]);
        vec gained = magnitude(drift->full * s->sum - drift->initial) + (4 * n + 8) * ROUNDOFF * drift->full;
        vec bound = SAFETY * (ratio * gained + s->sum_error);
        mask better = active & (ratio * drift->full < 1e-3) & (bound < s->bound);
        if (k == 0) better = (mask)ZERO; /* the truncation formula holds from the second term on */
        s->phi = pick(better, s->sum, s->phi);
        s->bound = pick(better, bound, s->bound);
        worst = larger(worst, s->bound);
    }
    return worst;
}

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
    pencil_load(p, adjacency, degree);
    return drift;
}

/* A lane stops by its own figures, so that a graph's result does not depend on its companions. */
static TARGET void solve_group(const pencil_job *job, size_t first, pencil *p, vec *work, pencil_series *series,
                               pencil_term *terms) {
    const int n = job->order;
    const size_t last = p->states - 1;
    vec *v = work, *older = v + p->states, *w = older + p->states, start[PENCIL_MAX_ORDER] = {0};
    potential drift = load_group(job, first, p, start);
    for (size_t s = 1; s < last; s++) v[s] = splat(1), older[s] = ZERO;
    for (size_t i = 0; i < job->points; i++) series[i] = (pencil_series){.bound = splat(INFINITY)};

    /* An error e in a vector adds at most 2 max_degree |e| to |U e| / C. */
    const vec spread = 2 * drift.max_degree / job->stretch;
    terms[0] = (pencil_term){.v_norm = splat(1), .flow = spread};
    vec best_term = ZERO, best_residual = splat(INFINITY);
    mask active = ~(mask)ZERO;
    for (int k = 0; k < job->max_steps && any(active); k++) {
        pencil_term *term = terms + k;
        term->w_norm = pencil_apply(p, v, w);
        for (int i = 0; i < n; i++) {
            term->v_mean += start[i] * v[1 << i];
            term->w_mean += start[i] * w[last ^ 1 << i];
        }
        double scale = k == 0 ? 0.5 : 1; /* T_1 = x, but T_(k+1) = 2 x T_k - T_(k-1) */
        vec next_norm = chebyshev_step(p, scale * job->stretch, scale * job->shift, v, w, older), *newest = older;
        older = v;
        v = newest;
        term[1] = (pencil_term){.v_norm = next_norm, .flow = spread * next_norm};
        vec summands = 2 * job->stretch * term->w_norm + fabs(job->shift) * term->v_norm + (k ? term[-1].v_norm : ZERO);
        term->sweep_error = (n + 3) * ROUNDOFF * drift.max_degree * (2 * term->v_norm + term->w_norm);
        term->defect = term->sweep_error + 4 * ROUNDOFF * spread * summands;

        mask unfinished = extend_series(job, k, term, &drift, active, series) > job->tolerance;
        if (job->pieces) {
            const taylor_model *near_one = job->models + (job->pieces - 1) * (job->max_steps + 2) + k;
            vec residual = near_one[0].size[0] * term[1].flow + near_one[1].size[0] * term->flow;
            mask better = active & (residual < best_residual);
            best_term = pick(better, splat(k), best_term);
            best_residual = pick(better, residual, best_residual);
            unfinished |= best_residual > job->residual_tolerance;
        }
        /* A lane that diverges is dropped long before it can overflow. */
        active &= unfinished & (next_norm < 1e100);
    }
    if (job->pieces) enclose_group(job, first, terms, best_term, &drift);
}

static TARGET int run_pencil(const pencil_job *job) {
    const size_t work_vectors = (size_t)3 << job->order;
    const size_t series_vectors = job->points * sizeof(pencil_series) / sizeof(vec);
    const size_t term_vectors = (job->max_steps + 1) * sizeof(pencil_term) / sizeof(vec);
    vec *work = new_vectors(work_vectors + series_vectors + term_vectors + pencil_vectors(job->order));
    if (!work) return -1;
    pencil_series *series = (pencil_series *)(work + work_vectors);
    pencil_term *terms = (pencil_term *)(series + job->points);
    pencil p = pencil_layout(job->order, (vec *)terms + term_vectors);
    for (size_t first = 0; first < job->graphs; first += LANES) {
        solve_group(job, first, &p, work, series, terms);
        for (size_t graph = first; graph < first + LANES && graph < job->graphs; graph++)
            for (size_t i = 0; i < job->points; i++) {
                job->phi[graph * job->points + i] = series[i].phi[graph - first];
                job->bound[graph * job->points + i] = series[i].bound[graph - first];
            }
    }
    free(work);
    return 0;
}
