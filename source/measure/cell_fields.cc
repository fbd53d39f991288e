#include <phasefield/measure/cell_fields.h>

#include <phasefield/base/parallel.h>
#include <phasefield/space/cell_geometry.h>

#include <numeric>

namespace phasefield {
namespace {

/// The basis functions at one point, from which come a polynomial's value and derivatives there.
class PointBasis {
public:
  PointBasis(const LagrangeBasis &basis, int dimension, const Point &unit, bool with_derivatives)
      : size(basis.size), dimension(dimension) {
    for (int d = 0; d < dimension; ++d) {
      values[d] = basis.values(unit[d]);
      if (with_derivatives)
        derivatives[d] = basis.derivatives(unit[d]);
    }
  }

  /// The derivative by a unit coordinate, or the value.
  double of(const double *nodal_values, std::size_t stride, int direction = -1) const {
    std::array<const LagrangeBasis::Line *, 3> factors{};
    for (int d = 0; d < dimension; ++d)
      factors[d] = d == direction ? &derivatives[d] : &values[d];
    return contract(nodal_values, stride, size, dimension, factors);
  }

private:
  int size;
  int dimension;
  std::array<LagrangeBasis::Line, 3> values{};
  std::array<LagrangeBasis::Line, 3> derivatives{};
};

} // namespace

CellFields::CellFields(const Space &space)
    : space(space), dimension(space.domain().dimension), basis(space.reference().lobatto.points),
      n_nodes(space.reference().n_nodes), nodes(space, space.reference().lobatto.points) {
  for (std::size_t cell = 0; cell < space.cells().size(); ++cell) {
    are_affine.push_back(space.domain().trees[space.cells()[cell].tree].is_rectangular ? 1 : 0);
    const std::array<Point, 3> tangents = geometry({cell, {}}).tangents;
    sides.push_back({length(tangents[0]), length(tangents[1])});
  }
  const Partitioner &partitioner = space.nodes().partitioner();
  is_nonconforming = parallel::any(space.nodes().ghosted_size() > partitioner.size());
  Vector is_ghost(partitioner.n_owned(), 0);
  is_ghost.resize(partitioner.size(), 1);
  partitioner.compress(is_ghost.data(), Partitioner::Operation::max);
  for (std::size_t i = 0; i < partitioner.size(); ++i)
    if (i >= partitioner.n_owned() || is_ghost[i] > 0)
      shared.push_back(static_cast<int>(i));
}

void CellFields::set(const std::vector<const double *> &arrays, const std::vector<CellValues> &in_cells) {
  n_nodal = arrays.size();
  values.resize(n_nodal + in_cells.size());
  for (std::size_t a = 0; a < in_cells.size(); ++a) {
    CellTable &table = values[n_nodal + a];
    table.resize(space.cells().size(), n_nodes);
    if (!in_cells[a].empty())
      table.assign(space.cells().size(), n_nodes, [&](std::size_t cell, int node) {
        return in_cells[a][space.batches().index_of(cell, node)];
      });
  }
  for (std::size_t a = 0; a < arrays.size(); ++a) {
    const Vector ghosted = space.nodes().with_ghosts(arrays[a]);
    values[a].resize(space.cells().size(), n_nodes);
    for (std::size_t b = 0; b < values[a].n_batches(); ++b)
      space.nodes().gather(b * batch_size, ghosted, values[a].batch(b));
  }
}

CellFields::Geometry CellFields::geometry(const CellPoint &point) const {
  const std::array<Vector, 3> &coordinates = nodes.coordinates();
  const std::size_t first = point.cell * n_nodes;
  Geometry result;
  if (is_affine(point.cell)) {
    result.position = {coordinates[0][first], coordinates[1][first], coordinates[2][first]};
    for (int d = 0, stride = basis.size - 1; d < dimension; ++d, stride *= basis.size) {
      for (int c = 0; c < 3; ++c)
        result.tangents[d][c] = coordinates[c][first + stride] - coordinates[c][first];
      add_multiple(result.position, point.unit[d], result.tangents[d]);
    }
    return result;
  }
  const PointBasis at_point(basis, dimension, point.unit, true);
  for (int c = 0; c < 3; ++c) {
    const bool varies = c < space.domain().n_coordinates();
    result.position[c] = varies ? at_point.of(&coordinates[c][first], 1) : coordinates[c][first];
    for (int d = 0; d < dimension && varies; ++d)
      result.tangents[d][c] = at_point.of(&coordinates[c][first], 1, d);
  }
  return result;
}

double CellFields::density(const CellPoint &point) const {
  const auto [position, tangents] = geometry(point);
  const Point normal = cross(tangents[0], tangents[1]);
  return space.domain().revolution_factor(position) * (dimension == 1   ? length(tangents[0])
                                                       : dimension == 2 ? length(normal)
                                                                        : std::abs(dot(normal, tangents[2])));
}

const CellTable &CellFields::weights() const {
  if (node_weights.n_points == 0) {
    node_weights.resize(space.cells().size(), n_nodes);
    CellMass mass(space);
    for (std::size_t cell = 0; cell < space.cells().size(); ++cell) {
      const std::vector<double> &own = mass(space.cells()[cell]);
      for (int node = 0; node < n_nodes; ++node)
        node_weights.batch(cell / batch_size)[node][cell % batch_size] = own[node];
      volumes.push_back(std::accumulate(own.begin(), own.end(), 0.));
    }
  }
  return node_weights;
}

const Vector &CellFields::cell_volumes() const {
  weights();
  return volumes;
}

void CellFields::find_dual_bases() const {
  const int n_points = std::count(are_affine.begin(), are_affine.end(), 0) > 0 ? n_nodes : 1;
  std::vector<std::array<Point, 3>> bases;
  for (std::size_t cell = 0; cell < space.cells().size(); ++cell)
    for (int node = 0; node < n_points; ++node)
      bases.push_back(dual_basis(geometry({cell, space.reference().points[node]}).tangents, dimension));
  for (int d = 0; d < dimension; ++d)
    for (int c = 0; c < 3; ++c)
      dual_bases[d][c].assign(space.cells().size(), n_points, [&](std::size_t cell, int node) {
        return bases[cell * n_points + node][d][c];
      });
}

void CellFields::differentiate(std::size_t array, int direction, std::size_t batch, Batch *result) const {
  if (dual_bases[0][0].n_points == 0)
    find_dual_bases();
  const int stride = dual_bases[0][0].n_points > 1 ? 1 : 0;
  unit_derivative.resize(n_nodes);
  bool is_first = true;
  for (int d = 0; d < dimension; ++d) {
    const Batch *factors = dual_bases[d][direction].batch(batch);
    if (stride == 0 && !any_lane(factors[0] != 0))
      continue;
    apply_along(space.reference().derivative, d, dimension, values[array].batch(batch),
                unit_derivative.data());
    for (int node = 0; node < n_nodes; ++node)
      result[node] = (is_first ? Batch{} : result[node]) + factors[node * stride] * unit_derivative[node];
    is_first = false;
  }
  if (is_first)
    std::fill_n(result, n_nodes, Batch{});
}

const CellTable &CellFields::at_nodes(const Operand &operand) const {
  if (operand.array)
    return values[*operand.array];
  const int direction = operand.direction.value_or(0);
  if (node_coordinates[direction].n_points == 0)
    node_coordinates[direction].assign(space.cells().size(), n_nodes, [&](std::size_t cell, int node) {
      return nodes.coordinates()[direction][cell * n_nodes + node];
    });
  return node_coordinates[direction];
}

void CellFields::at_point(const CellPoint &point, const std::vector<Operand> &operands,
                          double *results) const {
  const auto any = [&](const auto &holds) { return std::any_of(operands.begin(), operands.end(), holds); };
  const bool has_derivatives = any([](const Operand &operand) { return operand.is_derivative(); });
  const PointBasis at_point(basis, dimension, point.unit, has_derivatives);
  const Geometry here = any([](const Operand &operand) { return operand.direction.has_value(); })
                            ? geometry(point)
                            : Geometry();
  const auto duals = has_derivatives ? dual_basis(here.tangents, dimension) : std::array<Point, 3>{};
  for (const auto &[array, direction] : operands) {
    double &result = *results++ = 0;
    const double *nodal = array ? values[*array].of(point.cell) : nullptr;
    if (!direction)
      result = at_point.of(nodal, batch_size);
    else if (!array)
      result = here.position[*direction];
    else
      for (int d = 0; d < dimension; ++d)
        if (const double factor = duals[d][*direction]; factor != 0)
          result += factor * at_point.of(nodal, batch_size, d);
  }
}

std::optional<CellPoint> CellFields::find(const TreePoint &point) const {
  Cell deepest{point.tree, deepest_level, {}};
  for (int d = 0; d < dimension; ++d)
    deepest.index[d] = std::min(static_cast<std::uint32_t>(std::ldexp(point.unit[d], deepest_level)),
                                (1U << deepest_level) - 1);
  const CurvePosition position = first_position(deepest);
  const std::vector<Cell> &cells = space.cells();
  const auto cell = std::partition_point(cells.begin(), cells.end(),
                                         [&](const Cell &other) { return last_position(other) < position; });
  if (cell == cells.end() || position < first_position(*cell))
    return {};
  CellPoint result{static_cast<std::size_t>(cell - cells.begin()), {}};
  for (int d = 0; d < dimension; ++d)
    result.unit[d] = std::ldexp(point.unit[d], static_cast<int>(cell->level)) - cell->index[d];

  // The elements' shape only interpolates a curved domain's.
  const Point wanted = space.domain().position(*cell, result.unit);
  for (int iteration = 0; iteration < 3 && !is_affine(result.cell); ++iteration) {
    const Geometry here = geometry(result);
    const std::array<Point, 3> duals = dual_basis(here.tangents, dimension);
    for (int d = 0; d < dimension; ++d)
      result.unit[d] += dot(duals[d], difference(wanted, here.position));
  }
  return result;
}

} // namespace phasefield
