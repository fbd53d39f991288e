#include <phasefield/equation/diffusion_preconditioner.h>

#include <phasefield/base/parallel.h>

namespace phasefield {
namespace {

/// A wider range of m / m_0 would only make the preconditioner worse where the diffusivity starts.
constexpr double min_ratio = 1e-4;
/// Of m_0, which must be positive.
constexpr double min_diffusivity = 1e-10;

} // namespace

template <typename Number>
DiffusionPreconditioner<Number>::DiffusionPreconditioner(const Discretization &discretization,
                                                         const PreconditionerSource<Number> &source)
    : discretization(discretization), source(source) {}

template <typename Number>
void DiffusionPreconditioner<Number>::set_diffusivity(const std::optional<CellValues> &diffusivity) {
  if (!inverse)
    inverse = source.plain();
  in_cells = diffusivity ? &*diffusivity : nullptr;
  if (!in_cells)
    return;
  at_nodes = discretization.quadrature().local_means(*in_cells);
  built.resize(at_nodes.size(), 1);
  Vector extremes{std::numeric_limits<double>::lowest(), 0};
  for (std::size_t i = 0; i < at_nodes.size(); ++i) {
    at_nodes[i] += min_diffusivity;
    extremes[0] = std::max(extremes[0], -at_nodes[i] / built[i]);
    extremes[1] = std::max(extremes[1], at_nodes[i] / built[i]);
  }
  parallel::max(extremes);
  smallest_ratio = std::max(-extremes[0] / extremes[1], min_ratio);
  for (std::size_t i = 0; i < at_nodes.size(); ++i)
    at_nodes[i] = std::max(at_nodes[i], smallest_ratio * extremes[1] * built[i]);
}

template <typename Number>
void DiffusionPreconditioner<Number>::rebuild() {
  CellValues positive = *in_cells;
  for (double &value : positive)
    value += min_diffusivity;
  built = discretization.quadrature().local_means(positive);
  inverse.reset();
  const DiffusionProblem problem = discretization.diffusion_problem(std::move(positive));
  inverse = source.for_problem(problem)();
  scaled.assign(problem.laplacian->array_size(), 0);
  result = scaled;
  was_rebuilt = true;
}

template <typename Number>
void DiffusionPreconditioner<Number>::set_shift(const Array &rho) {
  if (!was_rebuilt)
    return inverse->set_shift(rho);
  for (std::size_t i = 0; i < built.size(); ++i)
    scaled[i] = static_cast<Number>(built[i] * rho[i]);
  inverse->set_shift(scaled);
}

template <typename Number>
void DiffusionPreconditioner<Number>::set_shift(double rho) {
  if (was_rebuilt)
    set_shift(Array(built.size(), static_cast<Number>(rho)));
  else
    inverse->set_shift(rho);
}

template <typename Number>
void DiffusionPreconditioner<Number>::apply(const Number *right_hand_side, Number *solution) {
  if (!was_rebuilt)
    return inverse->apply(right_hand_side, solution);
  for (std::size_t i = 0; i < built.size(); ++i)
    scaled[i] = static_cast<Number>(built[i] * right_hand_side[i]);
  inverse->apply(scaled.data(), result.data());
  std::copy_n(result.begin(), built.size(), solution);
}

template class DiffusionPreconditioner<float>;
template class DiffusionPreconditioner<double>;

} // namespace phasefield
