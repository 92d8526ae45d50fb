#include "lz4hc.h"
#include "text.h"

int main(int count, char **arguments) {
  for (int rounds = start(count, arguments); rounds > 0; rounds--) {
    for (int level = 0; level <= 10; level += 5) {
      int bytes = level ? LZ4_compress_HC(text, packed, TEXT_BYTES, sizeof packed, level)
                        : LZ4_compress_default(text, packed, TEXT_BYTES, sizeof packed);
      if (LZ4_decompress_safe(packed, unpacked, bytes, sizeof unpacked) != TEXT_BYTES)
        return 1;
    }
  }
}
