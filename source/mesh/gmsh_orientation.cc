#include <phasefield/mesh/gmsh_orientation.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>

#include <algorithm>

namespace phasefield {
namespace {

using Cell = std::vector<unsigned>;

void mirror(Cell &cell) {
  for (std::size_t v = 0; v < cell.size(); v += 2)
    std::swap(cell[v], cell[v + 1]);
}

/// The Jacobian over the product of the edges' lengths: between -1 and 1 at any scale and aspect ratio.
double scaled_jacobian(const Cell &cell, unsigned corner, const CoarseMesh &mesh, const Point &normal) {
  std::array<Point, 3> axes{{{}, {}, normal}};
  for (int d = 0; d < mesh.dimension; ++d)
    axes[d] = difference(mesh.vertices[cell[corner | 1U << d]], mesh.vertices[cell[corner & ~(1U << d)]]);
  const double scale = length(axes[0]) * length(axes[1]) * length(axes[2]);
  return scale > 0 ? dot(cross(axes[0], axes[1]), axes[2]) / scale : 0;
}

double hexahedron_jacobian(const Cell &cell, const Point &at, const CoarseMesh &mesh) {
  std::array<Point, 3> axes{};
  for (unsigned d = 0; d < 3; ++d)
    for (unsigned start = 0; start < 8; ++start) {
      const auto weight = [&](unsigned e) { return (start >> e & 1U) != 0 ? at[e] : 1 - at[e]; };
      if (const unsigned end = start | 1U << d; end != start)
        add_multiple(axes[d], weight((d + 1) % 3) * weight((d + 2) % 3),
                     difference(mesh.vertices[cell[end]], mesh.vertices[cell[start]]));
    }
  return dot(cross(axes[0], axes[1]), axes[2]);
}

/// Whether a hexahedron's Jacobian is positive on a cube of reference points. It is quadratic in each
/// direction, so the corners do not decide; but it is no less than its smallest Bernstein coefficient.
bool is_positive_within(const Cell &cell, const CoarseMesh &mesh, const Point &lower = {}, double size = 1) {
  const auto position = [&](int i, int j, int k) {
    return Point{lower[0] + i * size / 2, lower[1] + j * size / 2, lower[2] + k * size / 2};
  };
  std::array<double, 27> numbers{};
  const auto all_positive = [&] { return *std::min_element(numbers.begin(), numbers.end()) > 0; };
  for (int n = 0; n < 27; ++n)
    numbers[n] = hexahedron_jacobian(cell, position(n % 3, n / 3 % 3, n / 9), mesh);
  if (!all_positive())
    return false;
  for (const int stride : {1, 3, 9})
    for (int n = 0; n < 27; ++n)
      if (n / stride % 3 == 1)
        numbers[n] = 2 * numbers[n] - (numbers[n - stride] + numbers[n + stride]) / 2;
  if (all_positive() || size < 0.01)
    return true;
  for (int part = 0; part < 8; ++part)
    if (!is_positive_within(cell, mesh, position(part % 2, part / 2 % 2, part / 4), size / 2))
      return false;
  return true;
}

/// A face as one of its cells sees it.
struct Side {
  FaceKey key;
  unsigned cell;
  /// Two cells that are oriented alike go round their common face in opposite senses.
  bool sense;
};

std::vector<Side> sorted_sides(const CoarseMesh &mesh) {
  const std::vector<Cell> outward_faces = mesh.dimension == 2
                                              ? std::vector<Cell>{{0, 1}, {1, 3}, {3, 2}, {2, 0}}
                                              : std::vector<Cell>{{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4},
                                                                  {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}};
  std::vector<Side> sides;
  for (unsigned cell = 0; cell < mesh.cells.size(); ++cell)
    for (Cell face : outward_faces) {
      for (unsigned &vertex : face)
        vertex = mesh.cells[cell][vertex];
      if (face.size() == 4)
        std::rotate(face.begin(), std::min_element(face.begin(), face.end()), face.end());
      sides.push_back({face_key(face), cell, face.size() == 4 ? face[1] < face[3] : face[0] < face[1]});
    }
  std::stable_sort(sides.begin(), sides.end(), [](const Side &a, const Side &b) { return a.key < b.key; });
  return sides;
}

struct Link {
  unsigned neighbor;
  bool agrees;
};

/// Spreads the orientation of the first cell of each connected part.
void orient_surface(CoarseMesh &mesh, const std::vector<std::vector<Link>> &links) {
  std::vector<int> signs(mesh.cells.size(), 0);
  for (unsigned seed = 0; seed < signs.size(); ++seed) {
    if (signs[seed] != 0)
      continue;
    signs[seed] = 1;
    for (std::vector<unsigned> pending{seed}; !pending.empty();) {
      const unsigned cell = pending.back();
      pending.pop_back();
      if (signs[cell] < 0)
        mirror(mesh.cells[cell]);
      for (const auto &[neighbor, agrees] : links[cell]) {
        const int sign = agrees ? signs[cell] : -signs[cell];
        if (signs[neighbor] == -sign)
          throw InputError("the surface has only one side, like a Moebius strip. Cut it, or use another.");
        if (signs[neighbor] == 0)
          pending.push_back(neighbor);
        signs[neighbor] = sign;
      }
    }
  }
}

} // namespace

FaceKey face_key(const std::vector<unsigned> &face) {
  FaceKey key{};
  for (std::size_t v = 0; v < key.size(); ++v)
    key[v] = face[v % face.size()];
  std::sort(key.begin(), key.end());
  return key;
}

void orient_element(std::vector<Cell> &cells, const CoarseMesh &mesh, std::size_t tag) {
  Point normal{0, 0, mesh.is_surface ? 0. : 1.};
  if (mesh.is_surface)
    for (const Cell &cell : cells)
      add_multiple(normal, 1,
                   cross(difference(mesh.vertices[cell[3]], mesh.vertices[cell[0]]),
                         difference(mesh.vertices[cell[2]], mesh.vertices[cell[1]])));

  // Gmsh puts nodes on a straight line to about 1e-12 of its length, so a flat corner is not exactly 0.
  constexpr double flat = 1e-9;
  bool has_positive = false, has_negative = false, has_zero = false;
  for (const Cell &cell : cells)
    for (unsigned corner = 0; corner < cell.size(); ++corner) {
      const double jacobian = scaled_jacobian(cell, corner, mesh, normal);
      (jacobian > flat ? has_positive : jacobian < -flat ? has_negative : has_zero) = true;
    }
  const auto refuse = [&](const char *cause) {
    throw InputError(text("element ", tag, " near ", point_text(mesh.vertices[cells[0][0]]), " is ", cause,
                          ". Mesh again, finer there or without recombination."));
  };
  if (has_positive && has_negative)
    refuse("twisted or not convex: its Jacobian changes sign");
  if (has_zero)
    refuse("degenerate: its Jacobian vanishes at a corner");
  for (Cell &cell : cells) {
    if (has_negative)
      mirror(cell);
    if (mesh.dimension == 3 && !is_positive_within(cell, mesh))
      refuse("twisted: its Jacobian changes sign between the corners");
  }
}

std::set<FaceKey> orient_neighbors(CoarseMesh &mesh) {
  const std::vector<Side> sides = sorted_sides(mesh);
  std::set<FaceKey> boundary;
  std::vector<std::vector<Link>> links(mesh.is_surface ? mesh.cells.size() : 0);
  for (std::size_t s = 0; s < sides.size(); ++s) {
    const Side &side = sides[s];
    const auto is_same_face = [&](std::size_t other) {
      return other < sides.size() && sides[other].key == side.key;
    };
    const auto position = [&] {
      return point_text(mean_of(mesh.vertices, {side.key.begin(), side.key.end()}));
    };
    if (!is_same_face(s + 1)) {
      boundary.insert(boundary.end(), side.key);
      continue;
    }
    if (is_same_face(s + 2))
      throw InputError(std::string("more than two cells share ") +
                       (mesh.dimension == 2 ? "an edge" : "a face") + " near " + position() +
                       ". Remove the overlap or branch; for a solid, put the volume in a physical group.");
    const Side &other = sides[++s];
    const bool agrees = side.sense != other.sense;
    if (mesh.is_surface) {
      links[side.cell].push_back({other.cell, agrees});
      links[other.cell].push_back({side.cell, agrees});
    } else if (!agrees)
      throw InputError("two cells overlap near " + position() + ": the mesh is folded. Mesh again.");
  }
  if (mesh.is_surface)
    orient_surface(mesh, links);
  return boundary;
}

} // namespace phasefield
