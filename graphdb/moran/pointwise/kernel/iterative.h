/* Fixation probabilities of the weaker type, with error bounds, and times. See docs/derivations/large.md.
 * The weaker type's chances are the small numbers, so each is found to high relative accuracy. */
#include "bicgstab.h"

enum { FIRST_SWEEPS = 8, MAX_ROUNDS = 12, MAX_STALLS = 3 };
/* No residual is judged on a scale below this share of the value, or of its distance from the top. */
#define RESOLUTION 0x1p-24

typedef struct {
    const iterative_job *job;
    size_t first_task, point;
    linear_solver solver;
    vec *high, *low; /* the solution is their sum, so that storing it adds no residual */
    vec *defect, *correction, *source, *second_source;
} iterative_work;

static TARGET void load_tasks(iterative_work *work) {
    const iterative_job *job = work->job;
    const int arcs = kinds_of_step(job->law) * job->order * job->order;
    vec influence[2 * ITERATIVE_MAX_ORDER * ITERATIVE_MAX_ORDER];
    for (int lane = 0; lane < LANES; lane++) {
        size_t task = lane_item(work->first_task, job->spread ? 0 : lane, job->tasks);
        work->solver.chain.fitness[lane] = job->fitness[job->points ? work->point : task];
        for (int arc = 0; arc < arcs; arc++) influence[arc][lane] = job->influence[task * arcs + arc];
    }
    load_chain(&work->solver.chain, influence);
}

/* Sweeps from zero never subtract, so they give each state the right order of magnitude. */
static TARGET void guess_by_sweeps(iterative_work *work, const vec *source, double top) {
    const jump_chain *chain = &work->solver.chain;
    const size_t length = chain->length;
    vec *high = work->high, *low = work->low;
    memset(high, 0, length * sizeof(vec));
    memset(low, 0, length * sizeof(vec));
    low[length - 1] = pick(chain->pace[length - 1] == 0, splat(top), ZERO);
    for (int k = 0; k < FIRST_SWEEPS; k++) sweep(chain, source ? source : low, high, high);
    low[length - 1] = ZERO;
}

/* Iterative refinement of x = source + P x, with x = top on the full state and 0 on the empty one.
 * It leaves the residual in `defect`, and a weight with 1 / weight >= variation.
 * Returns the lanes that did not converge. */
static TARGET mask refine(iterative_work *work, const vec *source, double top, double tolerance) {
    const jump_chain *chain = &work->solver.chain;
    const size_t length = chain->length;
    vec *high = work->high, *low = work->low, *weight = work->solver.weight;
    guess_by_sweeps(work, source, top);
    mask stalls = (mask)ZERO;
    for (int round = 0;; round++) {
        vec worst = ZERO;
        for (size_t s = 0; s < length; s++) {
            const drift found = drift_at(chain, s, high, low);
            work->defect[s] = found.sum + (source ? source[s] : ZERO);
            const vec size = magnitude(pick(high[s] > top / 2, top - high[s] - low[s], high[s]));
            weight[s] = 1 / (found.variation + size * RESOLUTION + 1e-290);
            worst = larger(worst, magnitude(work->defect[s]) * weight[s]);
        }
        const mask unconverged = task_max(chain, worst) > tolerance, active = unconverged & (stalls < MAX_STALLS);
        if (!any(active) || round == MAX_ROUNDS || work->job->control[CONTROL_STOP]) return unconverged;
        /* A true lane is -1. */
        stalls -= bicgstab(&work->solver, work->defect, work->correction, active, tolerance / 8, 1e-12);
        for (size_t s = 0; s < length; s++) {
            vec small = low[s] + work->correction[s], sum = high[s] + small, taken = sum - high[s];
            low[s] = pick(active, (high[s] - (sum - taken)) + (small - taken), low[s]);
            high[s] = pick(active, sum, high[s]);
        }
    }
}

/* Leaves in `correction` a bound on the error of high + low. If b bounds the residual and
 * (I - P) e >= b / factor, then factor * e bounds the error, because (I - P)^-1 has no negative entry. */
static TARGET void bound_error(iterative_work *work) {
    const jump_chain *chain = &work->solver.chain;
    const double rounding = drift_rounding(chain->order);
    vec *b = work->source, *e = work->defect, *bound = work->correction, *weight = work->solver.weight;
    for (size_t s = 0; s < chain->length; s++) {
        b[s] = pick(chain->pace[s] == 0, ZERO, magnitude(work->defect[s]) + rounding / weight[s]);
        weight[s] = pick(chain->pace[s] == 0, ZERO, 1 / b[s]);
        bound[s] = splat(INFINITY);
    }
    mask active = ~(mask)ZERO;
    for (double target = 0.2; target > 1e-7 && any(active); target /= 30) {
        const mask stalled = bicgstab(&work->solver, b, e, active, target, 0);
        vec factor = ZERO;
        mask holds = active;
        for (size_t s = 0; s < chain->length; s++) {
            const drift found = drift_at(chain, s, e, NULL);
            const vec gain = -found.sum - rounding * found.variation;
            holds &= (4 * gain > b[s]) | ((chain->pace[s] == 0) & (e[s] == 0)); /* false for a NaN too */
            factor = larger(factor, quotient(holds, b[s], gain));
        }
        holds = task_sum(chain, pick(holds, ZERO, splat(1))) == 0;
        factor = 1.01 * task_max(chain, factor);
        for (size_t s = 0; s < chain->length; s++) bound[s] = pick(holds, factor * e[s], bound[s]);
        active &= ~(holds | stalled);
    }
}

