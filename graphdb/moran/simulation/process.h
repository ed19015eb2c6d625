/* One run of the process on classes of twins, with the rate of each move in a tree of partial sums.
 * A `process` has the rates under one kind of step, so a mixed rule runs two in the same state. */
#include <stdlib.h>

#include "../../kernels/kernels.h"

#define INLINE static inline __attribute__((always_inline))

typedef struct {
    double mutant, resident;
} pressures;

typedef struct {
    simulation_job job; /* with the influences of this kind of step */
    int competes;       /* whether it is death-Birth */
    double share;       /* under a mixed rule, what turns its rates into chances for one step */
    size_t leaves; /* a power of two; leaf 2c gains a mutant in class c, and leaf 2c + 1 loses one */
    int depth;
    double *tree;              /* node i is the sum of nodes 2i and 2i + 1 */
    int64_t *mutants;          /* [classes] */
    int64_t population, order; /* mutants in all, and vertices */
    /* In fixed point: the influence of the mutant neighbours of each class, and of all. */
    int64_t *pressure, *capacity;
    /* Otherwise each class has a tree of the pressures from the other classes. Nothing is ever subtracted from
     * a sum, so the faintest arc keeps its share. */
    pressures *sums;
    int64_t *first_sum; /* [classes] where its tree starts; the root is node 1 */
    int64_t *node;      /* [arcs] the arc's leaf in the tree of its place */
    uint64_t random;
    double steps;
} process;

/* The pressures on a resident of the class, and on a mutant. No vertex is its own twin. */
INLINE void find_pressures(const process *p, size_t c, int in_fixed_point, pressures on[2]) {
    const simulation_job *job = &p->job;
    if (in_fixed_point) {
        /* The pressure of a vertex's own type counts only where parents compete. */
        const int is_own_neighbour = p->competes && (size_t)job->neighbour[job->offset[c]] == c;
        const int64_t own = is_own_neighbour ? job->fixed_influence[c] : 0;
        const int64_t mutant = p->pressure[c], resident = p->capacity[c] - mutant;
        on[0] = (pressures){mutant, resident - own};
        on[1] = (pressures){mutant - own, resident};
        return;
    }
    const pressures others = p->sums[p->first_sum[c] + 1];
    const double twin = job->own_influence[2 * c], loop = job->own_influence[2 * c + 1];
    const int64_t mutants = p->mutants[c], residents = job->size[c] - mutants;
    on[0] = (pressures){others.mutant + twin * mutants, others.resident + twin * (residents - 1) + loop};
    on[1] = (pressures){others.mutant + twin * (mutants - 1) + loop, others.resident + twin * residents};
}

INLINE void refresh(process *p, size_t c, int in_fixed_point, int propagate) {
    const simulation_job *job = &p->job;
    pressures on[2];
    find_pressures(p, c, in_fixed_point, on);
    const double for_resident = job->fitness * on[0].mutant;
    double gain = (job->size[c] - p->mutants[c]) * for_resident, loss = p->mutants[c] * on[1].resident;
    if (p->competes) {
        if (gain > 0) gain /= for_resident + on[0].resident;
        if (loss > 0) loss /= job->fitness * on[1].mutant + on[1].resident;
    }
    p->tree[p->leaves + 2 * c] = gain;
    p->tree[p->leaves + 2 * c + 1] = loss;
    p->tree[p->leaves / 2 + c] = gain + loss;
    if (propagate)
        for (size_t i = (p->leaves / 2 + c) / 2; i; i /= 2) p->tree[i] = p->tree[2 * i] + p->tree[2 * i + 1];
}

