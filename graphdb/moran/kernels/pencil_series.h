/* The series of Phi at each r, with its error bound. */

/* Covers the terms of second order in the bounds, and the rounding of the bounds themselves. */
#define SAFETY 1.01

/* The potential p(S) = sum(1/d_i), whose drift turns a residual into a bound. */
typedef struct {
    vec full, initial, max_degree;
} potential;

/* What step k gives to the series of every r. Residuals are measured in units of C(S). */
typedef struct {
    vec v_mean, w_mean; /* v and J w, averaged over the starting states */
    vec v_size, w_size; /* and their magnitudes, averaged alike */
    vec sweep_error;    /* bounds U w - D v */
    vec defect;         /* that, and U / stretch of the rounding in the recurrence */
    vec flow;           /* bounds U v / stretch */
} pencil_term;

typedef struct {
    vec sum, sum_error; /* the series so far, and its own rounding */
    vec residual;       /* what the sweeps' rounding adds to max |res_S| / C(S) */
    vec least;          /* the least truncation so far */
    vec phi, bound;     /* the best partial sum */
    mask open;          /* the lanes that more terms could help */
} pencil_series;

/* More terms help until the truncation is lost in the rounding, or has begun to diverge. */
INLINE mask is_improving(vec truncation, vec least, vec rounding) {
    return (16 * truncation > rounding) & (truncation < 1e4 * least);
}

/* Whether an error that step k adds in doubles would, in single precision and summed over the steps to come, be
 * within this tolerance. A large k means a slow series. It is a fitted forecast, on which no bound rests. */
INLINE mask may_narrow(int k, vec error, vec tolerance) {
    return error * ((k * k * k / 30 + 1000) * (NARROW_ROUNDOFF / ROUNDOFF / 800)) < tolerance;
}

/* Adds term k to each series of the active lanes. Returns the lanes that need another, and takes from `narrowable`
 * those that need it in doubles. */
static TARGET mask extend_series(const pencil_job *job, int k, const pencil_term *term, const potential *drift,
                                 mask active, pencil_series *series, mask *narrowable) {
    const int n = job->order;
    const double *now = job->coefficients + k * job->points, *next = now + job->points;
    mask unfinished = (mask)ZERO;
    for (size_t i = 0; i < job->points; i++) {
        pencil_series *s = series + i;
        if (!any(s->open &= active)) continue;
        double r = job->fitness[i], size = fabs(now[i]);
        s->sum += now[i] * (r * term->v_mean + term->w_mean);
        s->sum_error += ROUNDOFF * ((2 * n + 8) * size * (r * term->v_size + term->w_size) + magnitude(s->sum));
        vec rounding = size * (r * term->defect + term->sweep_error);
        s->residual += rounding;

        vec truncation = r * (size * term[1].flow + fabs(next[i]) * term->flow);
        vec ratio = (s->residual + truncation) * (1 / job->distance[i]);
        vec gained = magnitude(drift->full * s->sum - drift->initial) + (4 * n + 8) * ROUNDOFF * drift->full;
        vec bound = SAFETY * (ratio * gained + s->sum_error);
        mask better = s->open & (ratio * drift->full < 1e-3) & (bound < s->bound);
        if (k == 0) better = (mask)ZERO; /* the truncation formula holds from the second term on */
        s->phi = pick(better, s->sum, s->phi);
        s->bound = pick(better, bound, s->bound);
        s->least = pick(truncation < s->least, truncation, s->least);
        if (k > 0) s->open &= is_improving(truncation, s->least, s->residual);
        vec allowed = smaller(splat(job->tolerance), 1e-9 * magnitude(s->sum));
        *narrowable &= ~s->open | may_narrow(k, rounding * gained, allowed * job->distance[i] - s->residual * gained);
        unfinished |= s->open & (s->bound > job->tolerance);
    }
    return unfinished;
}
