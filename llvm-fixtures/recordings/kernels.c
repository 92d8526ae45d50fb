// clang -O2
// LLVM guesses that `never` costs most, since its loops are deeper. `often` is the one that runs.
#define EACH(M) M(0) M(1) M(2) M(3) M(4) M(5) M(6) M(7) M(8) M(9) M(10) M(11) M(12) M(13) M(14) M(15) M(16) M(17)
#define LOAD(k) unsigned long v##k = state[k];
#define MIX(k) t = (t >> SHIFT) + v##k; v##k = v##k * t + i;
#define STORE(k) state[k] = v##k;
#ifndef SHIFT
#define SHIFT 3
#endif

void rarely(unsigned long *state, long n) {
  unsigned long t = 1;
  EACH(LOAD)
  for (long j = 0; j < n; j++)
    for (long i = 0; i < n; i++) { EACH(MIX) }
  EACH(STORE)
}

void often(unsigned long *state, long few, long many) {
  unsigned long t = 2;
  EACH(LOAD)
  for (long j = 0; j < few; j++)
    for (long i = 0; i < few; i++) { EACH(MIX) }
  for (long i = 0; i < many; i++) { EACH(MIX) }
  EACH(STORE)
}

void never(unsigned long *state, long n) {
  unsigned long t = 3;
  EACH(LOAD)
  for (long k = 0; k < n; k++)
    for (long j = 0; j < n; j++)
      for (long i = 0; i < n; i++) { EACH(MIX) }
  EACH(STORE)
}

unsigned long plain(unsigned long seed, long n) {
  while (n--)
    seed = (seed ^ seed >> 7) * 31 + n;
  return seed;
}
