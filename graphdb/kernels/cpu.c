/* The instruction sets that were compiled, and what happens when a library uses one that the CPU lacks. */
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "kernels.h"

extern const simd_path avx512_path, avx2_path, portable_path;

const simd_path *const paths[MAX_PATHS] = {
#ifdef __x86_64__
    &avx512_path, &avx2_path,
#endif
    &portable_path,
};

static char last_words[1024];

static void say_last_words(int signal __attribute__((unused))) {
    _exit(write(STDERR_FILENO, last_words, strlen(last_words)) < 0 ? 2 : 1);
}

void on_illegal_instruction(const char *message) {
    snprintf(last_words, sizeof last_words, "%s\n", message);
    signal(SIGILL, say_last_words);
}
