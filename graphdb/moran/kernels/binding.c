/* The only file that knows Python. Arrays arrive as contiguous buffers; _kernels.pyi gives their types. */
#define Py_LIMITED_API 0x030B0000
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "kernels.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

static const simd_path *const paths[] = {
#ifdef __x86_64__
    &avx512_path, &avx2_path,
#endif
    &portable_path,
};

static const simd_path *find_path(const char *name) {
    for (size_t i = 0; i < COUNT(paths); i++)
        if (strcmp(paths[i]->name, name) == 0 && paths[i]->supported()) return paths[i];
    return NULL;
}

/* The number of 8-byte items. */
static size_t words(Py_buffer buffer) { return buffer.len / 8; }

/* Releases the buffers, and turns a kernel's status into a result or an exception. */
static PyObject *finish(Py_buffer *buffers, size_t count, int valid, long long status) {
    for (size_t i = 0; i < count; i++) PyBuffer_Release(buffers + i);
    if (!valid) return PyErr_Format(PyExc_ValueError, "the arguments do not fit this kernel");
    return status < 0 ? PyErr_NoMemory() : PyLong_FromLongLong(status);
}

#define RUN_WITHOUT_GIL(buffers, valid, call)                \
    int fits = (valid);                                      \
    long long status = 0;                                    \
    if (fits) {                                              \
        Py_BEGIN_ALLOW_THREADS                               \
        status = (call);                                     \
        Py_END_ALLOW_THREADS                                 \
    }                                                        \
    return finish(buffers, COUNT(buffers), fits, status)

static PyObject *py_instruction_sets(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(args)) {
    PyObject *names = PyList_New(0);
    for (size_t i = 0; names && i < COUNT(paths); i++) {
        if (!paths[i]->supported()) continue;
        PyObject *name = PyUnicode_FromString(paths[i]->name);
        if (!name || PyList_Append(names, name) < 0) Py_CLEAR(names);
        Py_XDECREF(name);
    }
    return names;
}

static PyObject *py_pencil(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *name;
    Py_buffer b[10];
    pencil_job job;
    if (!PyArg_ParseTuple(args, "siiiy*y*y*y*y*y*y*ddddw*w*w*", &name, &job.order, &job.max_steps, &job.sweeps, b,
                          b + 1, b + 2, b + 3, b + 4, b + 5, b + 6, &job.stretch, &job.shift, &job.tolerance,
                          &job.residual_tolerance, b + 7, b + 8, b + 9))
        return NULL;
    const simd_path *path = find_path(name);
    int known = path && job.order > KERNEL_MIN_ORDER && job.order <= PENCIL_MAX_ORDER && job.max_steps > 0;
    job.graphs = known ? words(b[1]) / job.order : 0;
    job.points = words(b[2]), job.pieces = words(b[5]) - 1;
    job.adjacency = b[0].buf, job.start = b[1].buf, job.fitness = b[2].buf, job.distance = b[3].buf;
    job.coefficients = b[4].buf, job.edges = b[5].buf, job.models = b[6].buf;
    job.phi = b[7].buf, job.bound = b[8].buf, job.enclosures = b[9].buf;
    RUN_WITHOUT_GIL(b,
                    known && 2 * b[0].len == b[1].len && b[3].len == b[2].len && job.sweeps > 1 &&
                        words(b[4]) == (job.max_steps + 1) * job.points &&
                        (size_t)b[6].len == job.pieces * (job.max_steps + 2) * sizeof(taylor_model) &&
                        words(b[7]) == job.graphs * job.points && b[8].len == b[7].len &&
                        (size_t)b[9].len == job.graphs * job.pieces * sizeof(enclosure),
                    path->pencil(&job));
}

