#include <phasefield/adapt/adaptive_mesh.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/space/transfer.h>

namespace phasefield {
namespace {

/// Of the cells, which a coarsening must save.
constexpr double worthwhile_share = 0.2;

/// How many cells there would be, over all ranks, if balance asked for no more.
double expected_cells(int dimension, const CellData &wanted) {
  const std::vector<Cell> &cells = wanted.cells;
  const Vector &levels = wanted.values;
  const std::size_t family = 1 << dimension;
  double count = 0;
  for (std::size_t c = 0; c < cells.size(); ++c) {
    bool coarsens = child_path(cells[c]) % 8 == 0 && c + family <= cells.size();
    for (std::size_t sibling = c; coarsens && sibling < c + family; ++sibling)
      coarsens = cells[sibling].level == cells[c].level && levels[sibling] < cells[c].level;
    count += levels[c] > cells[c].level ? std::pow(family, levels[c] - cells[c].level) : 1;
    if (coarsens)
      c += family - 1;
  }
  return parallel::sum(count);
}

/// Appends the cell, or its descendants if it comes within the distance of a point. Returns whether it does.
bool add_divided(const Domain &domain, const Cell &cell, unsigned finest, const std::vector<Point> &points,
                 double distance, CellData &levels) {
  const unsigned n_corners = 1U << domain.dimension;
  std::vector<Point> near;
  if (cell.level < finest) {
    const Point middle = domain.position(cell, {0.5, 0.5, 0.5});
    double radius = 0;
    for (unsigned v = 0; v < n_corners; ++v)
      radius =
          std::max(radius, length(difference(middle, domain.position(cell, {v & 1 ? 1. : 0., v & 2 ? 1. : 0.,
                                                                            v & 4 ? 1. : 0.}))));
    std::copy_if(points.begin(), points.end(), std::back_inserter(near),
                 [&](const Point &point) { return domain.distance(point, middle) <= distance + radius; });
  }
  if (near.empty()) {
    levels.cells.push_back(cell);
    levels.values.push_back(cell.level);
    return false;
  }
  for (unsigned v = 0; v < n_corners; ++v) {
    Cell child{cell.tree, cell.level + 1, {}};
    for (int d = 0; d < domain.dimension; ++d)
      child.index[d] = 2 * cell.index[d] + (v >> d & 1);
    add_divided(domain, child, finest, near, distance, levels);
  }
  return true;
}

} // namespace

AdaptiveMesh::AdaptiveMesh(const Model &model, std::unique_ptr<Forest> coarse, int degree,
                           unsigned coarsest_level, const AdaptivityParameters &parameters,
                           SizeCheck check_size)
    : model(model), degree(degree), coarsest_level(coarsest_level),
      finest_level(coarsest_level + parameters.extra_refinements), adapts(parameters.extra_refinements > 0),
      check_size(std::move(check_size)), criterion(model, parameters, coarsest_level, degree),
      forest(std::move(coarse)) {}

void AdaptiveMesh::discretize(const CellData &levels) {
  current.reset();
  adapt_to_levels(*forest, levels);
  current = std::make_unique<Discretization>(model, *forest, degree);
  counts.max_unknowns = std::max(counts.max_unknowns, current->n_unknowns());
}

CellData AdaptiveMesh::on_cells(const std::vector<unsigned> &levels) const {
  return {1, current->space.cells(), {levels.begin(), levels.end()}};
}

Vector AdaptiveMesh::start(const InitialState &initial, const std::function<void(Vector &)> &complete) {
  const std::vector<Cell> roots = forest->cells();
  discretize({1, roots, Vector(roots.size(), coarsest_level)});
  Vector state = initial.on(*current);
  ProbedCells probed;
  FieldScales scales;
  scales.interchangeable = model.grains.moved;
  for (; adapts; state = initial.on(*current)) {
    complete(state);
    const std::vector<unsigned> levels = criterion.initial_levels(*current, scales, initial, state, probed);
    const double expected = expected_cells(domain().dimension, on_cells(levels));
    if (expected == static_cast<double>(current->space.n_global_cells()))
      break;
    check_size(expected);
    discretize(on_cells(levels));
  }
  return state;
}

std::optional<std::vector<unsigned>> AdaptiveMesh::levels_for_step(const FieldScales &scales, double time,
                                                                   const Vector &before, const Vector &after,
                                                                   bool may_coarsen) const {
  if (!adapts || !criterion.is_too_coarse(*current, scales, time, after))
    return {};
  const std::vector<unsigned> levels = criterion.levels(*current, scales, time, {&before, &after});
  return may_coarsen ? levels : without_coarsening(current->space, levels);
}

std::optional<std::vector<unsigned>> AdaptiveMesh::coarser_levels(const FieldScales &scales, double time,
                                                                  const Vector &state) const {
  if (!adapts)
    return {};
  std::vector<unsigned> levels = criterion.levels(*current, scales, time, {&state});
  if (expected_cells(domain().dimension, on_cells(levels)) + counts.held_cells <
      (1 - worthwhile_share) * current->space.n_global_cells())
    return levels;
  return {};
}

std::optional<CellData> AdaptiveMesh::levels_near(const std::vector<Point> &points, double distance) const {
  CellData levels{1, {}, {}};
  bool is_divided = false;
  for (const Cell &cell : current->space.cells())
    is_divided = add_divided(domain(), cell, finest_level, points, distance, levels) || is_divided;
  return parallel::any(is_divided) ? std::optional(levels) : std::nullopt;
}

void AdaptiveMesh::remesh(const CellData &levels, const std::vector<Vector *> &states) {
  const double expected = expected_cells(domain().dimension, levels);
  check_size(expected);
  const CellData values = pack(states);
  discretize(levels);
  unpack(values, states);
  ++counts.remeshes;
  counts.held_cells = current->space.n_global_cells() - expected;
}

CellData AdaptiveMesh::pack(const std::vector<Vector *> &states) const {
  std::vector<const double *> arrays;
  for (const Vector *state : states)
    for (std::size_t b = 0; b < current->layout.n_blocks(); ++b)
      arrays.push_back(current->block(*state, b));
  return to_cells(current->space, arrays);
}

void AdaptiveMesh::unpack(const CellData &values, const std::vector<Vector *> &states) const {
  std::vector<double *> arrays;
  for (Vector *state : states) {
    state->resize(current->state_size());
    for (std::size_t b = 0; b < current->layout.n_blocks(); ++b)
      arrays.push_back(current->block(*state, b));
  }
  if (values.n_per_cell != arrays.size() * current->space.reference().n_nodes)
    throw InputError("cannot resume: the checkpoint's values do not fit its description");
  from_cells(values, current->space, arrays);
}

void AdaptiveMesh::restore(const CellData &values, const std::vector<Vector *> &states) {
  CellData levels{1, values.cells, {}};
  for (const Cell &cell : values.cells)
    levels.values.push_back(cell.level);
  discretize(levels);
  unpack(values, states);
}

} // namespace phasefield
