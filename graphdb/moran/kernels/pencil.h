/* Phi for every r from one Chebyshev sequence v_k = T_k(Z) 1 in Z = M + M^-1:
 * the fixation probabilities are sum(a_k(r) (r v_k + J M v_k)). */
#include "pencil_sweep.h"

/* Covers the terms of second order in the bounds, and the rounding of the bounds themselves. */
#define SAFETY 1.01

/* The potential p(S) = sum(1/d_i), whose drift turns a residual into a bound. */
typedef struct {
    vec full, initial, max_degree;
} potential;

/* What one step gives to the series of every r. */
typedef struct {
    vec v_mean, w_mean; /* v and J w, averaged over the starting states */
    vec v_norm, w_norm, previous_norm, next_norm;
} pencil_step;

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
static TARGET vec extend_series(const pencil_job *job, int k, const pencil_step *step, const potential *drift,
                                mask active, pencil_series *series) {
    const int n = job->order;
    const double *now = job->coefficients + k * job->points, *next = now + job->points;
    /* An error e in a vector adds at most 2 max_degree |e| to |U e| / C. */
    vec spread = 2 * drift->max_degree / job->stretch;
    vec sweep_error = (n + 3) * ROUNDOFF * drift->max_degree * (2 * step->v_norm + step->w_norm);
    vec step_error = 4 * ROUNDOFF * spread *
                     (2 * job->stretch * step->w_norm + fabs(job->shift) * step->v_norm + step->previous_norm);
    vec worst = ZERO;
    for (size_t i = 0; i < job->points; i++) {
        pencil_series *s = series + i;
        double r = job->fitness[i], size = fabs(now[i]);
        s->sum += now[i] * (r * step->v_mean + step->w_mean);
        s->sum_error += ROUNDOFF * ((2 * n + 8) * size * (r * step->v_norm + step->w_norm) + magnitude(s->sum));
        s->residual += size * ((1 + r) * sweep_error + r * step_error);

        vec truncation = r * spread * (size * step->next_norm + fabs(next[i]) * step->v_norm);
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
static TARGET void solve_group(const pencil_job *job, size_t first, pencil *p, vec *work, pencil_series *series) {
    const size_t last = p->states - 1;
    vec *v = work, *older = v + p->states, *w = older + p->states, start[PENCIL_MAX_ORDER] = {0};
    potential drift = load_group(job, first, p, start);
    for (size_t s = 1; s < last; s++) v[s] = splat(1), older[s] = ZERO;
    for (size_t i = 0; i < job->points; i++) series[i] = (pencil_series){.bound = splat(INFINITY)};

    pencil_step step = {.next_norm = splat(1)};
    mask active = ~(mask)ZERO;
    for (int k = 0; k < job->max_steps && any(active); k++) {
        step = (pencil_step){.previous_norm = step.v_norm, .v_norm = step.next_norm};
        step.w_norm = pencil_apply(p, v, w);
        for (int i = 0; i < job->order; i++) {
            step.v_mean += start[i] * v[1 << i];
            step.w_mean += start[i] * w[last ^ 1 << i];
        }
        double scale = k == 0 ? 0.5 : 1; /* T_1 = x, but T_(k+1) = 2 x T_k - T_(k-1) */
        step.next_norm = chebyshev_step(p, scale * job->stretch, scale * job->shift, v, w, older);
        vec *newest = older;
        older = v;
        v = newest;
        vec worst = extend_series(job, k, &step, &drift, active, series);
        /* A lane that diverges is dropped long before it can overflow. */
        active &= (worst > job->tolerance) & (step.next_norm < 1e40);
    }
}

static TARGET int run_pencil(const pencil_job *job) {
    const size_t work_vectors = (size_t)3 << job->order;
    const size_t series_vectors = job->points * sizeof(pencil_series) / sizeof(vec);
    vec *work = new_vectors(work_vectors + series_vectors + pencil_vectors(job->order));
    if (!work) return -1;
    pencil_series *series = (pencil_series *)(work + work_vectors);
    pencil p = pencil_layout(job->order, work + work_vectors + series_vectors);
    for (size_t first = 0; first < job->graphs; first += LANES) {
        solve_group(job, first, &p, work, series);
        for (size_t graph = first; graph < first + LANES && graph < job->graphs; graph++)
            for (size_t i = 0; i < job->points; i++) {
                job->phi[graph * job->points + i] = series[i].phi[graph - first];
                job->bound[graph * job->points + i] = series[i].bound[graph - first];
            }
    }
    free(work);
    return 0;
}
