#include <phasefield/mesh/periodicity.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>

#include <algorithm>
#include <cmath>

namespace phasefield {
namespace {

constexpr double tolerance = 1e-6;

}

Box vertex_bounds(const std::vector<Point> &vertices) {
  Box box{vertices.front(), vertices.front()};
  for (const Point &p : vertices)
    for (int d = 0; d < 3; ++d) {
      box.lower[d] = std::min(box.lower[d], p[d]);
      box.upper[d] = std::max(box.upper[d], p[d]);
    }
  return box;
}

bool is_on_side(const Point &p, const Box &box, int side) {
  const int d = side / 2;
  return std::abs(p[d] - (side % 2 == 0 ? box.lower : box.upper)[d]) <= 1e-9 * (box.upper[d] - box.lower[d]);
}

void match_periodic_sides(CoarseMesh &mesh, int direction) {
  const Box box = vertex_bounds(mesh.vertices);
  std::array<std::vector<Point *>, 2> sides;
  for (Point &p : mesh.vertices)
    for (int end = 0; end < 2; ++end)
      if (is_on_side(p, box, 2 * direction + end)) {
        p[direction] = (end == 0 ? box.lower : box.upper)[direction];
        sides[end].push_back(&p);
      }

  const auto refuse = [&](const std::string &cause) {
    throw InputError(text("the sides across ", "xyz"[direction], " do not match: ", cause,
                          "; mesh them alike (in Gmsh, with Periodic Curve or Periodic Surface)"));
  };
  if (sides[0].size() != sides[1].size())
    refuse(text("they have ", sides[0].size(), " and ", sides[1].size(), " vertices"));
  for (Point *high : sides[1]) {
    const auto image = std::find_if(sides[0].begin(), sides[0].end(), [&](const Point *low) {
      for (int d = 0; d < mesh.dimension; ++d)
        if (d != direction && std::abs((*low)[d] - (*high)[d]) > tolerance * (box.upper[d] - box.lower[d]))
          return false;
      return true;
    });
    if (image == sides[0].end())
      refuse(text("the vertex at ", point_text(*high, mesh.dimension), " has no image"));
    *high = **image;
    (*high)[direction] = box.upper[direction];
  }
}

} // namespace phasefield
