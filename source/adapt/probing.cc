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

} // namespace

Probe probe_initial_state(const Discretization &discretization, const InitialState &initial,
                          const MaterialFormulas &materials, const Vector &state,
                          const std::optional<Formulas> &region, const std::vector<bool> &chosen,
                          unsigned finest_level) {
  const Space &space = discretization.space;
  const Domain &domain = space.domain();
  const std::size_t n_fields = discretization.model.fields.size();
  std::vector<const double *> arrays = discretization.fields(state);
  const std::vector<Vector> material_values = materials.evaluate(space.coordinates(), 0, arrays);
  for (const Vector &values : material_values)
    arrays.push_back(values.data());
  Probe probe{std::vector<Vector>(arrays.size(), Vector(chosen.size())), std::vector<bool>(chosen.size()),
              block_ranges(discretization, arrays)};
  std::vector<Vector> ghosted(arrays.size());
  for (std::size_t a = 0; a < arrays.size(); ++a)
    ghosted[a] = space.nodes().with_ghosts(arrays[a]);

  const unsigned deepest = lattice_level(domain, finest_level);
  std::map<unsigned, Lattice> lattices;
  std::array<Vector, 3> coordinates;
  std::vector<Vector> samples(n_fields);
  std::vector<const double *> fields(n_fields);
  Vector nodal(space.reference().n_nodes);
  const auto probe_layer = [&](std::size_t c, const Lattice &lattice, int layer) {
    lattice.layer_positions(domain, space.cells()[c], layer, coordinates);
    const auto interpolated = [&](std::size_t a) {
      space.nodes().gather(c, ghosted[a], nodal.data());
      return lattice.interpolate_layer(nodal, domain.dimension, layer);
    };
    const auto compare = [&](std::size_t a, const Vector &values) {
      const Vector expected = interpolated(a);
      for (std::size_t q = 0; q < expected.size(); ++q) {
        probe.misses[a][c] = std::max(probe.misses[a][c], std::abs(values[q] - expected[q]));
        probe.ranges[a] = probe.ranges[a].including({values[q], values[q]});
      }
    };
    for (std::size_t f = 0; f < n_fields; ++f) {
      samples[f].resize(coordinates[0].size());
      if (discretization.model.fields[f].is_steady())
        samples[f] = interpolated(f);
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
        probe.is_in_region[c] = true;
    }
  };
  parallel::together([&] {
    for (std::size_t c = 0; c < chosen.size(); ++c)
      if (const unsigned level = space.cells()[c].level; chosen[c] && level < deepest) {
        const Lattice &lattice =
            lattices.try_emplace(level, space.reference(), 1 << (deepest - level)).first->second;
        for (int layer = 0; layer < lattice.n; ++layer)
          probe_layer(c, lattice, layer);
      }
  });
  for (Range &range : probe.ranges)
    range = {parallel::min(range.lowest), parallel::max(range.highest)};
  return probe;
}

} // namespace phasefield
