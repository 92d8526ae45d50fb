#include <stdio.h>
#include <stdlib.h>

void rarely(unsigned long *state, long n), often(unsigned long *state, long few, long many);
unsigned long plain(unsigned long seed, long n);

// A test's own build of the kernels counts its spills and reloads here.
unsigned long counted, kept;

int main(int count, char **arguments) {
  unsigned long state[18] = {1};
  long many = count > 1 ? atol(arguments[1]) : 5000000;
  rarely(state, 3);
  counted = 0;
  often(state, 2, many);
  printf("%lu\n", counted);
  return plain(state[0], count > 2 ? atol(arguments[2]) : many) == 1;
}
