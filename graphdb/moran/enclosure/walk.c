/* The walk over the signs of Delta, which both enclosures share. See docs/derivations/enclosure.md. */
#include <math.h>

#include "../../kernels/kernels.h"

#define SAFETY 1.01
#define LEAST_RADIUS 0x1p-24
#define LEAST_GAP 0x1p-40 /* so that t, and 1/r with it, is exact */

enum { DEGREE = ENCLOSURE_TERMS - 1 };

/* F stands for G = Delta / |t - root|^zeros, which has the sign of Delta. */
typedef struct {
    double f[ENCLOSURE_TERMS], centre, half_width, root;
    int zeros;
    const double *error; /* of the enclosure */
    double rounding;     /* of a value of F */
    double value_error, slope_error, curvature;
} quotient;

typedef struct {
    int sign, count; /* the sign at the last point passed, and the crossings before it */
    double *crossings;
} progress;

/* Step 6. The remainders of the divisions are dropped, as those of Delta are zero. */
static void divide(quotient *q, const enclosure *e) {
    double norm = 0;
    for (int i = 0; i <= DEGREE; i++) norm += fabs(q->f[i] = e->polynomial[i]);
    for (int pass = 0; pass < q->zeros; pass++) {
        double carry = 0;
        for (int i = DEGREE; i >= 0; i--) {
            double next = q->f[i] + q->root * carry;
            q->f[i] = -q->root * carry; /* |t - root| = -root (t - root) */
            carry = next;
        }
    }
    const double factorial[DERIVATIVES] = {1, 1, 2, 6};
    q->error = e->error;
    q->rounding = 6.0 * DEGREE * DEGREE * DEGREE * 0x1p-53 * norm;
    q->value_error = e->error[q->zeros] / factorial[q->zeros] + q->rounding;
    q->slope_error = e->error[q->zeros + 1] / factorial[q->zeros + 1] + DEGREE * q->rounding;
    q->curvature = 0;
    for (int i = 2; i <= DEGREE; i++) q->curvature += i * (i - 1) * fabs(q->f[i]);
}

static double evaluate(const quotient *q, double t, double *slope) {
    double value = 0, derivative = 0;
    for (int i = DEGREE; i >= 0; i--) {
        derivative = derivative * t + value;
        value = value * t + q->f[i];
    }
    *slope = derivative;
    return value;
}

/* The sign of G at t, or 0 if it is in doubt. Away from the root, the lower derivatives give a better bound. */
static int sign_at(const quotient *q, double t) {
    double slope, value = evaluate(q, t, &slope), gap = fabs(t - q->root), error = q->value_error;
    if (q->zeros && gap > 0) {
        double direct = q->zeros == 1 ? 2 * q->error[0] / gap : (2 * q->error[0] / gap + q->error[1]) / gap;
        error = fmin(error, direct + q->rounding);
    }
    return (value > SAFETY * error) - (value < -SAFETY * error);
}

/* From `sure`, where G has this sign, towards `other`: a far point where it is still known to have it. */
static double last_sure(const quotient *q, double sure, double other, int sign) {
    while (fabs(other - sure) > LEAST_GAP) {
        double middle = (sure + other) / 2;
        *(sign_at(q, middle) == sign ? &sure : &other) = middle;
    }
    return q->centre + q->half_width * sure;
}

/* Step 7, on [t - radius, t + radius]. Returns 0 if it cannot decide. Every test is false for a NaN. */
static int walk(const quotient *q, double t, double radius, progress *p) {
    double slope = q->f[1], value = t == 0 ? q->f[0] : evaluate(q, t, &slope);
    double reach = radius * (fabs(slope) + DEGREE * q->rounding + radius * q->curvature / 2);
    if (fabs(value) > SAFETY * (reach + q->value_error)) {
        p->sign = value > 0 ? 1 : -1;
        return 1;
    }
    if (fabs(slope) > SAFETY * (radius * q->curvature + q->slope_error)) {
        int before = sign_at(q, t - radius), after = sign_at(q, t + radius);
        if (!before || !after || p->count == MAX_CROSSINGS) return 0;
        if (before != after) {
            p->crossings[2 * p->count] = last_sure(q, t - radius, t + radius, before);
            p->crossings[2 * p->count++ + 1] = last_sure(q, t + radius, t - radius, after);
        }
        p->sign = after;
        return 1;
    }
    return radius > LEAST_RADIUS && walk(q, t - radius / 2, radius / 2, p) && walk(q, t + radius / 2, radius / 2, p);
}

int decide_signs(size_t graphs, size_t pieces, int zeros_at_0, int zeros_at_1, const double *edges,
                 const enclosure *enclosures, int64_t *regime, double *crossings) {
    for (size_t graph = 0; graph < graphs; graph++) {
        progress p = {.crossings = crossings + graph * 2 * MAX_CROSSINGS};
        int decided = 1;
        for (size_t piece = 0; decided && piece < pieces; piece++) {
            quotient q;
            q.half_width = (edges[piece + 1] - edges[piece]) / 2;
            q.centre = edges[piece] + q.half_width;
            q.root = piece == 0 ? -1 : 1;
            q.zeros = piece == 0 ? zeros_at_0 : piece == pieces - 1 ? zeros_at_1 : 0;
            divide(&q, enclosures + graph * pieces + piece);
            decided = walk(&q, 0, 1, &p);
        }
        regime[graph] = decided * p.sign * (p.count + 1);
    }
    return 0;
}
