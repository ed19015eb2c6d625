/* Monte Carlo on the jump chain: steps that change nothing are never drawn. */
#include <stdlib.h>
#include <string.h>

#include "kernels.h"

typedef struct {
    const simulation_job *job;
    size_t leaves; /* a power of two; leaf 2c gains a mutant in class c, and leaf 2c + 1 loses one */
    int depth;
    double *tree;                 /* node i is the sum of nodes 2i and 2i + 1 */
    int64_t *mutants;             /* [classes] */
    int64_t *pressure, *capacity; /* [classes] influence of the mutant neighbours, and of all */
    int64_t population;           /* mutants in all */
    uint64_t random;
} process;

/* SplitMix64. */
static inline uint64_t mix(uint64_t x) {
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9u;
    x = (x ^ x >> 27) * 0x94d049bb133111ebu;
    return x ^ x >> 31;
}

static inline double uniform(process *p) { return (mix(p->random += 0x9e3779b97f4a7c15u) >> 11) * 0x1p-53; }

static inline int64_t own_influence(const simulation_job *job, size_t c) {
    return (size_t)job->neighbour[job->offset[c]] == c ? job->influence[c] : 0;
}

static inline void set_rates(process *p, size_t c) {
    const simulation_job *job = p->job;
    double for_resident = job->fitness * p->pressure[c];
    double against_mutant = p->capacity[c] - p->pressure[c];
    double gain = (job->size[c] - p->mutants[c]) * for_resident, loss = p->mutants[c] * against_mutant;
    if (job->law.competition != 0) {
        /* In a clique class, a vertex is not its own neighbour. */
        double against_resident = p->capacity[c] - p->pressure[c] - own_influence(job, c);
        double for_mutant = job->fitness * (p->pressure[c] - own_influence(job, c));
        if (gain > 0) gain /= job->law.base + job->law.competition * (for_resident + against_resident);
        if (loss > 0) loss /= job->law.base + job->law.competition * (for_mutant + against_mutant);
    }
    p->tree[p->leaves + 2 * c] = gain;
    p->tree[p->leaves + 2 * c + 1] = loss;
    p->tree[p->leaves / 2 + c] = gain + loss;
}

static inline void refresh(process *p, size_t c, int propagate) {
    set_rates(p, c);
    if (propagate)
        for (size_t i = (p->leaves / 2 + c) / 2; i; i /= 2) p->tree[i] = p->tree[2 * i] + p->tree[2 * i + 1];
}

static inline void rebuild(process *p) {
    for (size_t i = p->leaves / 2 - 1; i; i--) p->tree[i] = p->tree[2 * i] + p->tree[2 * i + 1];
}

static inline void apply(process *p, size_t move) {
    const simulation_job *job = p->job;
    const size_t c = move / 2;
    const int64_t change = move % 2 ? -1 : 1, begin = job->offset[c], end = job->offset[c + 1];
    const int propagate = (size_t)(end - begin + 1) * p->depth < p->leaves;
    p->mutants[c] += change;
    p->population += change;
    for (int64_t k = begin; k < end; k++) {
        p->pressure[job->neighbour[k]] += change * job->influence[c];
        refresh(p, job->neighbour[k], propagate);
    }
    refresh(p, c, propagate);
    if (!propagate) rebuild(p);
}

static inline size_t draw_move(process *p) {
    double point = uniform(p) * p->tree[1];
    size_t node = 1;
    while (node < p->leaves) {
        double left = p->tree[2 * node];
        /* Rounding must never lead into a branch of rate zero. */
        int right = (point >= left) & (p->tree[2 * node + 1] > 0);
        point -= right * left;
        node = 2 * node + right;
    }
    return node - p->leaves;
}

static inline double chance(const process *p, size_t move) { return p->tree[p->leaves + move] / p->tree[1]; }

static double forbid(process *p, size_t move) {
    size_t node = p->leaves + move;
    double total = p->tree[1];
    p->tree[node] = 0;
    for (node /= 2; node; node /= 2) p->tree[node] = p->tree[2 * node] + p->tree[2 * node + 1];
    return p->tree[1] / total;
}

/* A hub can flip back and forth thousands of times between two real changes. This draws the move by
 * which the process leaves the pair of states that `move` and its reverse join. */
static size_t leave_loop(process *p, size_t move, int64_t order) {
    int64_t after = p->population + (move % 2 ? -1 : 1);
    if (after == 0 || after == order) return draw_move(p);
    double leave_here = forbid(p, move);
    apply(p, move);
    double leave_there = forbid(p, move ^ 1);
    if (uniform(p) * (leave_here + (1 - leave_here) * leave_there) < leave_here) {
        apply(p, move ^ 1);
        forbid(p, move);
    }
    size_t way_out = draw_move(p);
    refresh(p, move / 2, 1); /* the ban was for this one draw */
    return way_out;
}

static size_t draw_start(process *p, const double *cumulative) {
    size_t low = 0, high = p->job->classes - 1;
    double point = uniform(p) * cumulative[high];
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (point < cumulative[middle]) high = middle;
        else low = middle + 1;
    }
    return low;
}

/* Extinction leaves every counter and rate at zero, so only a fixation needs this. */
static void clear(process *p) {
    memset(p->tree, 0, 2 * p->leaves * sizeof(double));
    memset(p->mutants, 0, 2 * p->job->classes * sizeof(int64_t));
    p->population = 0;
}

static int run_trial(process *p, const double *cumulative, int64_t order) {
    size_t move = 2 * draw_start(p, cumulative);
    for (;;) {
        apply(p, move);
        if (p->population == 0) return 0;
        if (p->population == order || *p->job->stop) return 1;
        move = chance(p, move ^ 1) > 0.9 ? leave_loop(p, move ^ 1, order) : draw_move(p);
    }
}

int64_t simulate(const simulation_job *job) {
    process p = {.job = job, .leaves = 2, .depth = 1};
    while (p.leaves < 2 * job->classes) p.leaves *= 2, p.depth++;
    p.tree = calloc(2 * p.leaves + job->classes, sizeof(double));
    p.mutants = calloc(3 * job->classes, sizeof(int64_t));
    int64_t fixations = -1, order = 0;
    if (p.tree && p.mutants) {
        double *cumulative = p.tree + 2 * p.leaves, total = 0;
        p.pressure = p.mutants + job->classes;
        p.capacity = p.pressure + job->classes;
        for (size_t c = 0; c < job->classes; c++) {
            order += job->size[c];
            cumulative[c] = total += job->start[c];
            for (int64_t k = job->offset[c]; k < job->offset[c + 1]; k++)
                p.capacity[job->neighbour[k]] += job->size[c] * job->influence[c];
        }
        fixations = 0;
        for (uint64_t trial = 0; trial < job->trials && !*job->stop; trial++) {
            /* Each trial has its own stream, so the split among threads changes nothing. */
            p.random = mix(job->seed + mix(job->first_trial + trial));
            if (run_trial(&p, cumulative, order)) fixations++, clear(&p);
        }
    }
    free(p.tree);
    free(p.mutants);
    return fixations;
}
