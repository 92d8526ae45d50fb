// Compresses some text with one library, and expands it again.

#include <string.h>

#define TEXT_BYTES 200000

static char text[TEXT_BYTES], packed[2 * TEXT_BYTES], unpacked[TEXT_BYTES];

#if defined(WITH_LZ4)
#include "lz4.h"

static void round_trip(void) {
  int bytes = LZ4_compress_default(text, packed, sizeof text, sizeof packed);
  LZ4_decompress_safe(packed, unpacked, bytes, sizeof unpacked);
}
#elif defined(WITH_ZLIB)
#include "zlib.h"

static void round_trip(void) {
  uLongf bytes = sizeof packed, room = sizeof unpacked;
  compress2((Bytef *)packed, &bytes, (Bytef *)text, sizeof text, 6);
  uncompress((Bytef *)unpacked, &room, (Bytef *)packed, bytes);
}
#elif defined(WITH_BZIP2)
#include "bzlib.h"

void bz_internal_error(int code) {
  (void)code;
  __builtin_trap();
}

static void round_trip(void) {
  unsigned bytes = sizeof packed, room = sizeof unpacked;
  BZ2_bzBuffToBuffCompress(packed, &bytes, text, sizeof text, 1, 0, 0);
  BZ2_bzBuffToBuffDecompress(unpacked, &room, packed, bytes, 0, 0);
}
#endif

int entry(void) {
  unsigned state = 1;
  for (int at = 0; at < TEXT_BYTES; at++) {
    state = state * 1103515245 + 12345;
    // The second half repeats itself, which takes other paths than letters at random.
    text[at] = at > TEXT_BYTES / 2 ? text[at - 7] : (char)('a' + (state >> 16) % 9);
  }
  round_trip();
  return memcmp(text, unpacked, sizeof text) != 0;
}