static PyObject *py_decide_signs(PyObject *Py_UNUSED(module), PyObject *args) {
    Py_buffer b[4];
    signs_job job;
    if (!PyArg_ParseTuple(args, "iiy*y*w*w*", &job.zeros_at_0, &job.zeros_at_1, b, b + 1, b + 2, b + 3)) return NULL;
    job.pieces = words(b[0]) - 1, job.graphs = words(b[2]);
    job.edges = b[0].buf, job.enclosures = b[1].buf, job.regime = b[2].buf, job.crossings = b[3].buf;
    RUN_WITHOUT_GIL(b,
                    words(b[0]) > 1 + (size_t)(job.zeros_at_1 != 0) && (unsigned)job.zeros_at_0 <= 2 && (unsigned)job.zeros_at_1 <= 1 &&
                        (size_t)b[1].len == job.graphs * job.pieces * sizeof(enclosure) &&
                        words(b[3]) == job.graphs * 2 * MAX_CROSSINGS,
                    decide_signs(&job));
}

static PyObject *py_iterative(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *name;
    Py_buffer b[6];
    iterative_job job;
    int continues;
    if (!PyArg_ParseTuple(args, "siippddy*y*y*y*w*w*", &name, &job.order, &job.goal, &job.spread, &continues,
                          &job.law.death, &job.law.birth, b, b + 1, b + 5, b + 2, b + 3, b + 4))
        return NULL;
    const simd_path *path = find_path(name);
    const int n = job.order;
    job.starts = words(b[2]), job.points = continues ? words(b[1]) : 0;
    const size_t solves = job.starts ? words(b[3]) / (ITERATIVE_OUTPUTS * 2 * job.starts) : 0;
    job.tasks = job.points ? solves / job.points : solves;
    job.influence = b[0].buf, job.fitness = b[1].buf, job.margins = b[5].buf, job.start = b[2].buf;
    job.output = b[3].buf, job.control = b[4].buf;
    const int has_fitness =
        continues ? job.points && !job.spread && n <= CONTINUATION_MAX_ORDER : words(b[1]) == solves;
    RUN_WITHOUT_GIL(b,
                    path && n >= (job.spread ? SPREAD_MIN_ORDER : KERNEL_MIN_ORDER) && n <= ITERATIVE_MAX_ORDER &&
                        kinds_of_step(job.law) && words(b[0]) == job.tasks * kinds_of_step(job.law) * n * n &&
                        has_fitness && words(b[5]) == 2 * job.points && words(b[4]) == CONTROLS &&
                        (job.goal != CEILINGS || (job.points && job.law.birth == 0)),
                    path->iterative(&job));
}

static PyObject *py_modular_sweeps(PyObject *Py_UNUSED(module), PyObject *args) {
    Py_buffer b[8];
    unsigned long long prime;
    if (!PyArg_ParseTuple(args, "Ky*y*y*y*y*y*y*w*", &prime, b, b + 1, b + 2, b + 3, b + 4, b + 5, b + 6, b + 7))
        return NULL;
    sweep_job job = {
        .prime = prime, .offset = b[0].buf, .target = b[1].buf, .source = b[2].buf, .divisor = b[3].buf,
        .weight = b[4].buf, .initial = b[5].buf, .probe = b[6].buf, .recorded = b[7].buf,
        .rows = words(b[1]), .entries = words(b[5]), .probes = words(b[6]),
    };
    job.sweeps = job.probes ? words(b[7]) / job.probes : 0;
    RUN_WITHOUT_GIL(b,
                    prime >> 58 == 0 && prime % 2 && words(b[0]) == job.rows + 1 && b[3].len == b[1].len &&
                        b[4].len == b[2].len && words(b[2]) == (size_t)job.offset[job.rows],
                    modular_sweeps(&job));
}

static PyObject *py_shortest_recurrence(PyObject *Py_UNUSED(module), PyObject *args) {
    Py_buffer b[2];
    unsigned long long prime;
    if (!PyArg_ParseTuple(args, "Ky*w*", &prime, b, b + 1)) return NULL;
    RUN_WITHOUT_GIL(b, prime >> 58 == 0 && prime % 2 && words(b[1]) > words(b[0]),
                    shortest_recurrence(b[0].buf, words(b[0]), prime, b[1].buf));
}

