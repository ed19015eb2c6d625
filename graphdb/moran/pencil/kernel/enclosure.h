/* Delta on each piece of 1/r in [0, 1], as a polynomial with bounds on its error's derivatives.
 * The steps are those of docs/derivations/enclosure.md. */

/* Bounds on a function and its derivatives, over one piece. */
typedef struct {
    vec of[DERIVATIVES];
} bounds;

/* Leibniz's rule: from those of f and g, those of f + g / r. */
INLINE bounds add_over_r(bounds f, bounds g, double high, double half_width) {
    for (int j = 0; j < DERIVATIVES; j++) f.of[j] += high * g.of[j] + (j ? j * half_width * g.of[j - 1] : ZERO);
    return f;
}

/* The residual that a series leaves if it ends at term k: a bound on derivative j, as `size[j]` is. */
INLINE vec truncation_at(const taylor_model *model, const pencil_term *terms, int k, int j) {
    return model[k].size[j] * terms[k + 1].flow + model[k + 1].size[j] * terms[k].flow;
}

/* Steps 2 to 5: the error on the piece from `low` to `high`. */
static TARGET bounds enclosure_error(const taylor_model *model, const pencil_term *terms, int count, vec last,
                                     const potential *drift, double low, double high) {
    const double half_width = (high - low) / 2;
    const bounds none = {{ZERO}};
    bounds g = none, e = none, v = none, w = none;
    for (int lane = 0; lane < LANES; lane++)
        for (int j = 0; j < DERIVATIVES; j++)
            g.of[j] = pick(last == last[lane], truncation_at(model, terms, last[lane], j), g.of[j]);
    /* One loop would need more registers than there are. */
    for (int k = 0; k < count; k++)
        for (int j = 0; j < DERIVATIVES; j++) {
            g.of[j] += model[k].size[j] * terms[k].defect;
            e.of[j] += model[k].size[j] * terms[k].sweep_error;
        }
    for (int k = 0; k < count; k++)
        for (int j = 0; j < DERIVATIVES; j++) {
            v.of[j] += model[k].slack[j] * terms[k].v_size;
            w.of[j] += model[k].slack[j] * terms[k].w_size;
        }
    bounds rho = add_over_r(none, add_over_r(g, e, high, half_width), high, half_width);
    bounds error = add_over_r(v, w, high, half_width);

    vec y = drift->max_degree * drift->full * drift->full / (1 + low), sigma = ZERO;
    if (high < 1) y = smaller(y, drift->full / (1 - high));
    for (int j = 0; j < DERIVATIVES; j++) {
        sigma = rho.of[j] + 2 * j * half_width * drift->max_degree * y * sigma;
        error.of[j] += sigma * y;
    }
    return error;
}

/* The sums of c_k times each mean. They start with the smallest term, which the slack assumes. */
static SEPARATE void combine(const taylor_model *model, const pencil_term *terms, int count, vec *v, vec *w) {
    enum { AT_ONCE = LANES == 8 ? 12 : 6 }; /* as many as the registers hold */
    for (int first = 0; first < TAYLOR_TERMS; first += AT_ONCE) {
        vec of_v[AT_ONCE] = {0}, of_w[AT_ONCE] = {0};
        for (int k = count - 1; k >= 0; k--) {
            UNROLLED for (int i = 0; i < AT_ONCE; i++) {
                of_v[i] += model[k].taylor[first + i] * terms[k].v_mean;
                of_w[i] += model[k].taylor[first + i] * terms[k].w_mean;
            }
        }
        UNROLLED for (int i = 0; i < AT_ONCE; i++) v[first + i] = of_v[i], w[first + i] = of_w[i];
    }
}

/* Ends the series of each lane at its term `last`, by clearing the later ones. Returns how many terms any lane has. */
static TARGET int cut_terms(pencil_term *terms, vec last) {
    int fewest = last[0], most = last[0];
    for (int lane = 1; lane < LANES; lane++) {
        if (last[lane] < fewest) fewest = last[lane];
        if (last[lane] > most) most = last[lane];
    }
    for (int k = fewest + 1; k <= most; k++) {
        pencil_term *term = terms + k;
        const mask kept = last >= (double)k;
        term->v_mean = pick(kept, term->v_mean, ZERO);
        term->w_mean = pick(kept, term->w_mean, ZERO);
        term->v_size = pick(kept, term->v_size, ZERO);
        term->w_size = pick(kept, term->w_size, ZERO);
        term->sweep_error = pick(kept, term->sweep_error, ZERO);
        term->defect = pick(kept, term->defect, ZERO);
    }
    return most + 1;
}

/* Far from r = 1 the truncation is lost in the rounding long before the term `last`. */
static TARGET vec last_needed(const taylor_model *model, const pencil_term *terms, vec last) {
    for (int k = STRIDE - 1; any(last > (double)k); k += STRIDE)
        last = pick((last > (double)k) & (truncation_at(model, terms, k, 0) < ROUNDOFF), splat(k), last);
    return last;
}

/* `last` is 0 in a lane that has no usable term. It only falls from piece to piece, so no cleared term is read. */
static TARGET void enclose_group(const pencil_job *job, const pencil_group *group, pencil_term *terms, vec last,
                                 const potential *drift) {
    for (size_t piece = job->pieces; piece--;) {
        const taylor_model *model = job->models + piece * (job->max_steps + 2), *phi0 = model + job->max_steps + 1;
        last = last_needed(model, terms, last);
        const int count = cut_terms(terms, last);
        const double low = job->edges[piece], high = job->edges[piece + 1];
        vec polynomial[ENCLOSURE_TERMS] = {0}, w[TAYLOR_TERMS];
        combine(model, terms, count, polynomial, w);
        for (int i = 0; i < TAYLOR_TERMS; i++) {
            polynomial[i] += (low + high) / 2 * w[i] - phi0->taylor[i];
            polynomial[i + 1] += (high - low) / 2 * w[i];
        }
        bounds error = enclosure_error(model, terms, count, last, drift, low, high);
        for (int lane = 0; lane < group->count; lane++) {
            enclosure *out = job->enclosures + group->graph[lane] * job->pieces + piece;
            for (int i = 0; i < ENCLOSURE_TERMS; i++) out->polynomial[i] = polynomial[i][lane];
            for (int j = 0; j < DERIVATIVES; j++)
                out->error[j] = last[lane] ? SAFETY * (error.of[j][lane] + phi0->slack[j]) : INFINITY;
        }
    }
}
