#include <phasefield/diagnostics/pinning_check.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/diagnostics/pinning.h>

#include <utility>

namespace phasefield {
namespace {

/// Of the force of an interface's curvature: with more pinning than this, parts of it stop.
constexpr double tolerated_pinning = 0.5;
/// In widths of the interface: a domain is too thin for curvature below the first. The last relaxation of a
/// sound run may move interfaces by the second under a weak force.
constexpr double thin_width = 8;
constexpr double tolerated_drift = 0.02;
/// Weighted with the change, the profile's slope is 2/3 of its steepest if the interfaces move, and less if
/// the phases relax.
constexpr double least_mean_slope = 0.5;
/// A field has formed its phases once it spans this share of their difference.
constexpr double formed_share = 0.8;
/// A front passes over a pinning force of this share of its drive, and loses half its square in speed.
constexpr double pinning_beside_drive = 0.05;

/// In the units of `pinning_force`: the difference between the phases' energies, if nothing can balance it.
double steady_drive(const Model &model, std::size_t f, const Phases &phases) {
  const Field &field = model.fields[f];
  if (field.equation != Equation::allen_cahn || field.has_fixed_integral || !field.source.is_zero() ||
      !field.current.empty() || model.elasticity ||
      model.bulk_energy().derivative(field.name).variables() != std::set{field.name})
    return 0;
  return 3 * std::abs(phases.potential) * std::pow(phases.interface_width, 2) /
         (phases.kappa * (phases.high - phases.low));
}

/// Of the whole body. A line without a symmetry has no room for curvature, as a thin strip has none.
double least_width(const Domain &domain) {
  Point widths = difference(domain.bounds.upper, domain.bounds.lower);
  if (domain.symmetry != Symmetry::none)
    widths[0] = 2 * domain.bounds.upper[0];
  else if (domain.dimension == 1)
    return 0;
  return *std::min_element(widths.begin(), widths.begin() + domain.n_coordinates());
}

} // namespace

void PinningCheck::expect(const Discretization &discretization,
                          const std::vector<std::optional<Phases>> &phases, double cell_size) {
  const int degree = discretization.space.reference().degree;
  expected.clear();
  for (std::size_t f = 0; f < phases.size(); ++f)
    if (phases[f] && phases[f]->kappa > 0 && !discretization.model.fields[f].exact_solution) {
      const Phases &own = *phases[f];
      const double size = cell_size / own.interface_width;
      const std::array forces{pinning_force(own.profile, degree, size),
                              pinning_force(own.profile, degree, size / 2)};
      if (forces[0] >= pinning_beside_drive * steady_drive(discretization.model, f, own))
        expected.push_back({f, own.low, own.high, own.interface_width, own.kappa, forces});
    }
}

double PinningCheck::area(const Discretization &discretization, const Interfaces &interfaces,
                          const Vector &state) {
  const double *u = discretization.field(state, interfaces.field);
  Vector squares(discretization.n_nodes());
  discretization.laplacian().add_product(1, u, squares.data());
  for (std::size_t i = 0; i < squares.size(); ++i)
    squares[i] *= u[i];
  // Across tanh(x / w), the square of the slope integrates to 4 / (3 w).
  return parallel::sum(weighted_sum(discretization.space.mass(), squares.data())) * 3 * interfaces.width /
         std::pow(interfaces.high - interfaces.low, 2);
}

std::optional<PinningCheck::Finding> PinningCheck::observe_curvature(const Discretization &discretization,
                                                                     double time, const Vector &state) const {
  const Space &space = discretization.space;
  const std::vector<Range> ranges = field_ranges(discretization, state);
  for (const Interfaces &interfaces : expected) {
    const double *u = discretization.field(state, interfaces.field);
    Vector volumes(2);
    for (std::size_t i = 0; i < space.size(); ++i)
      volumes[u[i] > (interfaces.low + interfaces.high) / 2 ? 1 : 0] += space.mass()[i];
    parallel::sum(volumes);
    const int body_dimension = space.domain().dimension + space.domain().radial_power();
    const double radius =
        body_dimension * std::min(volumes[0], volumes[1]) / area(discretization, interfaces, state);
    // A pattern that is still faint has little area, and any radius.
    const double size = std::min(radius, least_width(space.domain()) / 2) / interfaces.width;
    if (ranges[interfaces.field].width() > formed_share * (interfaces.high - interfaces.low) &&
        interfaces.pinning_forces[0] * size > tolerated_pinning)
      return Finding{text("at t = ", time, " the interfaces of ",
                          discretization.model.fields[interfaces.field].name, " have a radius of about ",
                          rounded(size * interfaces.width), ", and are so flat that the mesh may pin them"),
                     interfaces.pinning_forces[1] * size > tolerated_pinning / 4 ? 2U : 1U};
  }
  return {};
}

std::optional<PinningCheck::Finding> PinningCheck::observe_step(const Discretization &discretization,
                                                                const FieldScales &scales,
                                                                const History<Vector> &history,
                                                                double free_energy) {
  const std::optional<double> energy_before = std::exchange(last_energy, free_energy);
  // With several fields, the energy does not say which of them released it.
  if (!energy_before || history.size() < 2 || expected.empty() || discretization.model.fields.size() > 1)
    return {};
  const Interfaces &interfaces = expected.front();
  const double gap = interfaces.high - interfaces.low;
  if (least_width(discretization.space.domain()) > thin_width * interfaces.width ||
      scales.latest.front().width() < formed_share * gap)
    return {};

  const double *after = discretization.field(history.levels.back(), 0);
  const double *before = discretization.field(history.levels[history.size() - 2], 0);
  Vector sums(3);
  for (std::size_t i = 0; i < discretization.n_nodes(); ++i) {
    const double volume = discretization.space.mass()[i] * (after[i] - before[i]) / gap;
    const double slope = 4 * (after[i] - interfaces.low) * (interfaces.high - after[i]) / (gap * gap);
    sums[0] += volume;
    sums[1] += std::abs(volume);
    sums[2] += std::abs(volume) * slope;
  }
  parallel::sum(sums);
  const double swept_volume = sums[1];
  const Field &field = discretization.model.fields.front();
  const bool is_forced = field.equation == Equation::cahn_hilliard
                             ? std::abs(sums[0]) > 1e-3 * swept_volume
                             : !field.source.is_zero() || !field.flux.entries.empty();
  const double tension = interfaces.kappa * gap * gap / (3 * interfaces.width);
  if (is_forced || !field.current.empty() || sums[2] < least_mean_slope * swept_volume ||
      std::abs(free_energy - *energy_before) >=
          interfaces.pinning_forces[0] * tension / interfaces.width * swept_volume)
    return {};
  drift += swept_volume / area(discretization, interfaces, history.levels.back()) / interfaces.width;
  if (!(drift > tolerated_drift))
    return {};
  return Finding{
      text("at t = ", history.times.back(), " the flat interfaces of ", field.name,
           " move under a force that is weaker than that of the mesh, which may pin or shift them"),
      1};
}

} // namespace phasefield
