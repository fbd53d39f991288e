#include <phasefield/adapt/probing.h>

#include <phasefield/base/parallel.h>

namespace phasefield {
namespace {

constexpr double max_points = 1 << 24;

/// The deepest lattice within the budget. Its spacing is that of the cells of this level.
unsigned lattice_level(const Domain &domain, unsigned finest_level) {
  unsigned level = finest_level + 1;
  while (level > 0 &&
         std::ldexp(domain.trees.size(), static_cast<int>(domain.dimension * level)) > max_points)
    --level;
  return level;
}

/// The midpoints of a cell's lattice.
struct Lattice {
  Lattice(const ReferenceCell &reference, int n) : n(n) {
    for (int i = 0; i < n; ++i)
      line.push_back((i + 0.5) / n);
    interpolation = reference.values_at(line);
  }

  /// One layer across the last direction at a time, which bounds the memory.
  void layer_positions(const Domain &domain, const Cell &cell, int layer,
                       std::array<Vector, 3> &coordinates) const {
    for (Vector &coordinate : coordinates)
      coordinate.clear();
    for (int q = 0; q < power(n, domain.dimension - 1); ++q) {
      Point unit{line[q % n], line[q / n], 0};
      unit[domain.dimension - 1] = line[layer];
      const Point position = domain.position(cell, unit);
      for (int d = 0; d < 3; ++d)
        coordinates[d].push_back(position[d]);
    }
  }

  Vector interpolate_layer(const Vector &nodal, int dimension, int layer) const {
    Vector values(nodal.size() / interpolation.n_columns);
    for (int j = 0; j < interpolation.n_columns; ++j)
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] += interpolation(layer, j) * nodal[j * values.size() + i];
    Vector scratch;
    apply_tensor(interpolation, dimension - 1, values, scratch);
    return values;
  }

  int n;
  Vector line;
  Matrix1D interpolation;
};

/// Samples a cell whose `nodal` values are set.
void sample(const Discretization &discretization, const InitialState &initial,
            const MaterialFormulas &materials, const std::optional<Formulas> &region, const Cell &cell,
            const Lattice &lattice, CellProbe &probe) {
  const Domain &domain = discretization.space.domain();
  const std::size_t n_fields = discretization.model.fields.size();
  probe.misses.resize(probe.nodal.size());
  probe.ranges.resize(probe.nodal.size());
  std::array<Vector, 3> coordinates;
  std::vector<Vector> samples(n_fields);
  std::vector<const double *> fields(n_fields);
  for (int layer = 0; layer < lattice.n; ++layer) {
    lattice.layer_positions(domain, cell, layer, coordinates);
    const auto compare = [&](std::size_t a, const Vector &values) {
      Vector misses = lattice.interpolate_layer(probe.nodal[a], domain.dimension, layer);
      for (std::size_t q = 0; q < misses.size(); ++q)
        misses[q] -= values[q];
      probe.misses[a] = std::max(probe.misses[a], range_of(misses.data(), misses.size()).magnitude());
      probe.ranges[a] = probe.ranges[a].including(range_of(values.data(), values.size()));
    };
    for (std::size_t f = 0; f < n_fields; ++f) {
      samples[f].resize(coordinates[0].size());
      if (discretization.model.fields[f].is_steady())
        samples[f] = lattice.interpolate_layer(probe.nodal[f], domain.dimension, layer);
      else
        initial.evaluate(f, coordinates, samples[f].data());
      fields[f] = samples[f].data();
      compare(f, samples[f]);
    }
    std::size_t next = n_fields;
    for (const Vector &values : materials.evaluate(coordinates, 0, fields))
      compare(next++, values);
    if (region) {
      Vector inside(coordinates[0].size());
      region->evaluate(coordinates, 0, fields, {inside.data()});
      if (std::any_of(inside.begin(), inside.end(), [](double value) { return value > 0; }))
        probe.is_in_region = true;
    }
  }
}

} // namespace

Probe probe_initial_state(const Discretization &discretization, const InitialState &initial,
                          const MaterialFormulas &materials, const Vector &state,
                          const std::optional<Formulas> &region, const std::vector<bool> &chosen,
                          unsigned finest_level, ProbedCells &known) {
  const Space &space = discretization.space;
  std::vector<const double *> arrays = discretization.fields(state);
  const std::vector<Vector> material_values = materials.evaluate(space.coordinates(), 0, arrays);
  for (const Vector &values : material_values)
    arrays.push_back(values.data());
  Probe probe{std::vector<Vector>(arrays.size(), Vector(chosen.size())), std::vector<bool>(chosen.size()),
              block_ranges(discretization, arrays)};
  std::vector<Vector> ghosted(arrays.size());
  for (std::size_t a = 0; a < arrays.size(); ++a)
    ghosted[a] = space.nodes().with_ghosts(arrays[a]);

  const unsigned deepest = lattice_level(space.domain(), finest_level);
  std::map<unsigned, Lattice> lattices;
  ProbedCells earlier = std::exchange(known, {});
  parallel::together([&] {
    for (std::size_t c = 0; c < chosen.size(); ++c) {
      const Cell &cell = space.cells()[c];
      if (!chosen[c] || cell.level >= deepest)
        continue;
      CellProbe found;
      found.nodal.assign(arrays.size(), Vector(space.reference().n_nodes));
      for (std::size_t a = 0; a < arrays.size(); ++a)
        space.nodes().gather(c, ghosted[a], found.nodal[a].data());
      const ProbedCells::key_type place{cell.level, cell.tree, cell.index};
      const int n = 1 << (deepest - cell.level);
      if (const auto before = earlier.find(place);
          before != earlier.end() && before->second.nodal == found.nodal)
        found = std::move(before->second);
      else
        sample(discretization, initial, materials, region, cell,
               lattices.try_emplace(cell.level, space.reference(), n).first->second, found);
      for (std::size_t a = 0; a < arrays.size(); ++a) {
        probe.misses[a][c] = found.misses[a];
        probe.ranges[a] = probe.ranges[a].including(found.ranges[a]);
      }
      probe.is_in_region[c] = found.is_in_region;
      // Cells with few samples are many, and not worth their memory.
      if (n > 2 * space.reference().degree)
        known.emplace(place, std::move(found));
    }
  });
  for (Range &range : probe.ranges)
    range = {parallel::min(range.lowest), parallel::max(range.highest)};
  return probe;
}

} // namespace phasefield
