#include "text.h"
#include "zlib.h"

int main(int count, char **arguments) {
  for (int rounds = start(count, arguments); rounds > 0; rounds--) {
    for (int level = 1; level <= 7; level += 3) {
      uLongf packed_bytes = sizeof packed, unpacked_bytes = sizeof unpacked;
      if (compress2((Bytef *)packed, &packed_bytes, (Bytef *)text, TEXT_BYTES, level) ||
          uncompress((Bytef *)unpacked, &unpacked_bytes, (Bytef *)packed, packed_bytes))
        return 1;
    }
  }
}
