/* The terms after the last sweep m. Their vectors are combinations of v_0 to v_m, and are never formed. */

typedef struct {
    int last;             /* m */
    vec *weight;          /* [m + 1] the combination that stands for v_(m+1) */
    vec *now, *earlier;   /* [m + 2] those for the next term and the one before it; each ends with a zero */
    vec misfit;           /* the part of defect m that comes from `weight` */
    pencil_term per_flow; /* the greatest ratio of each other bound of a swept term to its flow */
} pencil_tail;

/* The range, over all the states, of what the weights leave of v[0]. */
static TARGET vec range_of_misfit(int order, const vec *const *v, int count, const vec *weight) {
    vec high = ZERO, low = ZERO;
    for (size_t first = 0; first < (size_t)1 << (order - 1); first += BLOCK) {
        vec misfit[BLOCK];
        UNROLLED for (int s = 0; s < BLOCK; s++) misfit[s] = v[0][first + s];
        for (int j = 1; j <= count; j++) {
            UNROLLED for (int s = 0; s < BLOCK; s++) misfit[s] -= weight[j] * v[j][first + s];
        }
        UNROLLED for (int s = 0; s < BLOCK; s++) high = larger(high, misfit[s]), low = smaller(low, misfit[s]);
    }
    return high - low;
}

/* Puts a combination of v[1] = v_m to v[count] in the place of v[0] = v_(m+1), and the difference into defect m. */
static TARGET void begin_tail(pencil_tail *tail, int order, const vec *const *v, int count, vec spread,
                              pencil_term *terms) {
    const int m = tail->last;
    vec weight[WINDOW + 1], column[WINDOW + 1][SAMPLES], flow = ZERO;
    for (int j = 0; j <= count; j++)
        for (int i = 0; i < SAMPLES; i++) column[j][i] = v[j][sampled_state(i, order - 1)];
    least_squares(column, count, weight);
    for (int j = 0; j <= m; j++) {
        tail->now[j] = tail->weight[j] = m - j < count ? weight[m + 1 - j] : ZERO;
        tail->earlier[j] = splat(j == m);
        flow += magnitude(tail->weight[j]) * terms[j].flow;
    }
    const vec rounding = 2 * (count + 1) * ROUNDOFF * (terms[m + 1].flow + flow);
    tail->misfit = spread * range_of_misfit(order, v, count, weight) + rounding;
    terms[m + 1].flow = flow;

    /* The sizes scale the rounding of the means, which are about to meet m + 1 more. */
    const double longer = 1 + (m + 1.0) / (2 * order + 8);
    pencil_term most = {.defect = ZERO};
    for (int j = 0; j <= m; j++) {
        const pencil_term *term = terms + j;
        const vec inverse = 1 / term->flow, of_weights = 4 * ROUNDOFF * (term[j ? -1 : 1].flow + term[1].flow);
        /* A vector of zeros gives 0/0, which `larger` drops from its first place, and leaves no finite defect. */
        most.v_size = larger(longer * term->v_size * inverse, most.v_size);
        most.w_size = larger(longer * term->w_size * inverse, most.w_size);
        most.sweep_error = larger(term->sweep_error * inverse, most.sweep_error);
        most.defect = larger((term->defect + of_weights) * inverse, most.defect);
    }
    tail->per_flow = most;
    terms[m].defect += tail->misfit;
}

/* A term, and the flow of the next: the recurrence runs on the weights in place of the vectors. */
static TARGET void tail_term(pencil_tail *tail, const pencil_term *swept, pencil_term *term) {
    const int m = tail->last;
    vec *const now = tail->now, *const next = tail->earlier;
    const vec *const weight = tail->weight, top = now[m];
    vec v_mean = ZERO, w_mean = ZERO, next_flow = ZERO, below = ZERO, here = now[0];
    for (int j = 0; j <= m; j++) {
        const vec above = now[j + 1];
        v_mean += here * swept[j].v_mean, w_mean += here * swept[j].w_mean;
        next[j] = (below + above) + (weight[j] * top - next[j]);
        next_flow += magnitude(next[j]) * swept[j].flow;
        below = j ? here : 2 * here, here = above; /* v_(-1) is v_1 */
    }
    tail->now = next, tail->earlier = now;
    const pencil_term *most = &tail->per_flow;
    term->v_mean = v_mean, term->v_size = most->v_size * term->flow;
    term->w_mean = w_mean, term->w_size = most->w_size * term->flow;
    term->sweep_error = most->sweep_error * term->flow;
    term->defect = most->defect * term->flow + 4 * ROUNDOFF * term[-1].flow + magnitude(top) * tail->misfit;
    term[1].flow = next_flow;
}
