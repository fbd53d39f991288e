#include <phasefield/adapt/adaptive_mesh.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/space/transfer.h>

namespace phasefield {
namespace {

/// Of the cells, which a coarsening must save.
constexpr double worthwhile_share = 0.2;

/// How many cells there would be, over all ranks, if balance asked for no more.
double expected_cells(const Space &space, const std::vector<unsigned> &levels) {
  const std::vector<Cell> &cells = space.cells();
  const int dimension = space.domain().dimension;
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

} // namespace

AdaptiveMesh::AdaptiveMesh(const Model &model, std::unique_ptr<Forest> coarse, int degree,
                           unsigned coarsest_level, const AdaptivityParameters &parameters,
                           SizeCheck check_size)
    : model(model), degree(degree), coarsest_level(coarsest_level), adapts(parameters.extra_refinements > 0),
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
  for (FieldScales scales; adapts; state = initial.on(*current)) {
    complete(state);
    const std::vector<unsigned> levels = criterion.initial_levels(*current, scales, initial, state, probed);
    const double expected = expected_cells(current->space, levels);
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
  if (expected_cells(current->space, levels) + counts.held_cells <
      (1 - worthwhile_share) * current->space.n_global_cells())
    return levels;
  return {};
}

void AdaptiveMesh::remesh(const std::vector<unsigned> &levels, const std::vector<Vector *> &states) {
  const double expected = expected_cells(current->space, levels);
  check_size(expected);
  const CellData values = pack(states);
  discretize(on_cells(levels));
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
