/* The arithmetic kernels. They know nothing of Python, and each is in the folder of its method. cffi reads this file. */
#ifndef GRAPHDB_KERNELS_H
#define GRAPHDB_KERNELS_H

#include <stddef.h>
#include <stdint.h>

enum { KERNEL_MIN_ORDER = 3, PENCIL_MAX_ORDER = 13, ITERATIVE_MAX_ORDER = 24, SIEVE_MAX_ORDER = 12 };

/* The chances of the two kinds of step. Let a and b sum the influence of a vertex's mutant and resident parents.
 * In a Birth-death step it turns mutant at rate r a and resident at rate b; in a death-Birth step both rates are
 * divided by r a + b. An array over [steps] has the kinds that occur, death-Birth first. */
typedef struct {
    double death, birth;
} rate_law;

static inline int kinds_of_step(rate_law law) { return (law.death != 0) + (law.birth != 0); }

#include "../moran/enclosure/walk.h"
#include "../moran/pencil/kernel/job.h"

/* What the iterative solver gives: the weaker type's chance to fix, as the sum of two doubles, and a bound on its
 * error; then for each type the mean of (steps, if it fixes; else 0). With JUMPS, the first of those two is
 * instead a bound on the mean number of jumps in the weaker type's runs that fix, from any state. */
enum { FIXATION_HIGH, FIXATION_LOW, FIXATION_BOUND, WEAKER_TIME, STRONGER_TIME, ITERATIVE_OUTPUTS };
enum { VALUES_ALONE, TIMES, JUMPS, CEILINGS }; /* what a job asks for; the last needs points, under death-Birth */
enum { ITERATIVE_VECTORS = 13, SPREAD_MIN_ORDER = 6, CONTINUATION_MAX_ORDER = 13 };
/* Another thread sets the first to abandon the job, and reads the count of steps from the second. */
enum { CONTROL_STOP, CONTROL_STEPS, CONTROLS };

/* Any rule. A task is one graph with one fitness of the weaker type; or, if there are `points`, with each of those. */
typedef struct {
    int order, goal;
    int spread; /* whether one task fills all the lanes */
    size_t tasks, starts, points;
    rate_law law;
    const double *influence; /* [tasks][steps][parent][place], each 0 or at least 1e-100 */
    const double *fitness;   /* [tasks] or [points], at most 1 except for ceilings */
    const double *margins;   /* [points][2] for ceilings, the radius and the slack; otherwise the tolerance first */
    const int64_t *start;    /* [starts] masks of vertices */
    /* [tasks][any points][ITERATIVE_OUTPUTS][2][starts], with the weaker type on each start, then on its complement */
    double *output;
    volatile int64_t *control; /* [CONTROLS] */
} iterative_job;

/* The floating-point kernels, compiled for one instruction set. They return -1 when out of memory. */
typedef struct {
    const char *name;
    int (*supported)(void);
    int (*pencil)(const pencil_job *);
    int (*iterative)(const iterative_job *);
} simd_path;

enum { MAX_PATHS = 3 };
extern const simd_path *const paths[MAX_PATHS]; /* the widest first; NULL in the places that are left */

/* Makes SIGILL print this message and end the process. A handler in Python would meet the instruction for ever. */
void on_illegal_instruction(const char *message);

/* Gives `count` graphs their canonical labelling in place, and each its group's order as a mantissa and an exponent.
 * `nauty` and `dispatch` are the addresses of densenauty and dispatch_graph. */
enum { LABELLING_MAX_ORDER = 32 };
int relabel(uintptr_t nauty, uintptr_t dispatch, int order, int digraph, size_t count, uint32_t *masks, double *groups);

/* A linear recurrence on a vector of residues. In each sweep, row i overwrites entry target[i] with
 * sum(weight * entry[source]) / divisor[i], over the terms from offset[i] to offset[i + 1]. */
typedef struct {
    size_t rows, entries, sweeps;
    const int64_t *offset, *target, *source;
    const uint64_t *divisor, *weight;
    size_t impulse, probe[2]; /* the one entry that starts at 1 and not at 0, and the two entries to record */
    uint64_t prime;           /* odd and below 2^58; every input is a residue and no divisor is zero */
    uint64_t *recorded;       /* [sweeps][2] */
} sweep_job;

int modular_sweeps(const sweep_job *job);

/* Writes the shortest c with c[0] = 1 and sum(c[i] sequence[k - i]) = 0, and returns its degree,
 * or -1 when out of memory. `connection` has room for length + 1 residues. */
ptrdiff_t shortest_recurrence(const uint64_t *sequence, size_t length, uint64_t prime, uint64_t *connection);

/* Copies to `left` the lines of graph6 that are not certain to amplify strong selection, and returns their bytes;
 * more than `bytes` if some line is no graph6 of this order. The graphs must be connected. */
ptrdiff_t sieve(int order, const uint8_t *lines, size_t bytes, uint8_t *left);

/* Monte Carlo on classes of twin vertices. The arcs from class c are those from offset[c] to offset[c + 1]. */
typedef struct {
    size_t classes;
    const int64_t *size, *offset; /* [classes], [classes + 1] */
    const int32_t *neighbour;     /* [arcs] */
    /* [steps][classes] for a simple graph, else NULL. It is in fixed point, so that sums never drift, and with it a
     * class whose members are adjacent lists itself first. */
    const int64_t *fixed_influence;
    /* For other graphs: [steps][arcs], and [steps][classes][of a twin, of the loop]. */
    const double *influence, *own_influence;
    const double *start;    /* [classes] chance that the first mutant starts in each class */
    size_t others;          /* further mutants at the start */
    const int64_t *other;   /* [others] their classes */
    rate_law law;
    double unit, fitness; /* the influences are multiplied by the unit */
    uint64_t seed, first_trial, trials, max_moves;
    const volatile uint8_t *stop; /* another thread sets it to abandon the job */
    double *moments; /* NULL, or [starting class][lost, fixed][3]: the sums of 1, the steps and their squares */
} simulation_job;

/* The number of trials that fix; INT64_MAX if one was stopped or passed `max_moves`; -1 when out of memory. */
int64_t simulate(const simulation_job *job);

#endif
