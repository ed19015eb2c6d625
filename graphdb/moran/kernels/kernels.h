/* The arithmetic kernels. They know nothing of Python; docs/kernels.md derives them. */
#ifndef GRAPHDB_KERNELS_H
#define GRAPHDB_KERNELS_H

#include <stddef.h>
#include <stdint.h>

enum { KERNEL_MIN_ORDER = 3, PENCIL_MAX_ORDER = 13, ITERATIVE_MAX_ORDER = 20 };

/* Vertex j turns mutant at rate r a / q and resident at rate b / q, where
 * q = base + competition (r a + b), and a and b sum the influence of its mutant and resident neighbours. */
typedef struct {
    double base, competition;
} rate_law;

#include "pencil_job.h"

/* What the iterative solver gives for each vertex. "Alone" is the state with the weaker type on that
 * vertex only, and "all but" is its complement. */
enum {
    FIXATION_ALONE, FIXATION_ALL_BUT, BOUND_ALONE, BOUND_ALL_BUT,
    ABSORPTION_ALONE, ABSORPTION_ALL_BUT, WEIGHTED_TIME_ALONE, WEIGHTED_TIME_ALL_BUT,
    ITERATIVE_OUTPUTS
};

/* Any rule. A task is one graph with one fitness of the weaker type. */
typedef struct {
    int order, times;
    size_t tasks;
    rate_law law;
    const uint32_t *adjacency; /* [tasks][order] */
    const double *influence;   /* [tasks][order] */
    const double *fitness;     /* [tasks], at most 1 */
    double *output;            /* [tasks][ITERATIVE_OUTPUTS][order] */
} iterative_job;

/* The floating-point kernels, compiled for one instruction set. They return -1 when out of memory. */
typedef struct {
    const char *name;
    int (*supported)(void);
    int (*pencil)(const pencil_job *);
    int (*iterative)(const iterative_job *);
} simd_path;

extern const simd_path portable_path;
#ifdef __x86_64__
extern const simd_path avx2_path, avx512_path;
#endif

/* A linear recurrence on a vector of residues. In each sweep, row i overwrites entry target[i] with
 * sum(weight * entry[source]) / divisor[i], over the terms from offset[i] to offset[i + 1]. */
typedef struct {
    size_t rows, entries, sweeps;
    const int64_t *offset, *target, *source;
    const uint64_t *divisor, *weight;
    const uint64_t *initial; /* [entries] */
    size_t probes;
    const int64_t *probe; /* [probes] the entries to record */
    uint64_t prime;       /* odd and below 2^58; every input is a residue and no divisor is zero */
    uint64_t *recorded;   /* [sweeps][probes] */
} sweep_job;

int modular_sweeps(const sweep_job *job);

/* Writes the shortest c with c[0] = 1 and sum(c[i] sequence[k - i]) = 0, and returns its degree,
 * or -1 when out of memory. `connection` has room for length + 1 residues. */
ptrdiff_t shortest_recurrence(const uint64_t *sequence, size_t length, uint64_t prime, uint64_t *connection);

/* Monte Carlo on classes of twin vertices. A class whose members are adjacent lists itself first. */
typedef struct {
    size_t classes;
    const int64_t *size, *offset; /* [classes], [classes + 1] */
    const int32_t *neighbour;
    const int64_t *influence; /* [classes], fixed point, so that sums never drift */
    const double *start;      /* [classes] chance that the mutant starts in each class */
    rate_law law;
    double fitness;
    uint64_t seed, first_trial, trials;
    const volatile uint8_t *stop; /* another thread sets it to abandon the job */
} simulation_job;

/* The number of trials that fix, or -1 when out of memory. */
int64_t simulate(const simulation_job *job);

#endif
