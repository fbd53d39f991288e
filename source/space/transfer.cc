#include <phasefield/space/transfer.h>

#include <phasefield/space/cell_geometry.h>

#include <map>

namespace phasefield {
namespace {

/// Moves the values of one cell to an ancestor or a descendant.
class LevelChange {
public:
  explicit LevelChange(const ReferenceCell &reference) : reference(reference) {}

  void add(const Cell &from, const double *values, const Cell &to, double *sums, std::size_t n_values) {
    const bool refines = to.level > from.level;
    const Cell &fine = refines ? to : from;
    const unsigned depth = refines ? to.level - from.level : from.level - to.level;
    std::array<const Matrix1D *, 3> matrices{};
    for (int d = 0; d < reference.dimension; ++d)
      matrices[d] = &matrix(refines, depth, fine.index[d] & ((1U << depth) - 1));
    for (std::size_t first = 0; first < n_values; first += reference.n_nodes) {
      work.assign(values + first, values + first + reference.n_nodes);
      apply_tensor(matrices, reference.dimension, work, scratch);
      for (int i = 0; i < reference.n_nodes; ++i)
        sums[first + i] += work[i];
    }
  }

private:
  const Matrix1D &matrix(bool refines, unsigned depth, unsigned part) {
    const auto [entry, is_new] = known.try_emplace({refines, depth, part});
    if (is_new)
      entry->second = refines ? reference.interpolation_to_part(depth, part)
                              : reference.projection_from_part(depth, part);
    return entry->second;
  }

  const ReferenceCell &reference;
  std::map<std::tuple<bool, unsigned, unsigned>, Matrix1D> known;
  Vector work;
  Vector scratch;
};

CellData on_own_cells(const CellData &data, const Space &space) {
  CellData result{data.n_per_cell, {}, Vector(data.n_per_cell * space.cells().size())};
  LevelChange change(space.reference());
  for_each_overlap(
      data, space.cells(), [&](std::size_t c, const CellData &fetched, std::size_t begin, std::size_t end) {
        double *values = result.values.data() + c * data.n_per_cell;
        if (fetched.cells[begin].level == space.cells()[c].level)
          std::copy(fetched.of(begin), fetched.of(end), values);
        else
          for (std::size_t old = begin; old < end; ++old)
            change.add(fetched.cells[old], fetched.of(old), space.cells()[c], values, data.n_per_cell);
      });
  return result;
}

} // namespace

CellData to_cells(const Space &space, const std::vector<const double *> &arrays) {
  const std::size_t n = space.reference().n_nodes;
  CellData data{arrays.size() * n, space.cells(), Vector(arrays.size() * n * space.cells().size())};
  for (std::size_t a = 0; a < arrays.size(); ++a) {
    const Vector ghosted = space.nodes().with_ghosts(arrays[a]);
    for (std::size_t c = 0; c < data.cells.size(); ++c)
      space.nodes().gather(c, ghosted, &data.values[c * data.n_per_cell + a * n]);
  }
  return data;
}

void from_cells(const CellData &data, const Space &space, const std::vector<double *> &arrays) {
  const NodeMap &nodes = space.nodes();
  const std::size_t n = space.reference().n_nodes;
  const std::size_t n_cells = space.cells().size();
  const CellData own = on_own_cells(data, space);
  CellMass cell_mass(space);
  Vector masses;
  masses.reserve(n_cells * n);
  for (const Cell &cell : space.cells()) {
    const Vector &mass = cell_mass(cell);
    masses.insert(masses.end(), mass.begin(), mass.end());
  }
  Vector work(n);
  for (std::size_t a = 0; a < arrays.size(); ++a) {
    // Averaging alone would smooth along hanging faces. So take any cell's value, then average what is
    // missing.
    Vector first_guess(nodes.ghosted_size(), std::numeric_limits<double>::lowest());
    for (std::size_t c = 0; c < n_cells; ++c) {
      const int *indices = nodes.indices_of(c);
      for (std::size_t i = 0; i < n; ++i)
        first_guess[indices[i]] = std::max(first_guess[indices[i]], own.of(c)[a * n + i]);
    }
    nodes.compress(first_guess, Partitioner::Operation::max);
    first_guess = nodes.with_ghosts(first_guess.data());

    Vector defect(first_guess.size());
    for (std::size_t c = 0; c < n_cells; ++c) {
      nodes.gather(c, first_guess, work.data());
      for (std::size_t i = 0; i < n; ++i)
        work[i] = masses[c * n + i] * (own.of(c)[a * n + i] - work[i]);
      nodes.scatter(c, work.data(), defect);
    }
    nodes.compress(defect);
    for (std::size_t i = 0; i < space.size(); ++i)
      arrays[a][i] = first_guess[i] + defect[i] / space.mass()[i];
  }
}

} // namespace phasefield
