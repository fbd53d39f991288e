#pragma once

#include <phasefield/mesh/forest.h>

#include <utility>

namespace phasefield {

/// The derivatives of a cell's position along its directions, at one point. In 2D the third is the unit
/// normal.
struct Jacobian {
  std::array<Point, 3> tangents{};

  double measure() const { return std::abs(determinant()); }
  /// Of a face across this direction.
  double face_measure(int direction) const { return length(scaled_normal(direction)); }
  /// The measure times the inverse metric: the factor of du/da dv/db in grad u . grad v dx.
  double geometric_factor(int a, int b) const { return dot(scaled_normal(a), scaled_normal(b)) / measure(); }
  /// The derivative of the reference coordinate `a` by a coordinate of space.
  double inverse(int a, int coordinate) const { return scaled_normal(a)[coordinate] / determinant(); }

  void add_unit_normal() {
    const Point normal = scaled_normal(2);
    tangents[2] = {};
    add_multiple(tangents[2], 1 / length(normal), normal);
  }

private:
  Point scaled_normal(int d) const { return cross(tangents[(d + 1) % 3], tangents[(d + 2) % 3]); }
  double determinant() const { return dot(tangents[0], scaled_normal(0)); }
};

/// deal.II's `Mapping`, at the points of one tensor-product rule. Results have one entry for each point.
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

  /// A degree of freedom that is a weighted sum of unconstrained ones: a hanging node or a periodic image.
  struct Constraint {
    int dof;
    std::vector<std::pair<int, double>> terms;
  };
  /// All those on this rank's cells, and perhaps some others.
  virtual std::vector<Constraint> constraints() const = 0;

  virtual std::unique_ptr<MappingValues> mapping_at(const std::vector<double> &line_points) const = 0;
};

} // namespace phasefield
