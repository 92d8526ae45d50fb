// clang -O2
// One turn reads one entry at a time. Unrolled, it keeps them all for the next turn, which reads nearly the same.
#define EMIT(k) *out = table[i + k];
#define FOUR(k) EMIT(k) EMIT(k + 1) EMIT(k + 2) EMIT(k + 3)
void windows(volatile unsigned long *out, const unsigned long *restrict table, long n) {
  _Pragma("unroll 2")
  for (long i = 0; i < n; i++) { FOUR(0) FOUR(4) FOUR(8) FOUR(12) FOUR(16) }
}
