#include <phasefield/mesh/shapes.h>

#include <phasefield/mesh/cell.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace phasefield {
namespace {

/// Half the side of the cube at the heart of a unit ball.
constexpr double core = 0.4;

double max_norm(const Point &p, int dimension) {
  return std::max({std::abs(p[0]), std::abs(p[1]), dimension == 3 ? std::abs(p[2]) : 0.});
}

/// Glues blocks of cells together where their vertices coincide. Coordinates are of order one.
class Builder {
public:
  explicit Builder(int dimension, bool is_surface = false) {
    mesh.dimension = dimension;
    mesh.is_surface = is_surface;
  }

  /// Divides the image of the unit cube.
  void add_block(const std::array<unsigned, 3> &n, const std::function<Point(const Point &)> &map) {
    for (unsigned k = 0; k < (mesh.dimension == 3 ? n[2] : 1); ++k)
      for (unsigned j = 0; j < n[1]; ++j)
        for (unsigned i = 0; i < n[0]; ++i) {
          std::vector<unsigned> cell;
          for (unsigned v = 0; v < 1U << mesh.dimension; ++v)
            cell.push_back(vertex(map({1. * (i + (v & 1)) / n[0], 1. * (j + (v >> 1 & 1)) / n[1],
                                       1. * (k + (v >> 2 & 1)) / n[2]})));
          if (is_mirrored(cell))
            for (std::size_t v = 0; v < cell.size(); v += 2)
              std::swap(cell[v], cell[v + 1]);
          mesh.cells.push_back(cell);
        }
  }

  /// One block on each side of a square or cube: `map` gets the point of the side [-1, 1]^d and the block's
  /// remaining coordinates.
  void add_sides(int n_axes, const std::array<unsigned, 3> &n,
                 const std::function<Point(const Point &, const Point &)> &map) {
    for (int side = 0; side < 2 * n_axes; ++side)
      add_block(n, [&](const Point &unit) {
        Point on_side{};
        on_side[side / 2] = side % 2 == 0 ? -1 : 1;
        for (int d = 1; d < n_axes; ++d)
          on_side[(side / 2 + d) % n_axes] = 2 * unit[d - 1] - 1;
        return map(on_side, unit);
      });
  }

  /// Names the faces on whose vertices `level` is zero.
  void add_boundary(const std::string &name, const std::function<double(const Point &)> &level) {
    Boundary boundary{{name}, {}};
    for (const auto &cell : mesh.cells)
      for (int face = 0; face < 2 * mesh.dimension; ++face) {
        const std::vector<unsigned> vertices = face_vertices(cell, face);
        if (std::all_of(vertices.begin(), vertices.end(),
                        [&](unsigned v) { return std::abs(level(mesh.vertices[v])) < 1e-12; }))
          boundary.faces.push_back(vertices);
      }
    mesh.boundaries.push_back(boundary);
  }

  CoarseMesh mesh;

private:
  unsigned vertex(const Point &p) {
    const std::array<long long, 3> key{std::llround(p[0] * 0x1p36), std::llround(p[1] * 0x1p36),
                                       std::llround(p[2] * 0x1p36)};
    const auto [entry, is_new] = numbers.emplace(key, mesh.vertices.size());
    if (is_new)
      mesh.vertices.push_back(p);
    return entry->second;
  }

  bool is_mirrored(const std::vector<unsigned> &cell) const {
    if (mesh.dimension == 1)
      return false;
    const Point &origin = mesh.vertices[cell[0]];
    const auto edge = [&](int v) { return difference(mesh.vertices[cell[v]], origin); };
    const Point up = mesh.dimension == 3 ? edge(4) : mesh.is_surface ? origin : Point{0, 0, 1};
    return dot(cross(edge(1), edge(2)), up) < 0;
  }

  std::map<std::array<long long, 3>, unsigned> numbers;
};

Point scaled(const Point &p, double factor) {
  return {p[0] * factor, p[1] * factor, p[2] * factor};
}

Point moved(const Point &p, const Point &by) {
  return {p[0] + by[0], p[1] + by[1], p[2] + by[2]};
}

/// From the surface of [-1, 1]^d to the unit sphere, at equal angles.
Point direction(const Point &on_cube) {
  Point p{};
  for (int d = 0; d < 3; ++d)
    p[d] = std::tan(M_PI / 4 * on_cube[d]);
  return scaled(p, 1 / length(p));
}

/// From [-1, 1]^d to the unit ball: the core stays, and the rest blends between it and the sphere.
Point round_off(const Point &p) {
  const double norm = max_norm(p, 3);
  if (norm <= core)
    return p;
  const double blend = (norm - core) / (1 - core);
  return moved(scaled(p, (1 - blend) * core / norm), scaled(direction(scaled(p, 1 / norm)), blend));
}

} // namespace

