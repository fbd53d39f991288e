#include <phasefield/equation/local_stability.h>

#include <phasefield/base/parallel.h>

#include <numeric>

namespace phasefield {
namespace {

/// Cells are taken so many at a time, since many fields have a large Hessian.
constexpr std::size_t chunk_size = 256;
/// Between the squares of successive wavenumbers. The rate of a spinodal is then at most 3 % low.
constexpr double wavenumber_ratio = 1.41;
/// The unstable cells must fill this share of one crest of a wave.
constexpr double least_room = 0.5;

/// Of a symmetric matrix, of which it reads and overwrites the lower triangle. This is Cholesky's
/// elimination.
bool is_positive_semidefinite(Vector &matrix, std::size_t n) {
  for (std::size_t k = 0; k < n; ++k) {
    const double pivot = matrix[k * n + k];
    if (pivot < 0)
      return false;
    for (std::size_t i = k + 1; i < n; ++i) {
      if (matrix[i * n + k] == 0)
        continue;
      if (pivot == 0)
        return false;
      for (std::size_t j = k + 1; j <= i; ++j)
        matrix[i * n + j] -= matrix[i * n + k] / pivot * matrix[j * n + k];
    }
  }
  return true;
}

/// The linearized equations of a uniform state. A wave of number k obeys du/dt = (ds/du - G (f'' + kappa
/// k^2)) u, where G is M for Allen-Cahn and M k^2 for Cahn-Hilliard. The symmetric part of that matrix, in
/// the metric of G, bounds its growth, and does so exactly for a gradient flow.
class Dispersion {
public:
  Dispersion(const Model &model, bool has_source)
      : n(model.fields.size()), hessian(n * n), source(n * n), mobilities(n), model(model),
        has_source(has_source) {}

  /// A quick test, which most cells pass.
  bool is_plainly_stable(const std::vector<std::size_t> &fields) {
    return is_semidefinite(fields, [&](std::size_t i, std::size_t j) { return hessian[i * n + j]; }) &&
           (!has_source ||
            is_semidefinite(fields, [&](std::size_t i, std::size_t j) { return -coupling(i, j); }));
  }

  /// The largest rate, if it is above `least_rate`, and else 0.
  double fastest_rate(const std::vector<std::size_t> &fields, double least_k2, double largest_k2,
                      double least_rate) {
    double rate = least_rate;
    for (double k2 = 0; k2 <= largest_k2; k2 = std::max(wavenumber_ratio * k2, least_k2)) {
      if (is_slower(fields, k2, rate))
        continue;
      double too_slow = rate;
      for (double factor = 2; std::isfinite(rate) && !is_slower(fields, k2, rate); factor *= 2)
        too_slow = std::exchange(rate, factor * rate);
      while (std::isfinite(rate) && rate > 1.02 * too_slow) {
        const double middle = std::sqrt(rate) * std::sqrt(too_slow);
        (is_slower(fields, k2, middle) ? rate : too_slow) = middle;
      }
    }
    return rate > least_rate && std::isfinite(rate) ? rate : 0;
  }

  /// The length on which a field's instability would form.
  double length(std::size_t f) const {
    const double reaction = mobilities[f] > 0 && model.fields[f].equation == Equation::allen_cahn
                                ? std::abs(source[f * n + f]) / mobilities[f]
                                : 0;
    const double kappa = model.fields[f].gradient_coefficient;
    return kappa > 0 ? std::sqrt(kappa / (std::abs(hessian[f * n + f]) + reaction)) : 0;
  }

  /// Above zero if the field alone is unstable.
  double own_growth(std::size_t f) const { return source[f * n + f] - mobilities[f] * hessian[f * n + f]; }

  const std::size_t n;
  /// Its lower triangle.
  Vector hessian;
  Vector source;
  Vector mobilities;

private:
  /// The symmetric part of ds/du, in the units of the fields that make it least.
  double coupling(std::size_t i, std::size_t j) const {
    const double product = source[i * n + j] * source[j * n + i];
    return product > 0 ? std::copysign(std::sqrt(product), source[i * n + j]) : 0;
  }

  template <typename Matrix>
  bool is_semidefinite(const std::vector<std::size_t> &fields, const Matrix &entry) {
    const std::size_t size = fields.size();
    work.resize(size * size);
    for (std::size_t i = 0; i < size; ++i)
      for (std::size_t j = 0; j <= i; ++j)
        work[i * size + j] = entry(fields[i], fields[j]);
    return is_positive_semidefinite(work, size);
  }

  bool is_slower(const std::vector<std::size_t> &fields, double k2, double rate) {
    const auto metric = [&](std::size_t f) {
      return mobilities[f] * (model.fields[f].equation == Equation::cahn_hilliard ? k2 : 1);
    };
    return is_semidefinite(fields, [&](std::size_t i, std::size_t j) {
      return i == j ? rate + metric(i) * (hessian[i * n + i] + model.fields[i].gradient_coefficient * k2) -
                          source[i * n + i]
                    : std::sqrt(metric(i) * metric(j)) * hessian[i * n + j] - coupling(i, j);
    });
  }

