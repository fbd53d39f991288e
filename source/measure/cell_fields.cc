#include <phasefield/measure/cell_fields.h>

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
  double of(const double *nodal_values, int direction = -1) const {
    std::array<const LagrangeBasis::Line *, 3> factors{};
    for (int d = 0; d < dimension; ++d)
      factors[d] = d == direction ? &derivatives[d] : &values[d];
    return contract(nodal_values, size, dimension, factors);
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
      n_nodes(space.reference().n_nodes), nodes(space, space.reference().lobatto.points) {}

void CellFields::set(const std::vector<const double *> &arrays) {
  values.resize(arrays.size());
  derivatives.clear();
  for (std::size_t a = 0; a < arrays.size(); ++a) {
    const Vector ghosted = space.nodes().with_ghosts(arrays[a]);
    values[a].resize(nodes.size());
    for (std::size_t cell = 0; cell < space.cells().size(); ++cell)
      space.nodes().gather(cell, ghosted, values[a].data() + cell * n_nodes);
  }
}

bool CellFields::is_affine(std::size_t cell) const {
  return space.domain().trees[space.cells()[cell].tree].is_rectangular;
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
    result.position[c] = varies ? at_point.of(&coordinates[c][first]) : coordinates[c][first];
    for (int d = 0; d < dimension && varies; ++d)
      result.tangents[d][c] = at_point.of(&coordinates[c][first], d);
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

bool CellFields::has_constant_density(std::size_t cell) const {
  return is_affine(cell) && space.domain().symmetry == Symmetry::none;
}

const Vector &CellFields::weights() const {
  if (node_weights.empty()) {
    CellMass mass(space);
    for (const Cell &cell : space.cells()) {
      const std::vector<double> &own = mass(cell);
      node_weights.insert(node_weights.end(), own.begin(), own.end());
    }
  }
  return node_weights;
}

const Vector &CellFields::cell_volumes() const {
  for (std::size_t cell = volumes.size(); cell < space.cells().size(); ++cell)
    volumes.push_back(
        std::accumulate(&weights()[cell * n_nodes], weights().data() + (cell + 1) * n_nodes, 0.));
  return volumes;
}

Vector CellFields::derivative_at_nodes(std::size_t array, int direction) const {
  const ReferenceCell &reference = space.reference();
  for (std::size_t cell = dual_bases.size(); cell < space.cells().size(); ++cell) {
    auto &duals = dual_bases.emplace_back();
    for (std::size_t node = 0; node < (is_affine(cell) ? 1 : n_nodes); ++node)
      duals.push_back(dual_basis(geometry({cell, reference.points[node]}).tangents, dimension));
  }
  Vector result(nodes.size());
  Vector along(n_nodes);
  for (std::size_t cell = 0; cell < space.cells().size(); ++cell)
    for (int d = 0; d < dimension; ++d) {
      const auto &duals = dual_bases[cell];
      const std::size_t stride = duals.size() > 1 ? 1 : 0;
      if (stride == 0 && duals[0][d][direction] == 0)
        continue;
      apply_along(reference.derivative, d, dimension, &values[array][cell * n_nodes], along.data());
      for (std::size_t node = 0; node < n_nodes; ++node)
        result[cell * n_nodes + node] += duals[node * stride][d][direction] * along[node];
    }
  return result;
}

const Vector &CellFields::at_nodes(const Operand &operand) const {
  if (!operand.array)
    return nodes.coordinates()[operand.direction.value_or(0)];
  if (!operand.direction)
    return values[*operand.array];
  const auto [found, is_new] = derivatives.try_emplace({*operand.array, *operand.direction});
  if (is_new)
    found->second = derivative_at_nodes(*operand.array, *operand.direction);
  return found->second;
}

void CellFields::at_point(const CellPoint &point, const std::vector<Operand> &operands,
                          double *results) const {
  const auto any = [&](const auto &holds) { return std::any_of(operands.begin(), operands.end(), holds); };
  const bool has_derivatives = any([](const Operand &operand) { return operand.array && operand.direction; });
  const PointBasis at_point(basis, dimension, point.unit, has_derivatives);
  const Geometry here = any([](const Operand &operand) { return operand.direction.has_value(); })
                            ? geometry(point)
                            : Geometry();
  const auto duals = has_derivatives ? dual_basis(here.tangents, dimension) : std::array<Point, 3>{};
  for (const auto &[array, direction] : operands) {
    double &result = *results++ = 0;
    const double *nodal = array ? &values[*array][point.cell * n_nodes] : nullptr;
    if (!direction)
      result = at_point.of(nodal);
    else if (!array)
      result = here.position[*direction];
    else
      for (int d = 0; d < dimension; ++d)
        if (const double factor = duals[d][*direction]; factor != 0)
          result += factor * at_point.of(nodal, d);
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
