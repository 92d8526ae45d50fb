// What the C and C++ workloads share. Each is run as `work ROUNDS`, beside a file `text`.
#include <stdio.h>
#include <stdlib.h>

enum { TEXT_BYTES = 1 << 18 };
static char text[TEXT_BYTES], packed[2 * TEXT_BYTES], unpacked[TEXT_BYTES];

// Returns the number of rounds.
static int start(int count, char **arguments) {
  FILE *file = fopen("text", "rb");
  if (count < 2 || !file || fread(text, 1, TEXT_BYTES, file) != TEXT_BYTES)
    abort();
  return atoi(arguments[1]);
}