  const Model &model;
  bool has_source;
  Vector work;
};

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

} // namespace

Range range_in_cell(const Space &space, std::size_t cell, const Vector &ghosted) {
  Range range;
  const int *indices = space.nodes().indices_of(cell);
  for (int i = 0; i < space.reference().n_nodes; ++i)
    range = range.including({ghosted[indices[i]], ghosted[indices[i]]});
  return range;
}

LocalStability::LocalStability(const Model &model) : model(model) {
  std::vector<Expression> all;
  const auto add = [&](const Expression &formula, std::size_t row, std::size_t n_columns,
                       std::vector<Entry> &entries) {
    for (std::size_t column = 0; column < n_columns; ++column)
      if (const Expression entry = formula.derivative(model.fields[column].name); !entry.is_zero()) {
        entries.push_back({row, column});
        all.push_back(entry);
        has_varying_terms = has_varying_terms || !entry.constant_value();
      }
  };
  const std::size_t n = model.fields.size();
  for (std::size_t f = 0; f < n; ++f)
    add(model.energy.derivative(model.fields[f].name), f, f + 1, hessian_entries);
  for (std::size_t f = 0; f < n; ++f)
    add(model.fields[f].source, f, n, source_entries);
  is_always_stable = all.empty();
  for (const Field &field : model.fields)
    all.push_back(field.mobility);
  for (const Expression &formula : all)
    uses_position =
        uses_position || formula.depends_on("x") || formula.depends_on("y") || formula.depends_on("z");
  formulas = Formulas(all, model.field_names());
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
          std::ldexp(tree.volume, -domain.dimension * static_cast<int>(cell.level))};
}

std::vector<LocalStability::UnstableCell> LocalStability::unstable_cells(const Discretization &discretization,
                                                                         double time, const Vector &state,
                                                                         const Vector &small_changes,
                                                                         double least_rate) const {
  if (is_always_stable)
    return {};
  const Space &space = discretization.space;
  const Domain &domain = space.domain();
  const double diameter = domain.diameter();
  const std::size_t n = model.fields.size();
  const int middle = middle_node(space.reference());
  std::vector<Vector> ghosted;
  for (const double *field : discretization.fields(state))
    ghosted.push_back(space.nodes().with_ghosts(field));

  std::vector<Vector> values(n, Vector(chunk_size));
  std::vector<Vector> results(hessian_entries.size() + source_entries.size() + n, Vector(chunk_size));
  std::vector<const double *> inputs(n);
  std::vector<double *> outputs(results.size());
  std::transform(values.begin(), values.end(), inputs.begin(), [](Vector &each) { return each.data(); });
  std::transform(results.begin(), results.end(), outputs.begin(), [](Vector &each) { return each.data(); });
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
    formulas.evaluate(coordinates, time, inputs, outputs);
  };

  Dispersion dispersion(model, !source_entries.empty());
  const auto load = [&](std::size_t k) {
    auto result = results.begin();
    for (const auto &[row, column] : hessian_entries)
      dispersion.hessian[row * n + column] = (*result++)[k];
    for (const auto &[row, column] : source_entries)
      dispersion.source[row * n + column] = (*result++)[k];
    for (double &mobility : dispersion.mobilities)
      mobility = std::max((*result++)[k], 0.);
  };

  std::vector<std::size_t> all_fields(n);
  std::iota(all_fields.begin(), all_fields.end(), 0);
  std::vector<std::size_t> uniform;
  std::vector<UnstableCell> found;
  double room = 0;
  for (std::size_t c = 0; c < space.cells().size(); ++c) {
    if (c % chunk_size == 0)
      evaluate(c, std::min(chunk_size, space.cells().size() - c));
    load(c % chunk_size);
    if (dispersion.is_plainly_stable(all_fields))
      continue;
    const auto [size, volume] = size_of(domain, space.cells()[c]);
    uniform.clear();
    for (std::size_t f = 0; f < n; ++f)
      if (range_in_cell(space, c, ghosted[f]).width() *
              std::max(std::min(dispersion.length(f), diameter) / size, 1.) <=
          small_changes[f])
        uniform.push_back(f);
    if (dispersion.is_plainly_stable(uniform))
      continue;
    // Shorter waves than these are stable, or else no mesh of this size holds them.
    double shortest_wave = diameter;
    for (const std::size_t f : uniform)
      shortest_wave =
          std::min(shortest_wave, dispersion.length(f) > 0 ? dispersion.length(f) / 2 : size / 10);
    const double rate =
        dispersion.fastest_rate(uniform, std::pow(M_PI / diameter, 2),
                                std::pow(std::max(shortest_wave, 1e-4 * size), -2), least_rate);
    if (rate == 0)
      continue;
    room += volume / volume_of_wave(space, 2 * shortest_wave);
    found.push_back(
        {c, rate, *std::max_element(uniform.begin(), uniform.end(), [&](std::size_t a, std::size_t b) {
           return dispersion.own_growth(a) < dispersion.own_growth(b);
         })});
  }
  return parallel::sum(room) >= least_room ? found : std::vector<UnstableCell>();
}

} // namespace phasefield
