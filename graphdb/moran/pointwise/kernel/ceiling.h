/* Ceilings on the chance to fix under death-Birth, each of which serves a range of r. See docs/derivations/ceilings.md.
 * Here a state is the mask of the mutants, whose fitness is above 1. */

/* At least exp(y), for y from 0 to 1. */
INLINE vec above_exp(vec y) { return 1 + y + y * y; }

/* Multiplies the chance of each jump by 1 + slack, and by the allowance for its bend within the radius. */
static SEPARATE void inflate_chances(jump_chain *chain, double radius, double slack) {
    const double area = 1.01 * radius * radius / 2, growth = 1 + radius + radius * radius;
    const int n = chain->order;
    for (size_t first = 0; first < chain->length; first += BLOCK) {
        vec bend[BLOCK] = {0}, *rates = chain->stored + first * n, *pace = chain->pace + first;
        for (int j = 0; j < n && radius > 0; j++, rates += BLOCK)
            UNROLLED for (int s = 0; s < BLOCK; s++) {
                const vec q = rates[s], slope = q - q * q;
                bend[s] += slope * (1 - 2 * q);
                rates[s] = q * (1 + area * (1 + area / 4) * slope);
            }
        UNROLLED for (int s = 0; s < BLOCK; s++) {
            const vec of_total = (larger(bend[s], ZERO) + n * radius / 12) * growth * pace[s];
            pace[s] *= above_exp(area * (pick(of_total < 1, of_total, splat(1)) + radius / 15)) * (1 + slack);
        }
    }
}

/* Gives the rough solver the residual of x = P x, and returns its greatest share of x; infinity unless x > 0. */
static SEPARATE vec measure_excess(const jump_chain *chain, const rough_solver *rough, const vec *x) {
    vec worst = ZERO;
    mask sound = ~(mask)ZERO;
    for (size_t first = 0; first < chain->length; first += BLOCK) {
        const vec *rates = chain->stored + first * chain->order;
        vec sum[BLOCK];
        UNROLLED for (int s = 0; s < BLOCK; s++) {
            sum[s] = ZERO;
            UNROLLED for (int j = 0; j < BLOCK_BITS; j++) sum[s] += rates[j * BLOCK + s] * x[first + (s ^ 1 << j)];
        }
        for (int j = BLOCK_BITS; j < chain->order; j++)
            UNROLLED for (int s = 0; s < BLOCK; s++) sum[s] += rates[j * BLOCK + s] * x[(first ^ (size_t)1 << j) + s];
        UNROLLED for (int s = 0; s < BLOCK; s++) {
            const size_t state = first + s;
            if ((s == 0 && state == 0) || (s == BLOCK - 1 && state == chain->length - 1)) continue;
            const vec defect = sum[s] * chain->pace[state] - x[state], weight = 1 / x[state];
            const vec share = magnitude(defect) * weight;
            rough->residual[state] = narrow(defect * MAGNIFIED), rough->weight[state] = narrow(weight);
            worst = larger(worst, share);
            sound &= (share >= 0) & (x[state] > 1e-100); /* false for a NaN too */
        }
    }
    rough->residual[0] = rough->residual[chain->length - 1] = (narrow_vec){0};
    return pick(sound, worst, splat(INFINITY));
}

/* A solution of the inflated chain whose residual is within the slack is a ceiling. The bound is then at most 0. */
static TARGET void find_ceilings(iterative_work *work, vec *memory) {
    const iterative_job *job = work->job;
    jump_chain *chain = &work->solver.chain;
    const rough_solver rough = lay_out_rough(job->order, memory);
    const grid_system system = {NULL, 0, memory + rough_vectors(job->order)};
    for (work->point = 0; work->point < job->points; work->point++) {
        const double radius = job->margins[2 * work->point], slack = job->margins[2 * work->point + 1];
        const double tolerance = 0.99 * slack - 1e-12;
        load_tasks(work);
        inflate_chances(chain, radius, slack);
        if (work->point) guess_from_history(work, &system);
        else guess_by_sweeps(work, NULL, 1);
        work->high[0] = ZERO, work->high[chain->length - 1] = splat(1);
        vec worst = measure_excess(chain, &rough, work->high);
        for (int round = 0; round < CONTINUATION_ROUNDS && any(worst > tolerance); round++) {
            if (round == 0) factorise(&rough, chain, STORED);
            correct_roughly(work, &rough, worst, tolerance);
            worst = measure_excess(chain, &rough, work->high);
        }
        remember(work, &system);
        report(work, FIXATION_HIGH, work->high);
        report_number(work, FIXATION_BOUND, worst - tolerance);
    }
}
