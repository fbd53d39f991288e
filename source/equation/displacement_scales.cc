#include <phasefield/equation/displacement_scales.h>

#include <phasefield/base/parallel.h>
#include <phasefield/equation/field_scales.h>
#include <phasefield/model/elasticity.h>

namespace phasefield {
namespace {

constexpr double least_share = 0.01;

Expression squared_misfit(const Elasticity &elasticity) {
  Expression sum;
  for (std::size_t k = 0; k < voigt_names.size(); ++k)
    sum = sum + pow(elasticity.eigenstrain[k] - elasticity.mean_strain[k], 2);
  return sum;
}

} // namespace

DisplacementScales::DisplacementScales(const Model &model)
    : misfit({squared_misfit(*model.elasticity)}, model.field_names()) {}

Vector DisplacementScales::of(const Discretization &discretization, double time, const Vector &state) const {
  const Elasticity &elasticity = *discretization.model.elasticity;
  const std::size_t n = discretization.n_nodes();
  const double diameter = discretization.space.domain().diameter();
  Vector squares(n);
  misfit.evaluate(discretization.space.coordinates(), time, discretization.fields(state), {squares.data()});
  double strain = std::sqrt(parallel::max(std::max(range_of(squares.data(), n).highest, 0.)));
  const std::vector<Range> ranges = block_ranges(discretization, discretization.displacement(state));
  double range = 0;
  for (int c = 0; c < elasticity.n_components; ++c)
    if (elasticity.is_radial(c))
      strain = std::max(strain, ranges[c].magnitude());
    else // A body that is carried along is not strained, but for rounding.
      range = std::max({range, ranges[c].width(), 1e-3 * ranges[c].magnitude()});
  Vector scales(elasticity.n_components, std::max(range, least_share * strain * diameter));
  if (elasticity.is_radial(0))
    scales[0] = std::max(strain, range / diameter);
  return scales;
}

double DisplacementScales::strain(const Discretization &discretization, double time,
                                  const Vector &state) const {
  const double scale = of(discretization, time, state)[0];
  return discretization.model.elasticity->is_radial(0) ? scale
                                                       : scale / discretization.space.domain().diameter();
}

void DisplacementScales::append(const Discretization &discretization, double time, const Vector &state,
                                std::vector<const double *> &blocks, Vector &scales) const {
  for (const double *block : discretization.displacement(state))
    blocks.push_back(block);
  for (const double scale : of(discretization, time, state))
    scales.push_back(scale);
}

} // namespace phasefield
