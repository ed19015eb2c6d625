/* Lays out the iterative kernel's memory, and takes its tasks in turn. */
#include "iterative.h"

#include "continuation.h"

#include "ceiling.h"

static TARGET int run_iterative(const iterative_job *job) {
    const int n = job->order, bits = job->spread ? n - LANE_BITS : n;
    const size_t length = (size_t)1 << bits;
    iterative_work work = {.job = job, .solver.control = job->control};
    linear_solver *solver = &work.solver;
    jump_chain *chain = &solver->chain;
    const int steps = kinds_of_step(job->law);
    const rate_kind kind = job->law.death == 0 ? LINEAR : !job->spread ? STORED : steps > 1 ? MIXED : DIVIDED;
    *chain = (jump_chain){n, bits, length, job->law, kind, .first_bit = {0, BLOCK_BITS, (BLOCK_BITS + bits) / 2, bits}};
    for (int bit = 0; bit < LANE_BITS; bit++)
        for (int lane = 0; lane < LANES; lane++) chain->weak_in_lane[bit][lane] = -(lane >> bit & 1);
    for (int bit = 0; bit < n - bits; bit++) chain->weak_count += pick(chain->weak_in_lane[bit], splat(1), ZERO);

    /* The gap keeps the same entry of two vectors out of the same set of the cache. */
    const size_t stride = length + 9, stored = kind == STORED ? n * length : 0;
    size_t tables = 0;
    for (int part = 0; part < PARTS; part++) tables += 2 * n * part_sets(chain, part);
    const size_t own = ITERATIVE_VECTORS * stride + steps * tables + stored;
    vec *memory = new_vectors(own + (job->points ? continuation_vectors(job) : 0)), *next = memory;
    if (!memory) return -1;
    vec **vectors[ITERATIVE_VECTORS] = {
        &chain->pace, &solver->weight, &solver->residual, &solver->shadow, &solver->direction, &solver->image,
        &solver->second_image, &work.high, &work.low, &work.defect, &work.correction, &work.source, &work.second_source,
    };
    for (int i = 0; i < ITERATIVE_VECTORS; i++, next += stride) *vectors[i] = next;
    for (int part = 0; part < PARTS; next += 2 * n * part_sets(chain, part++)) chain->pressure[part] = next;
    chain->births = tables, chain->stored = next + (steps - 1) * tables;

    for (; work.first_task < job->tasks && !job->control[CONTROL_STOP]; work.first_task += job->spread ? 1 : LANES) {
        if (job->points) {
            (job->goal == CEILINGS ? find_ceilings : continue_along_grid)(&work, memory + own);
            continue;
        }
        load_tasks(&work);
        refine(&work, NULL, 1, drift_rounding(n) / 2);
        report(&work, FIXATION_HIGH, work.high);
        report(&work, FIXATION_LOW, work.low);
        bound_error(&work);
        report(&work, FIXATION_BOUND, work.correction);
        if (job->goal == TIMES) solve_times(&work);
        if (job->goal == JUMPS) solve_jumps(&work);
    }
    free(memory);
    return 0;
}
