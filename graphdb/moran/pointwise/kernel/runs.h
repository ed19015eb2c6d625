/* Runs of consecutive states in single precision. With AVX2 it takes two states to fill a register. */
enum { RUN = LANES == 4 ? 2 : 1, BLOCK_RUNS = BLOCK / RUN };
typedef float run_vec __attribute__((vector_size(4 * LANES * RUN), aligned(4 * LANES), may_alias));
#define RUNS(states) ((run_vec *)(states))

#if LANES == 4
INLINE narrow_vec state_of(run_vec run, int k) {
    return k ? _mm256_extractf128_ps(run, 1) : _mm256_castps256_ps128(run);
}
INLINE run_vec run_of(const narrow_vec *states) { return _mm256_set_m128(states[1], states[0]); }
INLINE run_vec repeated(narrow_vec value) { return _mm256_set_m128(value, value); }
#else
INLINE narrow_vec state_of(run_vec run, int k) { return (void)k, run; }
INLINE run_vec run_of(const narrow_vec *states) { return *states; }
INLINE run_vec repeated(narrow_vec value) { return value; }
#endif
