#pragma once

#include <phasefield/mesh/forest.h>

#include <utility>

namespace phasefield {

/// The derivatives of a cell's position along its directions, at one point. The directions that the cell
/// lacks are unit normals.
struct Jacobian {
  std::array<Point, 3> tangents{};
  /// `Domain::revolution_factor` at the point. It makes the measures below those of the whole body.
  double revolution_factor = 1;

  double measure() const { return revolution_factor * std::abs(determinant()); }
  /// Of a face across this direction.
  double face_measure(int direction) const { return revolution_factor * length(scaled_normal(direction)); }
  /// The measure times the inverse metric: the factor of du/da dv/db in grad u . grad v dx.
  double geometric_factor(int a, int b) const {
    return revolution_factor * dot(scaled_normal(a), scaled_normal(b)) / std::abs(determinant());
  }
  /// The derivative of the reference coordinate `a` by a coordinate of space.
  double inverse(int a, int coordinate) const { return scaled_normal(a)[coordinate] / determinant(); }

  /// A one-dimensional cell lies along x.
  void add_unit_normals(int dimension) {
    if (dimension == 3)
      return;
    if (dimension == 1)
      tangents[1] = {0, 1, 0};
    const Point normal = scaled_normal(2);
    tangents[2] = {};
    add_multiple(tangents[2], 1 / length(normal), normal);
  }

private:
  Point scaled_normal(int d) const { return cross(tangents[(d + 1) % 3], tangents[(d + 2) % 3]); }
  double determinant() const { return dot(tangents[0], scaled_normal(0)); }
};

/// deal.II's `Mapping`, at the points of one tensor-product rule. Results have one entry for each point,
/// and know nothing of a symmetry.
class MappingValues {
public:
  virtual ~MappingValues() = default;
  virtual void positions(const Cell &, std::vector<Point> &) = 0;
  virtual void jacobians(const Cell &, std::vector<Jacobian> &) = 0;
};

/// deal.II's continuous elements on one mesh: `DealiiElements` with its dimension hidden. Degrees of freedom
/// have their global numbers, which run rank after rank, and include the constrained ones.
class FiniteElements {
public:
  /// Collective.
  static std::unique_ptr<FiniteElements> create(const Forest &, int degree);
  virtual ~FiniteElements() = default;

  virtual std::size_t n_dofs() const = 0;
  virtual std::size_t n_owned_dofs() const = 0;

  /// Cell after cell, and lexicographic within each.
  virtual std::vector<int> dofs_of(const std::vector<Cell> &) const = 0;

  /// A degree of freedom that is a weighted sum of unconstrained ones: a hanging node, a periodic image, or
  /// a node on the axis.
  struct Constraint {
    int dof;
    std::vector<std::pair<int, double>> terms;
    /// Whether it has one term, which is at the same position or at a periodic image of it.
    bool is_identity;
  };
  /// The hanging nodes and periodic images on this rank's cells, and perhaps some others.
  virtual std::vector<Constraint> constraints() const = 0;

  virtual std::unique_ptr<MappingValues> mapping_at(const std::vector<double> &line_points) const = 0;
};

} // namespace phasefield
