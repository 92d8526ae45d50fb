// clang -O2
// The table is read before the call and after it. The optimiser keeps the first nine reads across the call.
#define EMIT(k) *out = table[k];
#define ROUND EMIT(0) EMIT(1) EMIT(2) EMIT(3) EMIT(4) EMIT(5) EMIT(6) EMIT(7) EMIT(8)
void tick(void);
void twice(volatile unsigned long *out, const unsigned long *restrict table) {
  ROUND
  tick();

  ROUND
}
