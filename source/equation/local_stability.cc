#include <phasefield/equation/local_stability.h>

#include <phasefield/base/parallel.h>
#include <phasefield/model/spatial_patterns.h>

#include <numeric>

namespace phasefield {
namespace {

/// Cells are taken so many at a time, since many fields have a large Hessian.
constexpr std::size_t chunk_size = 256;
/// The unstable cells must fill this share of one crest of a wave.
constexpr double least_room = 0.5;

/// Of one crest of the wave with k = 1 / length, as far as the domain holds it.
double volume_of_wave(const Space &space, double length) {
  const Domain &domain = space.domain();
  Point widths = difference(domain.bounds.upper, domain.bounds.lower);
  std::sort(widths.begin(), widths.end(), std::greater());
  double volume = 1;
  for (int d = 0; d < domain.dimension; ++d)
    volume *= std::min(M_PI * length, widths[d]);
  // With a symmetry, both this and the cells' volumes are those in the section.
  return domain.symmetry == Symmetry::none ? std::min(volume, space.volume()) : volume;
}

int middle_node(const ReferenceCell &reference) {
  int node = 0;
  for (int d = 0; d < reference.dimension; ++d)
    node += reference.degree / 2 * reference.stride(d);
  return node;
}

bool varies_by_at_most(const Space &space, std::size_t cell, const Vector &ghosted, double bound) {
  // Two opposite corners settle most cells of an interface.
  const int *indices = space.nodes().indices_of(cell);
  return std::abs(ghosted[indices[0]] - ghosted[indices[space.reference().n_nodes - 1]]) <= bound &&
         range_in_cell(space, cell, ghosted).width() <= bound;
}

/// The fields, and then all operands of the displacement.
std::vector<std::string> array_names(const Model &model) {
  std::vector<std::string> names = model.field_names();
  for (const std::string &name : variable_names(FieldLayout(model).displacement_names()))
    names.push_back(name);
  return names;
}

/// The field with the least stable wave of its own. A neutral one, such as a marker, is passed over if the
/// others grow as fast without it.
std::size_t leading_field(Dispersion &dispersion, Dispersion::Fields fields, double least_k2,
                          double largest_k2, double rate) {
  while (fields.size() > 1) {
    const auto place = std::max_element(fields.begin(), fields.end(), [&](std::size_t a, std::size_t b) {
      return dispersion.own_growth(a) < dispersion.own_growth(b);
    });
    const std::size_t field = *place;
    fields.erase(place);
    if (dispersion.own_growth(field) != 0 ||
        dispersion.fastest_rate(fields, least_k2, largest_k2, 0.9 * rate) == 0)
      return field;
  }
  return fields.front();
}

} // namespace

Range range_in_cell(const Space &space, std::size_t cell, const Vector &ghosted) {
  Range range;
  const int *indices = space.nodes().indices_of(cell);
  for (int i = 0; i < space.reference().n_nodes; ++i)
    range = range.including({ghosted[indices[i]], ghosted[indices[i]]});
  return range;
}

LocalStability::LocalStability(const Model &model)
    : model(model), dispersion(model), means(model.source_means(), FieldLayout(model)),
      formulas(dispersion.formulas(), array_names(model), means.names) {
  for (const Expression &formula : dispersion.formulas()) {
    uses_position = uses_position || depends_on_position(formula);
    for (const std::string &name : means.names)
      uses_means = uses_means || formula.depends_on(name);
  }
}

LocalStability::Size LocalStability::size_of(const Domain &domain, const Cell &cell) const {
  tree_sizes.resize(domain.trees.size());
  Size &tree = tree_sizes[cell.tree];
  if (tree.volume == 0) {
    const Vector lengths = domain.edge_lengths(cell.tree);
    tree = {*std::min_element(lengths.begin(), lengths.end()),
            std::accumulate(lengths.begin(), lengths.end(), 1., std::multiplies())};
  }
  const double ratio = 1 / static_cast<double>(std::uint64_t{1} << cell.level);
  return {tree.shortest_edge * ratio,
          tree.volume / static_cast<double>(std::uint64_t{1} << domain.dimension * cell.level)};
}

std::vector<LocalStability::UnstableCell> LocalStability::unstable_cells(const Discretization &discretization,
                                                                         double time, const Vector &state,
                                                                         const Vector &small_changes,
                                                                         double least_rate) const {
  if (dispersion.is_always_stable())
    return {};
  const Space &space = discretization.space;
  const Domain &domain = space.domain();
  const double diameter = domain.diameter();
  const std::size_t n = model.fields.size();
  const int middle = middle_node(space.reference());
  std::vector<Vector> ghosted;
  for (const double *field : discretization.fields(state))
    ghosted.push_back(space.nodes().with_ghosts(field));

  const Vector at_rest(uses_means ? state.size() : 0);
  StateOperands operands(discretization, state, uses_means ? at_rest : state);
  const std::size_t first_strain = discretization.layout.displacement_block(0) * all_operands.size();
  std::vector<const double *> strains(discretization.layout.n_components() * all_operands.size());
  for (std::size_t s = 0; s < strains.size(); ++s)
    if (formulas.uses(n + s))
      strains[s] = operands.in_cells(first_strain + s);

  std::vector<Vector> values(n + strains.size(), Vector(chunk_size));
  std::vector<Vector> results(dispersion.formulas().size(), Vector(chunk_size));
  std::vector<const double *> inputs(values.size());
  const std::vector<double *> outputs = pointers_to(results);
  std::transform(values.begin(), values.end(), inputs.begin(), [](Vector &each) { return each.data(); });
  const Vector scalars = uses_means ? means.evaluate(operands, time) : Vector(means.names.size());
  std::array<Vector, 3> coordinates;
  const auto evaluate = [&](std::size_t first, std::size_t size) {
    for (Vector &coordinate : coordinates)
      coordinate.resize(size);
    for (std::size_t k = 0; k < size && uses_position; ++k) {
      const Point position = domain.position(space.cells()[first + k], space.reference().points[middle]);
      for (int d = 0; d < 3; ++d)
        coordinates[d][k] = position[d];
    }
    for (std::size_t f = 0; f < n; ++f)
      for (std::size_t k = 0; k < size; ++k)
        values[f][k] = ghosted[f][space.nodes().indices_of(first + k)[middle]];
    for (std::size_t s = 0; s < strains.size(); ++s)
      for (std::size_t c = first; c < first + size && strains[s]; ++c)
        values[n + s][c - first] = strains[s][discretization.space.batches().index_of(c, middle)];
    formulas.evaluate(coordinates, time, inputs, outputs, scalars);
  };

  std::vector<std::size_t> all_fields(n);
  std::iota(all_fields.begin(), all_fields.end(), 0);
  std::vector<std::size_t> uniform;
  std::vector<UnstableCell> found;
  double room = 0;
  for (std::size_t c = 0; c < space.cells().size(); ++c) {
    if (c % chunk_size == 0)
      evaluate(c, std::min(chunk_size, space.cells().size() - c));
    dispersion.load(results, c % chunk_size);
    if (dispersion.is_plainly_stable(all_fields))
      continue;
    const auto [size, volume] = size_of(domain, space.cells()[c]);
    uniform.clear();
    for (std::size_t f = 0; f < n; ++f)
      // A steady field cannot be unstable by itself, but passes on what the others do.
      if (model.fields[f].is_steady() ||
          varies_by_at_most(space, c, ghosted[f],
                            small_changes[f] / std::max(std::min(dispersion.length(f), diameter) / size, 1.)))
        uniform.push_back(f);
    if (dispersion.is_plainly_stable(uniform))
      continue;
    // Shorter waves than these are stable, or else no mesh of this size holds them.
    double shortest_wave = diameter;
    for (const std::size_t f : uniform)
      if (const double length = dispersion.length(f); !model.fields[f].is_steady())
        shortest_wave =
            std::min(shortest_wave, length > 0 && !dispersion.diffuses_across() ? length / 2 : size / 10);
    const double least_k2 = std::pow(M_PI / diameter, 2);
    const double largest_k2 = std::pow(std::max(shortest_wave, 1e-4 * size), -2);
    const double rate = dispersion.fastest_rate(uniform, least_k2, largest_k2, least_rate);
    if (rate == 0)
      continue;
    room += volume / volume_of_wave(space, 2 * shortest_wave);
    found.push_back({c, rate, leading_field(dispersion, uniform, least_k2, largest_k2, rate)});
  }
  return parallel::sum(room) >= least_room ? found : std::vector<UnstableCell>();
}

} // namespace phasefield
