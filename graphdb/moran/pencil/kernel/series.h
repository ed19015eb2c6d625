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
    vec residual;       /* what the terms' defects add to max |res_S| / C(S) */
    vec least;          /* the least truncation so far */
    vec phi, bound;     /* the best partial sum */
    mask open;          /* the lanes that more terms could help */
} pencil_series;

/* More terms help until the truncation is lost in the rounding, or has begun to diverge. */
INLINE mask is_improving(vec truncation, vec least, vec rounding) {
    return (16 * truncation > rounding) & (truncation < 1e4 * least);
}

/* A bound costs more than a term, so a series grows by this many at a time. The truncation's formula needs two. */
enum { STRIDE = 4 };

/* Takes each series of the active lanes up to term k. Returns the lanes that need more. */
static TARGET mask extend_series(const pencil_job *job, int k, const pencil_term *terms, const potential *drift,
                                 mask active, pencil_series *series) {
    const int n = job->order;
    const double *now = job->coefficients + k * job->points, *next = now + job->points;
    mask unfinished = (mask)ZERO;
    for (size_t i = 0; i < job->points; i++) {
        pencil_series *s = series + i;
        if (!any(s->open &= active)) continue;
        const double r = job->fitness[i];
        vec sum = s->sum, sizes = ZERO, sums = ZERO, residual = s->residual;
        UNROLLED for (int j = k + 1 - STRIDE; j <= k; j++) {
            const pencil_term *term = terms + j;
            const double coefficient = job->coefficients[j * job->points + i], size = fabs(coefficient);
            sum += coefficient * (r * term->v_mean + term->w_mean);
            sizes += size * (r * term->v_size + term->w_size), sums += magnitude(sum);
            residual += size * (r * term->defect + term->sweep_error);
        }
        s->sum = sum, s->sum_error += ROUNDOFF * ((2 * n + 8) * sizes + sums), s->residual = residual;

        vec truncation = r * (fabs(now[i]) * terms[k + 1].flow + fabs(next[i]) * terms[k].flow);
        vec ratio = (s->residual + truncation) * (1 / job->distance[i]);
        vec gained = magnitude(drift->full * s->sum - drift->initial) + (4 * n + 8) * ROUNDOFF * drift->full;
        vec bound = SAFETY * (ratio * gained + s->sum_error);
        mask better = s->open & (ratio * drift->full < 1e-3) & (bound < s->bound);
        s->phi = pick(better, s->sum, s->phi);
        s->bound = pick(better, bound, s->bound);
        s->least = smaller(truncation, s->least);
        s->open &= is_improving(truncation, s->least, s->residual);
        unfinished |= s->open & (s->bound > job->tolerance);
    }
    return unfinished;
}
