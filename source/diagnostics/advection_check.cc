#include <phasefield/diagnostics/advection_check.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/formula/graph.h>
#include <phasefield/scheme/differences.h>

namespace phasefield {
namespace {

constexpr int steps_between_looks = 10;
/// The logarithm of an amplification that brings the errors of the steps into sight.
constexpr double noticeable_gain = 5;
constexpr double wavenumber_ratio = 1.2;

} // namespace

AdvectionCheck::AdvectionCheck(const Model &model) {
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    const Field &field = model.fields[f];
    Expression square;
    for (const Expression &component : field.current)
      square = square + pow(component.derivative(field.name) / field.capacity, 2);
    if (field.is_steady() || square.is_zero())
      continue;
    const auto integral_of = [&](const Expression &formula) {
      return Integral(model.in_domain(formula), FieldLayout(model));
    };
    std::array<Expression, 3> damping{
        0, (field.diffusivity + field.diffusivity_in_current(field)) / field.capacity, 0};
    const std::size_t first = field.equation == Equation::cahn_hilliard ? 1 : 0;
    const Expression hessian = model.bulk_energy().derivative(field.name).derivative(field.name);
    damping[first] = damping[first] + field.mobility * graph::apply(graph::Operation::abs, {hessian});
    damping[first + 1] = damping[first + 1] + field.mobility * model.gradient_stiffness(f, f);
    fields.push_back({f,
                      integral_of(square),
                      {integral_of(damping[0]), integral_of(damping[1]), integral_of(damping[2])}});
  }
}

void AdvectionCheck::observe(const Discretization &discretization, const Integrator<Vector> &integrator,
                             Log &log) {
  const auto &progress = integrator.progress;
  if (fields.empty() || progress.steps % steps_between_looks != 0 || progress.last_order <= 2)
    return;
  const Vector at_rest(integrator.solution().size());
  StateOperands operands(discretization, integrator.solution(), at_rest);
  const auto mean_of = [&](const Integral &integral) {
    return parallel::sum(integral.local_part(operands, integrator.time())) / discretization.space.volume();
  };
  const double step = progress.last_step_size;
  for (Carried &carried : fields) {
    const double speed = std::sqrt(mean_of(carried.speed_squared));
    polynomial::Polynomial damping;
    for (const Integral &part : carried.damping)
      damping.push_back(mean_of(part));
    double factor = 0;
    const double largest = std::sqrt(discretization.laplacian().lambda);
    for (double k = 2 * std::sqrt(discretization.lowest_eigenvalue()); k < largest; k *= wavenumber_ratio)
      factor = std::max(factor, amplification(progress.last_order, integrator.settings().beta,
                                              {-polynomial::value(damping, k * k) * step, speed * k * step}));
    carried.gain = std::max(carried.gain + steps_between_looks * std::log(factor), 0.);
    if (carried.gain < noticeable_gain)
      continue;
    log.warn(
        text("by t = ", integrator.time(), " the steps of order ", progress.last_order,
             " may have amplified ripples of ", discretization.model.fields[carried.field].name,
             ", which its current carries and too little diffusion damps; set Time/Order = 2, or shorten "
             "the steps"));
    fields.clear();
    return;
  }
}

} // namespace phasefield
