// clang -O2
// The caller and the helper each fit. With the helper inlined, their values are live together.
#define TAKE(k) unsigned long v##k = *p;
#define GIVE(k) *p = v##k;

static void rotate(volatile unsigned long *p) {
  TAKE(0) TAKE(1) TAKE(2) TAKE(3) TAKE(4) TAKE(5) TAKE(6) TAKE(7) TAKE(8) TAKE(9) TAKE(10) TAKE(11)
  GIVE(1) GIVE(2) GIVE(3) GIVE(4) GIVE(5) GIVE(6) GIVE(7) GIVE(8) GIVE(9) GIVE(10) GIVE(11) GIVE(0)
}
void shuffle(volatile unsigned long *p) {
  TAKE(0) TAKE(1) TAKE(2) TAKE(3) TAKE(4)
  rotate(p);
  GIVE(4) GIVE(3) GIVE(2) GIVE(1) GIVE(0)
}
