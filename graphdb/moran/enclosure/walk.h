/* What the walk over signs is given, by either enclosure. docs/derivations/enclosure.md derives it. */

enum { ENCLOSURE_TERMS = 25, DERIVATIVES = 4, MAX_CROSSINGS = 8 };

/* A function with the sign of Delta on one piece, where the variable is centre + half_width t for t in [-1, 1]. */
typedef struct {
    double polynomial[ENCLOSURE_TERMS];
    double error[DERIVATIVES]; /* bounds on the derivatives in t of the function minus the polynomial */
} enclosure;

/* Walks over the enclosures [graphs][pieces], between the increasing `edges` [pieces + 1]. The function is known to
 * have zeros of these multiplicities at the two ends: at most 2 and 1. Each graph's `regime` is the number of runs of
 * the sign, negative if the last is, or 0 if undecided. `crossings` [graphs][MAX_CROSSINGS][2] gets intervals, in order. */
int decide_signs(size_t graphs, size_t pieces, int zeros_at_0, int zeros_at_1, const double *edges,
                 const enclosure *enclosures, int64_t *regime, double *crossings);
