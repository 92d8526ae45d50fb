struct Biquad { float b0, b1, b2, a1, a2; };

void warn_clipped(int count);

void filter(struct Biquad f, float *samples, int count) {
  float z1 = 0, z2 = 0;
  int clipped = 0;
  for (int i = 0; i < count; i++) {
    float in = samples[i];
    float out = f.b0 * in + z1;
    z1 = f.b1 * in - f.a1 * out + z2;
    z2 = f.b2 * in - f.a2 * out;
    if (out > 1) {
      clipped++;
      out = 1;
    }
    samples[i] = out;
  }
  if (clipped)
    warn_clipped(clipped);
}
