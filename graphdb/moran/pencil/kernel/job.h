/* What the pencil kernel is given. docs/derivations/pencil.md and docs/derivations/enclosure.md derive it. */

/* On a piece of [0, 1], 1/r = centre + half_width t for t in [-1, 1], and derivatives are taken in t. */
enum { TAYLOR_TERMS = ENCLOSURE_TERMS - 1 };

/* A known function on one piece. */
typedef struct {
    double taylor[TAYLOR_TERMS];
    double size[DERIVATIVES];  /* bounds on its derivatives */
    double slack[DERIVATIVES]; /* and on those of its remainder, with the rounding of all that multiplies it */
} taylor_model;

/* Birth-death on many graphs of one order, for many fitness values at once. */
typedef struct {
    int order, max_steps;
    int sweeps;                    /* the steps that pass over the states; the rest are the tail */
    size_t graphs, points, pieces; /* there may be no point, or no piece */
    const uint32_t *adjacency;     /* [graphs][order] neighbour masks */
    const double *start;           /* [graphs][order] chance that the mutant starts at each vertex */
    const double *fitness;         /* [points] */
    const double *distance;        /* [points] |r - 1|, not zero */
    const double *coefficients;    /* [max_steps + 1][points] Chebyshev series of 1 / (r + 1/r + z) */
    const double *edges;           /* [pieces + 1] from 0 to 1 */
    const taylor_model *models;    /* [pieces][max_steps + 2] c_0 to c_max_steps, and then Phi0 */
    double stretch, shift;         /* the series is in (stretch z - shift) / 2 */
    double tolerance;              /* for the bound at each point */
    double residual_tolerance;     /* for the truncation's residual on the last piece */
    double *phi, *bound;           /* [graphs][points] */
    enclosure *enclosures;         /* [graphs][pieces] */
} pencil_job;
