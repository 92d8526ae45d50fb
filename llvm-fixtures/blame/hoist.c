// clang -O2
// Each product is the same on every turn, so the optimiser moves all eighteen out of the loop, where they hold registers.
#define TERM(k) sum = (sum ^ in[i]) * 3 + (a + k) * (b ^ k);
#define SIX(k) TERM(k) TERM(k + 1) TERM(k + 2) TERM(k + 3) TERM(k + 4) TERM(k + 5)
unsigned long digest(const unsigned long *in, long n, unsigned long a, unsigned long b) {
  unsigned long sum = 0;
  for (long i = 0; i < n; i++) {
    // Eighteen terms.
    SIX(1) SIX(7) SIX(13)
  }
  return sum;
}
