#include <cmath>
#include <vector>

#include "meshoptimizer.h"
#include "text.h"

constexpr unsigned SIDE = 90, VERTICES = SIDE * SIDE, STRIDE = 3 * sizeof(float);

int main(int count, char **arguments) {
  int rounds = start(count, arguments);
  std::vector<float> points;
  std::vector<unsigned> grid;
  for (unsigned at = 0; at < VERTICES; at++) {
    float x = at % SIDE, y = at / SIDE;
    points.insert(points.end(), {x, y, 4 * std::sin(x / 7) * std::cos(y / 5)});
    if (x + 1 < SIDE && y + 1 < SIDE)
      grid.insert(grid.end(), {at, at + 1, at + SIDE, at + 1, at + SIDE + 1, at + SIDE});
  }
  for (; rounds > 0; rounds--) {
    size_t size = grid.size();
    std::vector<unsigned> indices(size), other(2 * size);
    std::vector<unsigned char> bytes(8 * size);
    meshopt_optimizeVertexCache(indices.data(), grid.data(), size, VERTICES);
    meshopt_optimizeOverdraw(other.data(), indices.data(), size, points.data(), VERTICES, STRIDE, 1.05f);
    meshopt_simplify(other.data(), indices.data(), size, points.data(), VERTICES, STRIDE, size / 5, 0.05f, 0, nullptr);
    meshopt_stripify(other.data(), indices.data(), size, VERTICES, ~0u);
    std::vector<meshopt_Meshlet> meshlets(meshopt_buildMeshletsBound(size, 64, 124));
    meshopt_buildMeshlets(meshlets.data(), other.data(), bytes.data(), indices.data(), size, points.data(), VERTICES, STRIDE, 64, 124, 0.25f);
    size_t encoded = meshopt_encodeIndexBuffer(bytes.data(), bytes.size(), indices.data(), size);
    if (meshopt_decodeIndexBuffer(other.data(), size, sizeof(unsigned), bytes.data(), encoded))
      return 1;
    meshopt_encodeVertexBuffer(bytes.data(), bytes.size(), points.data(), VERTICES, STRIDE);
  }
}
