#pragma once

#include <phasefield/space/space.h>

#include <optional>

namespace phasefield {

/// A number at each node of each of a rank's cells: in the order of `CellBatches::index_of`.
using CellValues = AlignedVector<double>;

/// What a term takes of a function: 0 is its value, and 1 to 3 are its derivatives by x, y and z.
inline constexpr int n_derivative_kinds = 4;

/// The Gauss-Lobatto rule on all of a rank's cells, whose points are the cells' nodes.
///
/// It stores the geometry once, so that the code for a term sees only arrays. Cells are taken `batch_size`
/// at a time. Functions that take or give nodal vectors are collective.
class CellQuadrature {
public:
  /// With `is_one_sided`, its `coordinates` lie just inside each cell. A formula that jumps on a face then
  /// gives each of the two cells its own value.
  explicit CellQuadrature(const Space &, bool is_one_sided = false);

  std::size_t n_batches() const { return geometric_factors.size(); }
  std::size_t size() const { return n_batches() * n_points * batch_size; }
  const Batch *batch(const CellValues &values, std::size_t b) const {
    return reinterpret_cast<const Batch *>(values.data()) + b * n_points;
  }
  Batch *batch(CellValues &values, std::size_t b) const {
    return reinterpret_cast<Batch *>(values.data()) + b * n_points;
  }

  const std::array<Vector, 3> &coordinates() const;
  CellValues evaluate(const double *nodal_values) const;
  /// The derivatives by the domain's coordinates. Any others are left as they are.
  void evaluate_gradient(const double *nodal_values, std::array<CellValues, 3> &gradient) const;
  /// This rank's part.
  double integral(const CellValues &) const;
  /// M^-1 times the integrals of f_0 v + f_1 dv/dx + f_2 dv/dy + f_3 dv/dz. An empty f is zero.
  Vector integrate(const std::array<CellValues, n_derivative_kinds> &) const;

  /// The mean of the values that the cells have at each node, with the rule's weights. It keeps the order of
  /// the elements.
  Vector nodal_means(const CellValues &) const;
  /// A smoother mean, over the whole of the cells around each node.
  Vector local_means(const CellValues &) const;
  /// The mean over each cell, at the points of another rule on the same cells.
  CellValues cell_means(const CellValues &, const CellQuadrature &other) const;

  /// Whether all cells of a batch are rectangular, without a symmetry. Their geometric factors are then
  /// constant, and the mixed ones vanish.
  bool is_rectangular(std::size_t b) const { return geometric_factors[b].size() == n_factors(); }
  /// `Jacobian::geometric_factor` at a batch's first point, and the stride to the next.
  std::pair<const Batch *, std::size_t> geometric_factor(std::size_t b, int first, int second) const {
    return {&geometric_factors[b][symmetric_index(first, second)], is_rectangular(b) ? 0 : n_factors()};
  }

  /// What terms other than diffusion need of a point. It is stored at the first request.
  struct PointGeometry {
    Batch measure;
    /// From a kind of derivative in space to the kinds on the reference cell, by [reference][space].
    std::array<std::array<Batch, 3>, 3> inverse_jacobian;

    /// The share of a reference derivative in a derivative in space, with both counted as kinds.
    Batch chain_rule(int reference, int in_space) const {
      if (reference == 0 || in_space == 0)
        return Batch{} + (reference == in_space ? 1. : 0.);
      return inverse_jacobian[reference - 1][in_space - 1];
    }
  };
  const PointGeometry &geometry(std::size_t b, int point) const {
    if (point_geometries.empty())
      store_geometry();
    return point_geometries[b][is_rectangular(b) ? 0 : point];
  }

  /// Turns a batch's derivatives along the reference directions, which follow its values, into those by the
  /// coordinates, in place.
  void to_space(std::size_t b, Batch *values_and_derivatives) const;
  /// The transpose of `to_space`, times the weights of the rule.
  void to_weighted_reference(std::size_t b, Batch *values_and_derivatives) const;

  /// A batch's values followed by their derivatives along each reference direction, from the first of these.
  void differentiate(Batch *values_and_derivatives) const;
  /// The transpose of `differentiate`, in place. It overwrites the derivatives.
  void differentiate_transposed(Batch *values_and_derivatives) const;

  const Space &space;
  const CellBatches &batches;
  const int dimension;
  const int n_coordinates;
  const int n_points;

private:
  std::size_t n_factors() const { return dimension * (dimension + 1) / 2; }
  /// Lanes past the last cell repeat it, so that formulas are finite there.
  const Cell &cell_in_lane(std::size_t b, std::size_t lane) const {
    return space.cells()[batches.cell_at(b * batch_size + lane)];
  }
  /// Calls `visit(batch, point, lane, jacobian)`, with the first point alone for a rectangular batch.
  template <typename Visit>
  void for_each_jacobian(const Visit &visit) const;

  void store_geometry() const;
  template <int reference_dimension, int space_dimension, bool is_transposed>
  void transform(std::size_t b, Batch *values_and_derivatives) const;
  template <bool is_transposed>
  void transform(std::size_t b, Batch *values_and_derivatives) const;
  /// Sums what `fill(batch, points)` gives at the nodes. The weights of hanging nodes may be negative, so
  /// those are left out.
  template <typename Fill>
  Vector sums_at_nodes(const Fill &fill) const;

  bool is_one_sided;
  Matrix1D derivative_transposed;
  std::vector<std::vector<Batch>> geometric_factors;
  mutable std::vector<std::vector<PointGeometry>> point_geometries;
  mutable std::array<Vector, 3> point_coordinates;
  mutable std::optional<Vector> n_cells_around, weights_around;
  mutable std::vector<Batch> scratch;
};

} // namespace phasefield
