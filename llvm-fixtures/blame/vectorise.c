// clang -O2
// The twelve coefficients fit as scalars. The vector loop wants each broadcast too, and the scalars for the remainder.
void horner(float *restrict xs, long n, const float *restrict k) {

  for (long i = 0; i < n; i++) {
    float x = xs[i];
    xs[i] = ((((((((((k[0] * x + k[1]) * x + k[2]) * x + k[3]) * x + k[4]) * x + k[5]) * x + k[6]) * x + k[7]) * x + k[8]) * x + k[9]) * x + k[10]) * x + k[11];
  }
}