INLINE void set_arc(process *p, size_t parent, int64_t arc) {
    const simulation_job *job = &p->job;
    pressures *sums = p->sums + p->first_sum[job->neighbour[arc]];
    const int64_t mutants = p->mutants[parent], residents = job->size[parent] - mutants;
    sums[p->node[arc]] = (pressures){job->influence[arc] * mutants, job->influence[arc] * residents};
    for (int64_t i = p->node[arc] / 2; i; i /= 2) {
        const pressures left = sums[2 * i], right = sums[2 * i + 1];
        sums[i] = (pressures){left.mutant + right.mutant, left.resident + right.resident};
    }
}

INLINE void apply_to_part(process *p, size_t move, int in_fixed_point) {
    const simulation_job *job = &p->job;
    const size_t c = move / 2;
    const int64_t change = move % 2 ? -1 : 1, begin = job->offset[c], end = job->offset[c + 1];
    const int propagate = (size_t)(end - begin + 1) * p->depth < p->leaves;
    p->mutants[c] += change;
    p->population += change;
    for (int64_t k = begin; k < end; k++) {
        if (in_fixed_point) p->pressure[job->neighbour[k]] += change * job->fixed_influence[c];
        else set_arc(p, c, k);
        refresh(p, job->neighbour[k], in_fixed_point, propagate);
    }
    refresh(p, c, in_fixed_point, propagate);
    if (!propagate)
        for (size_t i = p->leaves / 2 - 1; i; i--) p->tree[i] = p->tree[2 * i] + p->tree[2 * i + 1];
}

/* Back to residents only. Extinction does that by itself. */
static void clear(process *p) {
    const simulation_job *job = &p->job;
    for (size_t i = 0; i < 2 * p->leaves; i++) p->tree[i] = 0;
    for (size_t c = 0; c < job->classes; c++) {
        p->mutants[c] = p->pressure[c] = 0;
        for (int64_t k = job->offset[c]; !job->fixed_influence && k < job->offset[c + 1]; k++) set_arc(p, c, k);
    }
    p->population = 0;
}

static void lay_out_sums(process *p) {
    const simulation_job *job = &p->job;
    const int64_t arcs = job->offset[job->classes];
    int64_t *parents = p->capacity;
    for (int64_t k = 0; k < arcs; k++) p->node[k] = parents[job->neighbour[k]]++;
    for (int64_t k = 0; k < arcs; k++) p->node[k] += parents[job->neighbour[k]];
    for (size_t c = 1; c < job->classes; c++) p->first_sum[c] = p->first_sum[c - 1] + 2 * parents[c - 1];
}

/* Returns 0 when out of memory. In either case `close_process` must follow. */
static int open_process(process *p, const simulation_job *whole, int step) {
    const simulation_job *job = &p->job;
    const size_t classes = whole->classes, arcs = whole->fixed_influence ? 0 : whole->offset[classes];
    *p = (process){.job = *whole, .competes = step == 0 && whole->law.death != 0, .leaves = 2, .depth = 1};
    if (job->fixed_influence) p->job.fixed_influence += step * classes;
    else p->job.influence += step * arcs, p->job.own_influence += 2 * step * classes;
    while (p->leaves < 2 * classes) p->leaves *= 2, p->depth++;
    p->tree = calloc(2 * p->leaves, sizeof(double));
    p->sums = calloc(2 * arcs + 2, sizeof(pressures));
    p->mutants = calloc(4 * classes + arcs, sizeof(int64_t));
    if (!p->tree || !p->sums || !p->mutants) return 0;
    p->pressure = p->mutants + classes, p->capacity = p->pressure + classes;
    p->first_sum = p->capacity + classes, p->node = p->first_sum + classes;
    for (size_t c = 0; c < classes; c++) {
        p->order += job->size[c];
        for (int64_t k = job->offset[c]; job->fixed_influence && k < job->offset[c + 1]; k++)
            p->capacity[job->neighbour[k]] += job->size[c] * job->fixed_influence[c];
    }
    if (!job->fixed_influence) lay_out_sums(p);
    clear(p);
    return 1;
}

static void close_process(process *p) {
    free(p->tree);
    free(p->sums);
    free(p->mutants);
}
