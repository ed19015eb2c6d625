/* What the walk over signs is given, by either enclosure. docs/derivations/enclosure.md derives it. */

enum { ENCLOSURE_TERMS = 25, DERIVATIVES = 4, MAX_CROSSINGS = 8 };

/* A function with the sign of Delta on one piece, where the variable is centre + half_width t for t in [-1, 1]. */
typedef struct {
    double polynomial[ENCLOSURE_TERMS];
    double error[DERIVATIVES]; /* bounds on the derivatives in t of the function minus the polynomial */
} enclosure;

typedef struct {
    size_t graphs, pieces;
    int zeros_at_0, zeros_at_1; /* the multiplicities that it is known to have at the two ends: at most 2 and 1 */
    const double *edges;        /* [pieces + 1] increasing */
    const enclosure *enclosures;
    int64_t *regime;   /* [graphs] the number of runs of the sign, negative if the last is; 0 if undecided */
    double *crossings; /* [graphs][MAX_CROSSINGS][2] intervals of the variable, increasing */
} signs_job;

int decide_signs(const signs_job *job);
