#include <phasefield/equation/displacement_scaling.h>

#include <phasefield/base/parallel.h>
#include <phasefield/equation/field_scales.h>
#include <phasefield/model/elasticity.h>

namespace phasefield {
namespace {

/// Beside fields: the least unit over the displacement's size, which keeps clear of overflow.
constexpr double least_unit_share = 1e-8;
/// Beside fields, a large correction of the displacement must not excuse an error in theirs.
constexpr double coupled_norm_weight = 1e-4;
/// The width of an interface, in the least distances between nodes.
constexpr double interface_spacings = 10;

double magnitude_of(const double *values, std::size_t n) {
  return n > 0 ? range_of(values, n).magnitude() : 0;
}

/// The largest on any rank. They are in the units of the displacement, even for a radial unknown.
struct Magnitudes {
  double modulus;
  double stress;
  double displacement;
  /// A mean, and not the largest.
  double load;
};

Magnitudes magnitudes_of(const StepOperator &step) {
  const Discretization &discretization = step.discretization;
  const Space &space = discretization.space;
  const Vector loads = nodal_loads(discretization, step.coefficients);
  Vector largest(3);
  double load = 0;
  for (int c = 0; c < discretization.layout.n_components(); ++c) {
    const std::size_t block = discretization.layout.displacement_block(c);
    const bool is_radial = discretization.model.elasticity->is_radial(c);
    // A radial unknown is itself a strain, and its derivatives come with a factor of the radius.
    const auto is_strain = [&](int kind) { return is_radial == (kind == 0); };
    const double length = is_radial ? space.domain().diameter() : 1;
    const FormCoefficients::CellTerm &term = step.coefficients.cell_terms[block].front();
    for (const FormCoefficients::CellTerm::Derivative &derivative : term.derivatives)
      for (const auto &[test, trial, values] : derivative.coefficients.terms)
        if (derivative.block == block && test == trial && is_strain(test))
          largest[0] = std::max(largest[0], magnitude_of(values.data(), values.size()));
    for (int kind = 0; kind < n_derivative_kinds; ++kind)
      if (is_strain(kind))
        largest[1] =
            std::max(largest[1], magnitude_of(term.integrand[kind].data(), term.integrand[kind].size()));
    largest[2] =
        std::max(largest[2], length * magnitude_of(discretization.block(step.equation.implicit_value, block),
                                                   space.size()));
    for (std::size_t i = 0; i < space.size(); ++i)
      load += space.mass()[i] * std::abs(loads[c * space.size() + i]) / length;
  }
  parallel::max(largest);
  return {largest[0], largest[1], largest[2], parallel::sum(load) / space.volume()};
}

} // namespace

Vector nodal_loads(const Discretization &discretization, const FormCoefficients &coefficients) {
  const std::size_t n = discretization.n_nodes();
  Vector loads(discretization.layout.n_components() * n);
  for (int c = 0; c < discretization.layout.n_components(); ++c)
    for (const Linearization::NodalTerm &term :
         coefficients.linearization.equations[discretization.layout.displacement_block(c)].nodal_terms)
      if (term.value) {
        const FormCoefficients::Nodal &force = coefficients.nodal[*term.value];
        add_shift(force.is_constant ? -force.largest : -1, force.is_constant ? nullptr : &force.values, n,
                  loads.data() + c * n);
      }
  return loads;
}

void choose_displacement_scaling(const StepOperator &step, std::vector<BlockScaling> &scalings) {
  const Discretization &discretization = step.discretization;
  const double diameter = discretization.space.domain().diameter();
  const double lambda = discretization.laplacian().lambda;
  const Magnitudes found = magnitudes_of(step);
  const double size = std::max({found.displacement, found.stress / found.modulus * diameter,
                                found.load / found.modulus / discretization.lowest_eigenvalue()});
  const auto first = scalings.end() - discretization.layout.n_components();
  const bool is_alone = first == scalings.begin();
  double unit = is_alone ? size : least_unit_share * size;
  for (auto field = scalings.begin(); field != first; ++field)
    unit = std::max(unit, field->unit * std::sqrt(field->energy_stiffness / lambda / found.modulus));
  unit = unit > 0 ? unit : diameter;

  for (auto scaling = first; scaling != scalings.end(); ++scaling) {
    const bool is_radial = discretization.model.elasticity->is_radial(static_cast<int>(scaling - first));
    const double radius = !is_radial ? 1 : is_alone ? diameter : interface_spacings / std::sqrt(lambda);
    scaling->unit = unit / radius;
    scaling->magnitude = size / (is_radial ? diameter : 1);
    scaling->row_factor = 1 / (step.equation.b * found.modulus * lambda * unit * radius);
    scaling->norm_weight = is_alone ? 1 : coupled_norm_weight;
  }
}

} // namespace phasefield
