// How a `SemiDiscreteSystem` brings a state in line with its Dirichlet values.
//
// For a field with a potential that takes more than setting them. A held value is a constraint whose
// multiplier is the potential on the boundary, and a held potential makes the value there algebraic.

#include <phasefield/equation/semi_discrete_system.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/time/step_control.h>

namespace phasefield {
namespace {

constexpr int max_cg_iterations = 2000;
constexpr int max_passes = 100;
constexpr double tolerance = 1e-13;

using Mask = std::vector<bool>;

/// Conjugate gradients for the entries of x in the mask; the others are zero. The operator works on one or
/// more blocks, and must be symmetric with the mass as the weight.
Vector solve_within(const Mask &mask, const Vector &mass, const std::function<Vector(const Vector &)> &apply,
                    Vector residual) {
  const auto restrict_to_mask = [&](Vector &values) {
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = mask[i] ? values[i] : 0;
  };
  const auto product_of = [&](const Vector &a, const Vector &b) {
    double sum = 0;
    for (std::size_t i = 0; i < a.size(); ++i)
      sum += mass[i % mass.size()] * a[i] * b[i];
    return parallel::sum(sum);
  };
  restrict_to_mask(residual);
  Vector x(residual.size());
  Vector direction = residual;
  double square = product_of(residual, residual);
  const double target = tolerance * tolerance * square;
  for (int iteration = 0; iteration < max_cg_iterations && square > target; ++iteration) {
    Vector product = apply(direction);
    restrict_to_mask(product);
    const double curvature = product_of(direction, product);
    if (!(curvature > 0))
      break;
    add_scaled(x, square / curvature, direction, x);
    add_scaled(residual, -square / curvature, product, residual);
    const double before = std::exchange(square, product_of(residual, residual));
    add_scaled(residual, square / before, direction, direction);
  }
  return x;
}

Vector laplacian_of(const Discretization &discretization, const double *values) {
  Vector result(discretization.n_nodes());
  discretization.laplacian().add_product(1, values, result.data());
  return result;
}

/// The function that is zero outside the mask, and has this Laplacian inside it.
Vector with_laplacian(const Discretization &discretization, const Mask &mask, const Vector &wanted) {
  return solve_within(
      mask, discretization.space.mass(),
      [&](const Vector &x) { return laplacian_of(discretization, x.data()); }, wanted);
}

} // namespace

std::string SemiDiscreteSystem::impose_dirichlet(double time, const Vector *base, Vector &state) const {
  const Space &space = discretization->space;
  std::string error;
  for (std::size_t b = 0; b < form().equations.size(); ++b)
    for (const BoundaryData::Entry &entry : form().equations[b].dirichlet_entries()) {
      const std::vector<int> &nodes = discretization->boundary(entry).nodes;
      const Vector values = dirichlet_values.at(&entry).evaluate_at(nodes, space, time, {})[0];
      for (std::size_t k = 0; k < nodes.size(); ++k)
        if (std::isfinite(values[k]))
          discretization->block(state, b)[nodes[k]] =
              values[k] - (base ? discretization->block(*base, b)[nodes[k]] : 0);
        else
          error = text("the Dirichlet value of ", form().layout.blocks()[b].name, " is not finite at ",
                       point_text(space.position(nodes[k]), space.domain().n_coordinates()));
    }
  return error;
}

void SemiDiscreteSystem::restore_held_values(double time, Vector &state) const {
  if (dirichlet_values.empty())
    return;
  Vector held = state;
  impose_dirichlet(time, nullptr, held);
  for (std::size_t f = 0; f < model.fields.size(); ++f)
    if (!form().layout.potential_of(f))
      std::copy_n(discretization->field(held, f), discretization->n_nodes(), discretization->field(state, f));
}

std::vector<bool> SemiDiscreteSystem::closed_held_nodes(std::size_t field) const {
  const std::size_t block = form().layout.block_of(field);
  Mask is_held(discretization->n_nodes());
  for (const int node : discretization->dirichlet_nodes(form().equations[block]))
    is_held[node] = true;
  for (const int node : discretization->dirichlet_nodes(form().equations[block + 1]))
    is_held[node] = false;
  return is_held;
}

bool SemiDiscreteSystem::holds_conserved_value(std::size_t field) const {
  return form().layout.potential_of(field) &&
         !form().equations[form().layout.block_of(field)].dirichlet_entries().empty();
}

/// In the limit of a short step, a pulse of the potential on the boundary draws the mass from the nearest
/// nodes. Those that it would drain past a singularity give what they can, and pass the pulse on.
void SemiDiscreteSystem::draw_mass_to_boundary(std::size_t field, const Vector &before, Vector &state) const {
  const std::size_t n = discretization->n_nodes();
  Mask is_set = closed_held_nodes(field);
  const Vector imposed = state;
  double *u = discretization->field(state, field);
  Vector change(n);
  for (std::size_t i = 0; i < n; ++i)
    change[i] = is_set[i] ? u[i] - discretization->field(before, field)[i] : 0;
  const Vector jump = change;
  for (int pass = 0; pass < max_passes; ++pass) {
    const Vector moved =
        laplacian_of(*discretization, with_laplacian(*discretization, is_set, change).data());
    for (std::size_t i = 0; i < n; ++i)
      u[i] = discretization->field(imposed, field)[i] - jump[i] + moved[i];
    Vector confined = state;
    energy_domain.confine_guess(*discretization, imposed, confined);
    bool has_grown = false;
    for (std::size_t i = 0; i < n; ++i)
      if (const double allowed = discretization->field(confined, field)[i]; !is_set[i] && allowed != u[i]) {
        is_set[i] = has_grown = true;
        change[i] = allowed - discretization->field(imposed, field)[i];
      }
    if (!parallel::any(has_grown))
      return;
  }
}

/// Newton's method for the values at which the energy's derivative is the reservoir's potential.
bool SemiDiscreteSystem::match_reservoirs(double time, Vector &state) {
  const FieldLayout &layout = form().layout;
  const std::size_t n = discretization->n_nodes();
  Mask is_unknown(state.size());
  bool has_reservoir = false;
  for (std::size_t f = 0; f < layout.n_fields(); ++f)
    if (const std::optional<std::size_t> potential = layout.potential_of(f)) {
      has_reservoir = has_reservoir || !form().equations[*potential].dirichlet_entries().empty();
      for (const std::size_t block : {*potential, layout.block_of(f)})
        for (const int node : discretization->dirichlet_nodes(form().equations[block]))
          is_unknown[layout.block_of(f) * n + node] = block == *potential;
    }
  const Vector at_rest(state.size());
  const auto residual_of = [&](const Vector &values, bool is_perturbation) {
    const StepEquation<Vector> equation{time, time, 1, 1, at_rest, values, values, values, 1, 1, false};
    StepOperator step(*discretization, linearized, equation);
    step.is_perturbation = is_perturbation;
    Vector residual;
    step.residual(nullptr, residual);
    residual.resize(values.size());
    return residual;
  };
  int pass = 0;
  for (; has_reservoir && pass < max_passes; ++pass) {
    if (!evaluate(linearized, time, state, at_rest, {}).empty())
      break;
    const Vector excess = solve_within(
        is_unknown, discretization->space.mass(), [&](const Vector &x) { return residual_of(x, true); },
        residual_of(state, false));
    const Vector before = state;
    add_scaled(before, -1, excess, state);
    energy_domain.confine_iterate(*discretization, before, state);
    bool has_moved = false;
    for (std::size_t i = 0; i < state.size(); ++i)
      has_moved = has_moved || std::abs(state[i] - before[i]) > tolerance * std::abs(state[i]);
    if (!parallel::any(has_moved))
      break;
  }
  return pass > 0;
}

std::optional<Vector> SemiDiscreteSystem::without_reservoirs(const Vector &estimate) const {
  std::optional<Vector> reduced;
  for (std::size_t f = 0; f < model.fields.size(); ++f)
    for (const BoundaryData::Entry &entry : model.fields[f].reservoir.entries) {
      Vector &values = reduced ? *reduced : reduced.emplace(estimate);
      for (const int node : discretization->boundary(entry).nodes)
        discretization->field(values, f)[node] = 0;
    }
  return reduced;
}

Vector SemiDiscreteSystem::potentials(double time, const Vector &state) {
  // The free energy holds no rates, so any vector will do for them.
  energy_derivatives.evaluate(*discretization, time, state, state);
  energy_derivatives.prepare(*discretization, state);
  const StepEquation<Vector> at_rest{time, time, 1, 1, state, state, state, state, 1, 1, false};
  Vector values;
  StepOperator(*discretization, energy_derivatives, at_rest).residual(nullptr, values);
  // Where a value is held, the energy's derivative includes the force that holds it.
  for (std::size_t f = 0; f < model.fields.size(); ++f)
    if (const std::size_t block = form().layout.block_of(f); holds_conserved_value(f))
      for (const int node : discretization->dirichlet_nodes(form().equations[block]))
        discretization->block(values, block)[node] = discretization->block(state, block + 1)[node];
  for (std::size_t f = 0; f < model.fields.size(); ++f)
    for (const BoundaryData::Entry &entry : model.fields[f].dirichlet.entries)
      if (const auto found = held_potentials.find(&entry); found != held_potentials.end()) {
        const std::vector<int> &nodes = discretization->boundary(entry).nodes;
        const Vector held =
            found->second.evaluate_at(nodes, discretization->space, time, discretization->fields(state))[0];
        for (std::size_t k = 0; k < nodes.size(); ++k)
          if (std::isfinite(held[k]))
            discretization->field(values, f)[nodes[k]] = held[k];
      }
  return values;
}

void SemiDiscreteSystem::make_consistent(double time, Vector &state) {
  if (has_begun)
    pass_jumps_on(time, state);
  const Vector before = dirichlet_values.empty() ? Vector() : state;
  impose_dirichlet(time, nullptr, state);
  for (std::size_t f = 0; f < model.fields.size(); ++f)
    if (holds_conserved_value(f)) {
      draw_mass_to_boundary(f, before, state);
      impose_dirichlet(time, nullptr, state);
    }
  const auto find_steady = [&] {
    if (const std::string error = solve_steady(time, {}, state); !error.empty())
      throw StepFailure(error);
    if (const std::string error = solve_displacement(time, state); !error.empty())
      throw StepFailure(error);
  };
  find_steady();
  // A potential may hold the stress, which answers to the values at a reservoir in turn.
  const int n_passes = form().solves_displacement() ? max_passes : 1;
  for (int pass = 0; pass < n_passes && match_reservoirs(time, state); ++pass)
    find_steady();

  const Vector values = potentials(time, state);
  for (std::size_t f = 0; f < model.fields.size(); ++f)
    if (const std::optional<std::size_t> potential = form().layout.potential_of(f)) {
      double *mu = discretization->block(state, *potential);
      std::copy_n(discretization->field(values, f), discretization->n_nodes(), mu);
      if (!holds_conserved_value(f))
        continue;
      // The potential on the boundary is the one that moves no mass to it.
      const Vector excess =
          with_laplacian(*discretization, closed_held_nodes(f), laplacian_of(*discretization, mu));
      add_shift(-1, &excess, excess.size(), mu);
    }
  impose_dirichlet(time, nullptr, state);
  if (steady && steady->use_rates())
    copy_fields(*discretization, steady->fields, take_instant_step(time, state), state);
}

} // namespace phasefield
