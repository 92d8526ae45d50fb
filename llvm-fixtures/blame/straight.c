// clang -O2
// Both keys fit registers that survive the call. Broadcast for the vectorised sums, they do not.
void tick(void);
void pairs(long *restrict out, long a, long b, long n) {
  for (long i = 0; i < n; i++) {
    out[0] = (out[0] + a ^ b) + a, out[1] = (out[1] + a ^ b) + a, out[2] = (out[2] + a ^ b) + a, out[3] = (out[3] + a ^ b) + a;
    out += 4;
    tick();
  }
}
