/* Loops, calls, a switch and a computed goto. It includes nothing, so it builds for any target. */

float dot(const float *a, const float *b, int n) {
  float sum = 0;
  for (int i = 0; i < n; i++)
    sum += a[i] * b[i];
  return sum;
}

void report(int step, long value);

static inline long blend(long left, long right) { return left * 31 + (right >> 3); }

long follow(const long *in, int n) {
  long a = in[0], b = in[1], c = in[2], d = in[3], e = in[4], f = in[5], g = in[6];
  long untouched = in[7];
  for (int step = 0; step < n; step++) {
    report(step, a);
    a = blend(a, b), b = blend(b, c), c = blend(c, d), d = blend(d, e), e = blend(e, f), f = blend(f, g);
  }
  return a ^ untouched;
}

int classify(int kind, int weight) {
  int score = 0, escapes;
  switch (kind) {
  case 1: score = weight * 2; break;
  case 2:
  case 3: score = weight - 1; /* falls through */
  case 7: score += 5; break;
  default: report(kind, (long)&escapes);
  }
  return score;
}

int interpret(const unsigned char *code, int total) {
  static const void *const handlers[] = {&&add, &&twice, &&stop};
  goto *handlers[*code++];
add:
  total += *code++;
  goto *handlers[*code++];
twice:
  total *= 2;
  goto *handlers[*code++];
stop:
  return total;
}