/* Where one lane's output goes, or NULL if the lane is spare. */
static inline double *output_of(const iterative_work *work, size_t lane, int output) {
    const iterative_job *job = work->job;
    if (lane >= (job->spread ? 1 : LANES) || work->first_task + lane >= job->tasks) return NULL;
    const size_t solve = (work->first_task + lane) * (job->points ? job->points : 1) + work->point;
    return job->output + (solve * ITERATIVE_OUTPUTS + output) * 2 * job->starts;
}

/* The values at the states with the weaker type on each start, and then at their complements. */
static TARGET void report(const iterative_work *work, int output, const vec *values) {
    const iterative_job *job = work->job;
    const jump_chain *chain = &work->solver.chain;
    const size_t n = job->starts, everything = ((size_t)1 << job->order) - 1;
    double *place;
    for (size_t lane = 0; (place = output_of(work, lane, output)); lane++)
        for (size_t i = 0; i < 2 * n; i++) {
            const size_t state = (i < n ? job->start[i] : ~job->start[i - n]) & everything;
            place[i] = values[state & (chain->length - 1)][lane + (state >> chain->bits)];
        }
}

/* One number that holds for every start. */
static TARGET void report_number(const iterative_work *work, int output, vec number) {
    double *place;
    for (size_t lane = 0; (place = output_of(work, lane, output)); lane++)
        for (size_t i = 0; i < 2 * work->job->starts; i++) place[i] = number[lane];
}

/* Added to each chance to fix when jumps are counted, so that a chance may underflow. */
#define LEAST_CHANCE 1e-200

/* From rough solutions of x = P x and t = x + P t, a bound on the mean number of jumps in the runs that fix, or
 * infinity. It is step 2 of docs/derivations/interpolation.md. */
static TARGET vec bound_jumps(const jump_chain *chain, const vec *x, const vec *t) {
    const double rounding = drift_rounding(chain->order);
    vec residual = ZERO, factor = ZERO, ratio = ZERO;
    mask holds = ~(mask)ZERO;
    for (size_t s = 0; s < chain->length; s++) {
        const drift of_x = drift_at(chain, s, x, NULL), of_t = drift_at(chain, s, t, NULL);
        const mask transient = chain->pace[s] != 0;
        const vec size = x[s] + LEAST_CHANCE, gain = -of_t.sum - rounding * of_t.variation;
        const vec share = (magnitude(of_x.sum) + rounding * of_x.variation) / size;
        holds &= (transient & (size > 0) & (4 * gain > size) & (share >= 0)) | (~transient & (t[s] == 0));
        residual = larger(residual, share), ratio = larger(ratio, t[s] / size);
        factor = larger(factor, quotient(transient, size, gain));
    }
    const vec jumps = 1.001 * task_max(chain, factor) * task_max(chain, ratio);
    const vec error = jumps * task_max(chain, residual);
    holds = (task_sum(chain, pick(holds, ZERO, splat(1))) == 0) & (error < 0.5);
    return pick(holds, jumps * (1 + error) / (1 - error), splat(INFINITY));
}

static TARGET void solve_jumps(iterative_work *work) {
    const jump_chain *chain = &work->solver.chain;
    for (size_t s = 0; s < chain->length; s++) {
        work->source[s] = pick(chain->pace[s] == 0, ZERO, work->high[s] + LEAST_CHANCE);
        work->solver.weight[s] = pick(chain->pace[s] == 0, ZERO, 1 / work->source[s]);
    }
    bicgstab(&work->solver, work->source, work->correction, ~(mask)ZERO, 1e-3, 0);
    report_number(work, WEAKER_TIME, bound_jumps(chain, work->high, work->correction));
}

enum { TYPES = 2 };
#define TIME_TOLERANCE 1e-12

/* For the mean of (steps, if a type fixes; else 0), of the weaker type and of the stronger. */
static TARGET void fill_time_sources(const iterative_work *work, vec *const *sources) {
    const jump_chain *chain = &work->solver.chain;
    for (size_t s = 0; s < chain->length; s++) {
        /* The mean number of steps, idle ones included, spent in the state for each visit. */
        const vec stay = (chain->kind == LINEAR ? total_fitness(chain, s) : splat(chain->order)) * chain->pace[s];
        sources[0][s] = stay * work->high[s];
        sources[1][s] = stay * (1 - work->high[s] - work->low[s]);
    }
}

/* A time has no bound, so a failure shows as NaN. */
static TARGET void solve_times(iterative_work *work) {
    const jump_chain *chain = &work->solver.chain;
    vec *const sources[TYPES] = {work->source, work->second_source};
    fill_time_sources(work, sources);
    for (int type = 0; type < TYPES; type++) {
        mask failed = refine(work, sources[type], 0, TIME_TOLERANCE);
        for (size_t s = 0; s < chain->length; s++) work->high[s] = pick(failed, splat(NAN), work->high[s]);
        report(work, WEAKER_TIME + type, work->high);
    }
}