static PyObject *py_sieve(PyObject *Py_UNUSED(module), PyObject *args) {
    Py_buffer b[2];
    int order;
    if (!PyArg_ParseTuple(args, "iy*w*", &order, b, b + 1)) return NULL;
    RUN_WITHOUT_GIL(b, order >= 2 && order <= SIEVE_MAX_ORDER && b[1].len >= b[0].len,
                    sieve(order, b[0].buf, b[0].len, b[1].buf));
}

static PyObject *py_simulate(PyObject *Py_UNUSED(module), PyObject *args) {
    Py_buffer b[10];
    simulation_job job;
    unsigned long long seed, first_trial, trials, max_moves;
    if (!PyArg_ParseTuple(args, "y*y*y*y*y*y*y*y*ddddKKKKy*w*", b, b + 1, b + 2, b + 3, b + 4, b + 5, b + 6, b + 9,
                          &job.law.death, &job.law.birth, &job.unit, &job.fitness, &seed, &first_trial, &trials,
                          &max_moves, b + 7, b + 8))
        return NULL;
    job.classes = words(b[0]), job.others = words(b[9]), job.other = b[9].buf;
    job.size = b[0].buf, job.offset = b[1].buf, job.neighbour = b[2].buf;
    job.fixed_influence = b[3].len ? b[3].buf : NULL, job.influence = b[4].buf, job.own_influence = b[5].buf;
    job.start = b[6].buf, job.stop = b[7].buf, job.moments = b[8].len ? b[8].buf : NULL;
    job.seed = seed, job.first_trial = first_trial, job.trials = trials, job.max_moves = max_moves;
    const int steps = kinds_of_step(job.law);
    const int has_influences =
        b[3].len ? b[3].len == steps * b[0].len : b[4].len == 2 * steps * b[2].len && b[5].len == 2 * steps * b[0].len;
    RUN_WITHOUT_GIL(b,
                    job.classes && words(b[1]) == job.classes + 1 && b[2].len == 4 * job.offset[job.classes] &&
                        steps && has_influences && b[6].len == b[0].len && b[7].len == 1 &&
                        (!job.moments || b[8].len == 6 * b[0].len),
                    simulate(&job));
}

static char last_words[1024];

static void say_last_words(int Py_UNUSED(signal)) {
    _exit(write(STDERR_FILENO, last_words, strlen(last_words)) < 0 ? 2 : 1);
}

/* A handler in Python would return to the same instruction for ever. */
static PyObject *py_on_illegal_instruction(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *message;
    if (!PyArg_ParseTuple(args, "s", &message)) return NULL;
    snprintf(last_words, sizeof last_words, "%s\n", message);
    signal(SIGILL, say_last_words);
    Py_RETURN_NONE;
}

static PyMethodDef methods[] = {
    {"on_illegal_instruction", py_on_illegal_instruction, METH_VARARGS, NULL},
    {"instruction_sets", py_instruction_sets, METH_NOARGS, NULL},
    {"pencil", py_pencil, METH_VARARGS, NULL},
    {"decide_signs", py_decide_signs, METH_VARARGS, NULL},
    {"iterative", py_iterative, METH_VARARGS, NULL},
    {"modular_sweeps", py_modular_sweeps, METH_VARARGS, NULL},
    {"shortest_recurrence", py_shortest_recurrence, METH_VARARGS, NULL},
    {"sieve", py_sieve, METH_VARARGS, NULL},
    {"simulate", py_simulate, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, .m_name = "_kernels", .m_size = 0, .m_methods = methods};

PyMODINIT_FUNC PyInit__kernels(void) { return PyModuleDef_Init(&module); }
