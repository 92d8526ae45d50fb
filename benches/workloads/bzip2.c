#include "bzlib.h"
#include "text.h"

int main(int count, char **arguments) {
  for (int rounds = start(count, arguments); rounds > 0; rounds--) {
    unsigned packed_bytes = sizeof packed, unpacked_bytes = sizeof unpacked;
    if (BZ2_bzBuffToBuffCompress(packed, &packed_bytes, text, TEXT_BYTES, 9, 0, 0) ||
        BZ2_bzBuffToBuffDecompress(unpacked, &unpacked_bytes, packed, packed_bytes, 0, 0))
      return 1;
  }
}
