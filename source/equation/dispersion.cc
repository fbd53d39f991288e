#include <phasefield/equation/dispersion.h>

#include <phasefield/formula/graph.h>
#include <phasefield/model/elastic_energy.h>
#include <phasefield/model/operands.h>

#include <utility>

namespace phasefield {
namespace {

/// Between the squares of successive wavenumbers. The rate of a spinodal is then at most 3 % low.
constexpr double wavenumber_ratio = 1.41;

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

} // namespace

Dispersion::Dispersion(const Model &model) : model(model), n(model.fields.size()), entries(n_parts * n * n) {
  const Expression energy = model.bulk_energy();
  const std::optional<ElasticEnergy> elastic =
      model.elasticity ? std::optional<ElasticEnergy>(*model.elasticity) : std::nullopt;
  for (std::size_t f = 0; f < n; ++f) {
    const Field &field = model.fields[f];
    const Expression slope = energy.derivative(field.name);
    for (std::size_t other = 0; other < n; ++other) {
      const Field &second = model.fields[other];
      if (other <= f && (field.follows_energy() || second.follows_energy())) {
        set(hessian, f, other,
            slope.derivative(second.name) +
                (elastic ? elastic->hessian_at_constant_stress(field.name, second.name) : 0));
        if (field.has_gradient_energy && second.has_gradient_energy &&
            (other == f || holds_gradient(model.energy) || holds_gradient(field.gradient_coefficient) ||
             holds_gradient(second.gradient_coefficient)))
          set(stiffness, f, other, model.gradient_stiffness(f, other));
      }
      set(source, f, other, SplitSum(field.source).without_gradients.derivative(second.name));
      const Expression by_current = field.diffusivity_in_current(second);
      has_cross_diffusion = has_cross_diffusion || !by_current.is_zero();
      set(diffusion, f, other, other == f ? field.diffusivity + by_current : by_current);
    }
    Expression bound = graph::apply(graph::Operation::max, {field.mobility, 0});
    for (const auto &[other, cross] : field.cross_mobilities)
      bound = bound + graph::apply(graph::Operation::abs, {cross});
    set(mobility, f, f, bound);
    set(capacity, f, f, field.is_steady() ? Expression() : field.capacity);
  }
  has_no_reaction = has_no_reaction && !has_cross_diffusion;
}

std::size_t Dispersion::index(Part part, std::size_t row, std::size_t column) const {
  const bool is_mirrored = (part == hessian || part == stiffness) && column > row;
  return part * n * n + (is_mirrored ? column * n + row : row * n + column);
}

void Dispersion::set(Part part, std::size_t row, std::size_t column, const Expression &typed) {
  const Expression formula = at_rest(typed, model.field_names());
  if (const std::optional<double> constant = formula.constant_value())
    entries[index(part, row, column)] = *constant;
  else {
    varying.push_back(formula);
    targets.push_back(index(part, row, column));
  }
  if ((part == hessian || part == source) && !formula.is_zero()) {
    has_no_reaction = false;
    has_varying_reaction = has_varying_reaction || !formula.constant_value();
    has_forcing = has_forcing || part == source;
  }
}

void Dispersion::load(const std::vector<Vector> &values, std::size_t point) {
  for (std::size_t k = 0; k < targets.size(); ++k)
    entries[targets[k]] = values[k][point];
}

double Dispersion::metric(std::size_t f, double k2) const {
  return entry(mobility, f, f) * (model.fields[f].equation == Equation::cahn_hilliard ? k2 : 1);
}

double Dispersion::coupling(std::size_t i, std::size_t j, double k2, double k2_of_metric) const {
  const auto effect = [&](std::size_t on, std::size_t of) {
    const double direct = entry(source, on, of) - k2 * entry(diffusion, on, of);
    return model.fields[of].follows_energy()
               ? direct
               : direct - metric(on, k2_of_metric) * (entry(hessian, on, of) + k2 * entry(stiffness, on, of));
  };
  if (i == j)
    return effect(i, i);
  const double product = effect(i, j) * effect(j, i);
  return product > 0 ? std::copysign(std::sqrt(product), effect(i, j)) : 0;
}

template <typename Matrix>
bool Dispersion::is_semidefinite(const Fields &fields, const Matrix &matrix) {
  const std::size_t size = fields.size();
  if (size == 1)
    return !(matrix(fields[0], fields[0]) < 0);
  work.resize(size * size);
  for (std::size_t i = 0; i < size; ++i)
    for (std::size_t j = 0; j <= i; ++j)
      work[i * size + j] = matrix(fields[i], fields[j]);
  return is_positive_semidefinite(work, size);
}

bool Dispersion::is_plainly_stable(const Fields &fields) {
  const auto in_gradient_flow = [&](std::size_t i, std::size_t j) {
    return model.fields[i].follows_energy() && model.fields[j].follows_energy() ? entry(hessian, i, j) : 0;
  };
  return fields.empty() || (!has_cross_diffusion && is_semidefinite(fields, in_gradient_flow) &&
                            (!has_forcing || is_semidefinite(fields, [&](std::size_t i, std::size_t j) {
                              return -coupling(i, j, 0, 1);
                            })));
}

bool Dispersion::is_slower(const Fields &fields, double k2, double rate) {
  return is_semidefinite(fields, [&](std::size_t i, std::size_t j) {
    return (i == j ? rate * entry(capacity, i, i) : 0) - coupling(i, j, k2, k2) +
           std::sqrt(metric(i, k2)) * std::sqrt(metric(j, k2)) *
               (entry(hessian, i, j) + k2 * entry(stiffness, i, j));
  });
}

double Dispersion::rate_of_one_field(std::size_t f, double least_k2, double largest_k2) const {
  // C times the rate is a polynomial of degree 2 in k^2, with these coefficients.
  std::array<double, 3> by_power{entry(source, f, f), -entry(diffusion, f, f), 0};
  const int power = model.fields[f].equation == Equation::cahn_hilliard ? 1 : 0;
  by_power[power] -= entry(mobility, f, f) * entry(hessian, f, f);
  by_power[power + 1] -= entry(mobility, f, f) * entry(stiffness, f, f);
  double largest = by_power[0];
  const double peak = by_power[2] < 0 ? -by_power[1] / (2 * by_power[2]) : least_k2;
  if (least_k2 <= largest_k2)
    for (const double k2 : {std::clamp(peak, least_k2, largest_k2), largest_k2})
      largest = std::max(largest, by_power[0] + k2 * (by_power[1] + k2 * by_power[2]));
  return largest / entry(capacity, f, f);
}

double Dispersion::fastest_rate(const Fields &fields, double least_k2, double largest_k2, double least_rate) {
  if (fields.size() == 1 && model.fields[fields[0]].follows_energy() &&
      entry(capacity, fields[0], fields[0]) > 0) {
    const double rate = rate_of_one_field(fields[0], least_k2, largest_k2);
    return rate > least_rate && std::isfinite(rate) ? rate : 0;
  }
  const bool has_steady =
      std::any_of(fields.begin(), fields.end(), [&](std::size_t f) { return model.fields[f].is_steady(); });
  double rate = least_rate;
  // A steady field may have no answer to a uniform change.
  for (double k2 = has_steady ? least_k2 : 0; k2 <= largest_k2;
       k2 = std::max(wavenumber_ratio * k2, least_k2)) {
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

double Dispersion::length(std::size_t f) const {
  const double reaction = std::abs(entry(source, f, f));
  if (!model.fields[f].follows_energy())
    return entry(diffusion, f, f) > 0 ? std::sqrt(entry(diffusion, f, f) / reaction) : 0;
  const double own_mobility = model.fields[f].equation == Equation::allen_cahn ? entry(mobility, f, f) : 0;
  const double kappa = entry(stiffness, f, f);
  return kappa > 0 ? std::sqrt(kappa / (std::abs(entry(hessian, f, f)) +
                                        (own_mobility > 0 ? reaction / own_mobility : 0)))
                   : 0;
}

double Dispersion::own_growth(std::size_t f) const {
  return model.fields[f].is_steady()
             ? std::numeric_limits<double>::lowest()
             : (entry(source, f, f) - entry(mobility, f, f) * entry(hessian, f, f)) / entry(capacity, f, f);
}

} // namespace phasefield