CoarseMesh make_box(const Box &box, const std::vector<unsigned> &cells) {
  const int dimension = static_cast<int>(cells.size());
  Builder builder(dimension);
  builder.add_block({cells[0], dimension > 1 ? cells[1] : 1, dimension == 3 ? cells[2] : 1},
                    [](const Point &p) { return p; });
  const std::array<const char *, 6> names{"left", "right", "bottom", "top", "back", "front"};
  for (int face = 0; face < 2 * dimension; ++face)
    builder.add_boundary(names[face], [face](const Point &p) { return p[face / 2] - (face & 1); });
  for (Point &p : builder.mesh.vertices)
    for (int d = 0; d < dimension; ++d)
      p[d] = between(box.lower[d], box.upper[d], p[d]);
  return builder.mesh;
}

CoarseMesh make_ball(int dimension, const Point &center, double radius) {
  Builder builder(dimension);
  builder.add_block({2, 2, 2}, [&](const Point &p) {
    return scaled({2 * p[0] - 1, 2 * p[1] - 1, dimension == 3 ? 2 * p[2] - 1 : 0}, core);
  });
  builder.add_sides(dimension, {2, dimension == 3 ? 2U : 1U, 1}, [&](const Point &side, const Point &unit) {
    return scaled(side, between(core, 1, unit[dimension - 1]));
  });
  builder.add_boundary("outer", [](const Point &p) { return max_norm(p, 3) - 1; });
  builder.mesh.chart = [=](const Point &p) { return moved(scaled(round_off(p), radius), center); };
  return builder.mesh;
}

CoarseMesh make_shell(int dimension, const Point &center, double inner_radius, double radius) {
  // Radii grow geometrically, and the counts keep the cells near square.
  const double thickness = std::log(radius / inner_radius);
  const auto around = 2 * static_cast<unsigned>(std::clamp(std::round(M_PI / 4 / thickness), 1., 16.));
  const auto across = static_cast<unsigned>(std::max(1., std::round(thickness * around / (M_PI / 2))));
  Builder builder(dimension);
  builder.add_sides(
      dimension, {around, dimension == 3 ? around : across, across},
      [&](const Point &side, const Point &unit) { return scaled(side, 1 + unit[dimension - 1]); });
  builder.add_boundary("outer", [](const Point &p) { return max_norm(p, 3) - 2; });
  builder.add_boundary("inner", [](const Point &p) { return max_norm(p, 3) - 1; });
  builder.mesh.chart = [=](const Point &p) {
    const double norm = max_norm(p, 3);
    return moved(scaled(direction(scaled(p, 1 / norm)), inner_radius * std::exp((norm - 1) * thickness)),
                 center);
  };
  return builder.mesh;
}

CoarseMesh make_cylinder(const Point &center, double radius, double length) {
  const auto layers = static_cast<unsigned>(std::clamp(std::round(1.5 * length / radius), 1., 1000.));
  Builder builder(3);
  builder.add_block({2, 2, layers}, [](const Point &p) {
    return Point{core * (2 * p[0] - 1), core * (2 * p[1] - 1), p[2]};
  });
  builder.add_sides(2, {2, 1, layers}, [](const Point &side, const Point &unit) {
    return moved(scaled(side, between(core, 1, unit[1])), {0, 0, unit[2]});
  });
  builder.add_boundary("outer", [](const Point &p) { return max_norm(p, 2) - 1; });
  builder.add_boundary("back", [](const Point &p) { return p[2]; });
  builder.add_boundary("front", [](const Point &p) { return p[2] - 1; });
  builder.mesh.chart = [=](const Point &p) {
    return moved(moved(scaled(round_off({p[0], p[1], 0}), radius), {0, 0, (p[2] - 0.5) * length}), center);
  };
  return builder.mesh;
}

CoarseMesh make_sphere(const Point &center, double radius) {
  Builder builder(2, true);
  builder.add_sides(3, {2, 2, 1}, [](const Point &side, const Point &) { return side; });
  builder.mesh.chart = [=](const Point &p) { return moved(scaled(direction(p), radius), center); };
  return builder.mesh;
}

} // namespace phasefield
