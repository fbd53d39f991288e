#include <phasefield/model/elastic_energy.h>

#include <phasefield/formula/graph.h>
#include <phasefield/model/operands.h>

#include <algorithm>

namespace phasefield {
namespace {

using Matrix = std::vector<std::vector<Expression>>;

/// Of its diagonal entry: a smaller pivot is a zero that was rounded.
constexpr double least_pivot_share = 1e-12;

/// From a tensor's component to Voigt's.
double shear_factor(int k) {
  return k < 3 ? 1 : 2;
}

Expression smaller(const Expression &a, const Expression &b) {
  return graph::apply(graph::Operation::min, {a, b});
}

Expression dot(const Voigt &a, const Voigt &b) {
  Expression sum;
  for (std::size_t k = 0; k < a.size(); ++k)
    sum = sum + a[k] * b[k];
  return sum;
}

Voigt product(const VoigtMatrix &matrix, const Voigt &vector) {
  Voigt result;
  std::transform(matrix.begin(), matrix.end(), result.begin(),
                 [&](const Voigt &row) { return dot(row, vector); });
  return result;
}

Voigt derivative(Voigt vector, const std::string &variable) {
  for (Expression &component : vector)
    component = component.derivative(variable);
  return vector;
}

VoigtMatrix derivative(VoigtMatrix matrix, const std::string &variable) {
  for (Voigt &row : matrix)
    row = derivative(row, variable);
  return matrix;
}

/// One step of Gauss's elimination in a symmetric matrix, which clears row and column k. That minimizes its
/// quadratic form over the variable k. Returns the row as it was.
template <typename Symmetric>
auto eliminate(Symmetric &matrix, std::size_t k) {
  auto row = matrix[k];
  for (std::size_t i = 0; i < row.size() && !row[k].is_zero(); ++i)
    for (std::size_t j = 0; j <= i; ++j)
      matrix[i][j] = matrix[j][i] = i == k || j == k ? 0
                                    : row[i].is_zero() || row[j].is_zero()
                                        ? matrix[i][j]
                                        : matrix[i][j] - row[i] * row[j] / row[k];
  return row;
}

/// The strain that the unknowns make.
Voigt strain_of_unknowns(const Elasticity &elasticity) {
  Voigt strain;
  for (int c = 0; c < elasticity.n_components; ++c)
    for (int d = 0; d < elasticity.n_components; ++d) {
      const Expression slope =
          Expression::variable(variable_name(Elasticity::unknown_name(c), gradient_operand(d)));
      Expression &sum = strain[voigt_index(c, d)];
      sum = sum + (elasticity.is_radial(c) ? Expression::variable("x") * slope : slope);
    }
  // The hoop strain w is u_x / x, so du_x/dx = w + x dw/dx.
  for (int k = 0; k < 3 && elasticity.radial_power > 0; ++k)
    if (k != 1 || elasticity.radial_power == 2)
      strain[k] = strain[k] + Expression::variable(Elasticity::unknown_name(0));
  return strain;
}

} // namespace

ElasticEnergy::ElasticEnergy(const Elasticity &elasticity)
    : elasticity(elasticity), stiffness(elasticity.stiffness) {
  const Voigt strain = strain_of_unknowns(elasticity);
  std::vector<std::pair<int, Voigt>> relaxed;
  for (int k = 0; k < 6; ++k) {
    is_strained[k] = !strain[k].is_zero();
    eigenstrain[k] = shear_factor(k) * elasticity.eigenstrain[k];
    elastic_strain[k] = strain[k] + shear_factor(k) * elasticity.mean_strain[k] - eigenstrain[k];
    if (elasticity.is_plane_stress && !is_strained[k])
      relaxed.emplace_back(k, eliminate(stiffness, k));
  }
  for (auto step = relaxed.rbegin(); step != relaxed.rend(); ++step) {
    const auto &[k, row] = *step;
    elastic_strain[k] = 0;
    if (!row[k].is_zero())
      elastic_strain[k] = -dot(row, elastic_strain) / row[k];
  }
}

Voigt ElasticEnergy::stress() const {
  return product(stiffness, elastic_strain);
}

Expression ElasticEnergy::density() const {
  Expression sum;
  for (int i = 0; i < 6; ++i) {
    sum = sum + stiffness[i][i] / 2 * pow(elastic_strain[i], 2);
    for (int j = 0; j < i; ++j)
      sum = sum + stiffness[i][j] * (elastic_strain[i] * elastic_strain[j]);
  }
  return sum;
}

Expression ElasticEnergy::displacement(int c) const {
  return elasticity.displacement_from(
      c, c < elasticity.n_components ? Expression::variable(Elasticity::unknown_name(c)) : 0);
}

Expression ElasticEnergy::body_force_energy() const {
  Expression sum;
  for (std::size_t c = 0; c < elasticity.body_force.size(); ++c)
    sum = sum - elasticity.body_force[c] * displacement(static_cast<int>(c));
  return sum;
}

std::vector<std::pair<const BoundaryData::Entry *, Expression>> ElasticEnergy::traction_energies() const {
  std::vector<std::pair<const BoundaryData::Entry *, Expression>> energies;
  for (int c = 0; c < elasticity.n_components; ++c)
    for (const BoundaryData::Entry &entry : elasticity.traction[c].entries)
      energies.emplace_back(&entry, -entry.formula * displacement(c));
  return energies;
}

Expression ElasticEnergy::output(const std::string &name) const {
  for (int c = 0; c < 3; ++c)
    if (name == std::string("displacement_") + "xyz"[c])
      return displacement(c);
  for (int k = 0; k < 6; ++k) {
    if (name == std::string("strain_") + voigt_names[k])
      return (elastic_strain[k] + eigenstrain[k]) / shear_factor(k);
    if (name == std::string("stress_") + voigt_names[k])
      return stress()[k];
  }
  return density();
}

Expression ElasticEnergy::least_pivot() const {
  const VoigtMatrix &given = elasticity.stiffness;
  VoigtMatrix rest = given;
  std::optional<Expression> least;
  for (int k = 0; k < 6; ++k)
    if (is_strained[k] || !std::all_of(given[k].begin(), given[k].end(), std::mem_fn(&Expression::is_zero))) {
      Expression pivot = eliminate(rest, k)[k] - least_pivot_share * given[k][k];
      if (pivot.constant_value().value_or(1) <= 0)
        return pivot;
      least = smaller(least.value_or(pivot), pivot);
    }
  return least.value_or(0);
}

Expression ElasticEnergy::hessian_of_softest_wave(const std::string &field) const {
  const int n = elasticity.n_components;
  const Voigt misfit = derivative(eigenstrain, field);
  std::optional<Expression> least;
  // The normals have components of -1, 0 and 1. Past the middle of their list, they only change sign.
  for (int number = 0; number < std::array{1, 4, 13}.at(n - 1); ++number) {
    // The strain of a wave of each component of the displacement, and then the misfit.
    std::vector<Voigt> strains(n);
    for (int d = 0, digits = number; d < n; ++d, digits /= 3)
      for (int c = 0; c < n; ++c)
        strains[c][voigt_index(c, d)] = digits % 3 - 1;
    strains.push_back(misfit);
    Matrix energy(n + 1, std::vector<Expression>(n + 1));
    for (int i = 0; i <= n; ++i)
      for (int j = 0; j <= i; ++j)
        energy[i][j] = energy[j][i] = dot(strains[i], product(stiffness, strains[j]));
    for (int c = 0; c < n; ++c)
      eliminate(energy, c);
    least = smaller(least.value_or(energy[n][n]), energy[n][n]);
  }
  return least.value_or(0);
}

/// With primes for the derivatives by the two fields and d = e - e0, it is
///
///   d C'' d / 2 - (C d) . e0'' - (C' d) C^-1 (C' d).
Expression ElasticEnergy::hessian_at_constant_stress(const std::string &field,
                                                     const std::string &other) const {
  const VoigtMatrix slope = derivative(stiffness, field);
  Expression sum = dot(elastic_strain, product(derivative(slope, other), elastic_strain)) / 2 -
                   dot(stress(), derivative(derivative(eigenstrain, field), other));
  Voigt first = product(slope, elastic_strain);
  Voigt second = product(derivative(stiffness, other), elastic_strain);
  VoigtMatrix rest = stiffness;
  for (int k = 0; k < 6; ++k)
    if (const Voigt row = eliminate(rest, k); !row[k].is_zero()) {
      sum = sum - first[k] / row[k] * second[k];
      for (int i = k + 1; i < 6; ++i) {
        first[i] = first[i] - row[i] / row[k] * first[k];
        second[i] = second[i] - row[i] / row[k] * second[k];
      }
    }
  return sum;
}

Expression ElasticEnergy::hessian_of_clamped_misfit(const std::string &field) const {
  const Voigt misfit = derivative(eigenstrain, field);
  return dot(misfit, product(stiffness, misfit));
}

Expression ElasticEnergy::largest_force(const std::string &field, const Expression &strain) const {
  const Voigt stress = product(stiffness, derivative(eigenstrain, field));
  Expression squares;
  for (const Voigt &row : derivative(stiffness, field))
    squares = squares + dot(row, row);
  return sqrt(dot(stress, stress)) * strain + sqrt(squares) * strain * strain / 2;
}

} // namespace phasefield
