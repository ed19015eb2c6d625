/* A graph in each lane, at one fitness after another, each solve starting from the last. See docs/derivations/large.md. */
#include "history.h"
#include "rough.h"

enum { CONTINUATION_ROUNDS = 5 };
/* Enough to count jumps to a few per cent. */
#define JUMPS_TOLERANCE 3e-3
/* Residuals are scaled up by this, so that single precision holds them. */
#define MAGNIFIED 0x1p20
/* What one rough solve can gain. */
#define LEAST_REDUCTION 1e-6

static inline size_t continuation_vectors(const iterative_job *job) {
    return rough_vectors(job->order) + (job->goal == TIMES ? 1 + TYPES : job->goal == JUMPS ? 2 : 1) * HISTORY * history_stride(job->order);
}

/* Over the moves from a state: the sums of rate * step and of rate * |step| or rate * step^2, and the greatest x. */
typedef struct {
    vec drift, spread, greatest;
} move_sums;

INLINE void sum_move(move_sums *sums, int is_time, vec rate, vec here, vec there) {
    const vec step = there - here;
    sums->drift += rate * step, sums->spread += rate * (is_time ? magnitude(step) : step * step);
    if (!is_time) sums->greatest = larger(sums->greatest, there);
}

INLINE void sum_block(move_sums *sums, const jump_chain *chain, rate_kind kind, int is_time, size_t first,
                      const vec *x) {
    const block_rates block = rates_of(chain, first, kind);
    const vec *here = x + first;
    UNROLLED for (int s = 0; s < BLOCK; s++) {
        sums[s] = (move_sums){ZERO, ZERO, magnitude(here[s])};
        UNROLLED for (int j = 0; j < BLOCK_BITS; j++)
            sum_move(sums + s, is_time, rate(&block, j, s, s >> j & 1), here[s], here[s ^ 1 << j]);
    }
    for (int j = BLOCK_BITS; j < chain->order; j++) {
        const vec *there = x + (first ^ (size_t)1 << j);
        UNROLLED for (int s = 0; s < BLOCK; s++)
            sum_move(sums + s, is_time, rate(&block, j, s, first >> j & 1), here[s], there[s]);
    }
}

/* Gives the rough solver the residual of `high` and the inverse of its scale, and returns their greatest product.
 * A time's scale is its variation. That of the chance to fix is its curvature, and its rounding counts too. */
INLINE vec measure_by(const iterative_work *work, const rough_solver *rough, rate_kind kind, int is_time,
                      const vec *source) {
    const jump_chain *chain = &work->solver.chain;
    vec worst = ZERO, flattest = ZERO;
    mask sound = ~(mask)ZERO;
    for (size_t first = 0; first < chain->length; first += BLOCK) {
        move_sums sums[BLOCK];
        sum_block(sums, chain, kind, is_time, first, work->high);
        UNROLLED for (int s = 0; s < BLOCK; s++) {
            const size_t state = first + s;
            if ((s == 0 && state == 0) || (s == BLOCK - 1 && state == chain->length - 1)) continue;
            const vec pace = chain->pace[state], spread = sums[s].spread * pace, greatest = sums[s].greatest;
            const vec defect = sums[s].drift * pace + (is_time ? source[state] : ZERO);
            const vec weight = is_time ? 1 / (spread + greatest * RESOLUTION) : 2 * greatest / spread;
            const vec share = magnitude(defect) * weight;
            rough->residual[state] = narrow(defect * MAGNIFIED), rough->weight[state] = narrow(weight);
            worst = larger(worst, share), flattest = larger(flattest, greatest * weight);
            sound &= (share >= 0) & (work->high[state] > 1e-100); /* false for a NaN too */
        }
    }
    rough->residual[0] = rough->residual[chain->length - 1] = (narrow_vec){0};
    for (int lane = 0; !is_time && lane < LANES; lane++)
        worst[lane] += drift_rounding(chain->order) * sqrt(2 * flattest[lane]);
    return pick(sound, worst, splat(INFINITY));
}

static SEPARATE vec measure(const iterative_work *work, const rough_solver *rough, const vec *source) {
    if (work->solver.chain.kind == LINEAR)
        return source ? measure_by(work, rough, LINEAR, 1, source) : measure_by(work, rough, LINEAR, 0, NULL);
    return source ? measure_by(work, rough, STORED, 1, source) : measure_by(work, rough, STORED, 0, NULL);
}

/* Corrects `high` in the lanes whose measure is above the tolerance, by the residual that the rough solver holds. */
static TARGET void correct_roughly(iterative_work *work, const rough_solver *rough, vec worst, double tolerance) {
    const mask active = worst > tolerance;
    solve_roughly(rough, active, larger(tolerance / 3 / worst, splat(LEAST_REDUCTION)));
    for (size_t s = 1; s + 1 < rough->length; s++)
        work->high[s] += pick(active, widen(rough->x[s]) * (1 / MAGNIFIED), ZERO);
}

/* Leaves the solution in `high`, and returns its measure. */
static TARGET vec solve_from_history(iterative_work *work, const rough_solver *rough, const grid_system *system,
                                     double tolerance) {
    if (work->point) guess_from_history(work, system);
    else guess_by_sweeps(work, system->source, !system->source);
    vec worst = measure(work, rough, system->source);
    for (int round = 0; round < CONTINUATION_ROUNDS && any(worst > tolerance); round++) {
        correct_roughly(work, rough, worst, tolerance);
        worst = measure(work, rough, system->source);
    }
    remember(work, system);
    return worst;
}

/* As the bound, it reports the measure, which is still to be multiplied by x ln(1/x). */
static TARGET void continue_along_grid(iterative_work *work, vec *memory) {
    const iterative_job *job = work->job;
    const size_t length = work->solver.chain.length, history = HISTORY * history_stride(job->order);
    vec *const sources[TYPES] = {work->source, work->second_source};
    const rough_solver rough = lay_out_rough(job->order, memory);
    vec *const histories = memory + rough_vectors(job->order);
    for (work->point = 0; work->point < job->points; work->point++) {
        load_tasks(work);
        if (work->solver.chain.kind == LINEAR) factorise(&rough, &work->solver.chain, LINEAR);
        else factorise(&rough, &work->solver.chain, STORED);
        const double tolerance = job->margins[2 * work->point];
        const vec worst = solve_from_history(work, &rough, &(grid_system){NULL, 1, histories}, tolerance);
        report(work, FIXATION_HIGH, work->high);
        report_number(work, FIXATION_BOUND, worst);
        if (job->goal == JUMPS) {
            memcpy(work->second_source, work->high, length * sizeof(vec));
            memcpy(work->source, work->high, (length - 1) * sizeof(vec));
            solve_from_history(work, &rough, &(grid_system){work->source, 1, histories + history}, JUMPS_TOLERANCE);
            report_number(work, WEAKER_TIME, bound_jumps(&work->solver.chain, work->second_source, work->high));
        }
        if (job->goal != TIMES) continue;
        fill_time_sources(work, sources);
        for (int type = 0; type < TYPES; type++) {
            const grid_system system = {sources[type], type == 0, histories + (1 + type) * history};
            const mask found = (solve_from_history(work, &rough, &system, TIME_TOLERANCE) <= TIME_TOLERANCE) &
                               (worst < 10 * tolerance);
            for (size_t s = 0; s < length; s++) work->high[s] = pick(found, work->high[s], splat(NAN));
            report(work, WEAKER_TIME + type, work->high);
        }
    }
}
