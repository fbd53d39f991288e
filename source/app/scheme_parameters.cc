#include <phasefield/app/scheme_parameters.h>

#include <phasefield/base/text.h>
#include <phasefield/model/operands.h>
#include <phasefield/scheme/stability.h>
#include <phasefield/scheme/weights.h>

namespace phasefield {
namespace {

constexpr double max_steps = 1e12;

double read_step(const Value &key, double end) {
  const double step = key.positive();
  if (end / step > max_steps)
    key.fail(text("needs ", rounded(end / step), " steps, and the limit is ", max_steps, "; make it longer"));
  return step;
}

double read_fraction(const Value &key, double smallest) {
  const double value = key.positive();
  if (value < smallest || value >= 1)
    key.fail(text("must be at least ", smallest, " and less than 1"));
  return value;
}

/// Higher orders amplify them.
bool has_undamped_waves(const Model &model) {
  return std::any_of(model.fields.begin(), model.fields.end(), [](const Field &field) {
    const auto carries = [&](const Expression &component) {
      return component.depends_on(field.name) && !holds_gradient_of(component, field.name);
    };
    return field.equation == Equation::diffusion && field.diffusivity.is_zero() &&
           std::any_of(field.current.begin(), field.current.end(), carries);
  });
}

void read_steps(Parameters &input, bool is_static, TimeSettings &time) {
  const Value end =
      input
          .get("Time", "End", is_static ? "1" : "",
               "The time at which the run ends. It starts at 0. A static problem of elasticity needs none.")
          .required();
  time.end = end.positive();
  if (time.end < 1e-100 || time.end > 1e100)
    end.fail("is outside 1e-100 to 1e100; use other units");
  const Value step = input.get("Time", "Step", "adaptive",
                               "A constant time step, or `adaptive` to let the program choose the steps.");
  if (!step.is("adaptive"))
    time.step = read_step(step, time.end);
  time.tolerance = read_fraction(
      input.get(
          "Time", "Tolerance", "1e-3",
          "The largest estimated error that an adaptive step may have, relative to each field's range."),
      1e-13);
  const Value longest =
      input.get("Time", "Maximum step", "none", "The longest step that adaptive steps may take.");
  if (!longest.is("none"))
    time.maximum_step = read_step(longest, time.end);
  if (time.step > time.maximum_step && !step.failed())
    longest.fail("is less than the constant Step; remove one of them");
  const Value breakpoints = input.get(
      "Time", "Breakpoints", "",
      "Further times at which a formula jumps, beside those that the program finds in comparisons on "
      "`t`. No step crosses one, and the scheme restarts there.");
  time.breakpoints = breakpoints.reals();
  if (std::any_of(time.breakpoints.begin(), time.breakpoints.end(), [](double at) { return at < 0; }))
    breakpoints.fail("a time must not be negative");
}

} // namespace

SchemeParameters::SchemeParameters(Parameters &input, const Model &model) {
  read_steps(input, model.is_static(), time);
  system.duration = time.end;
  system.solver.has_adaptive_steps = time.is_adaptive();

  const Value order = input.get("Time", "Order", has_undamped_waves(model) ? "2" : "3",
                                "The order of the time scheme, from 1 to 5. The default is 2 if a current "
                                "carries a field that does not diffuse.");
  time.order = static_cast<int>(order.integer(1, highest_order));
  const Value beta = input.get(
      "Time", "Beta", "auto",
      "The shift of Huang and Shen's schemes, which is at least 1. A larger shift is more stable and less "
      "accurate, and 1 gives the classical BDF scheme. `auto` takes 1 for a linearized term. For an explicit "
      "term it takes 1, 2, 3, 5 or 7 at the orders 1 to 5, or more if an anisotropy needs it.");
  const Value form = input.get("Time", "Nonlinear term", "linearized",
                               "How a step treats the nonlinear term. `linearized` is implicit, and allows "
                               "long steps. `explicit` gives Huang and Shen's IMEX scheme.");
  system.is_explicit = form.choice({"linearized", "explicit"}) == 1;
  has_given_beta = !beta.is("auto");
  time.beta = has_given_beta ? beta.at_least(1) : system.is_explicit ? default_explicit_beta(time.order) : 1;
  if (time.beta > largest_beta)
    beta.fail(text("must be at most ", largest_beta));
  system.tolerance = time.tolerance;
  system.order = time.order;
  system.stabilization = input
                             .get("Time", "Stabilization", "0",
                                  "A constant S for an explicit nonlinear term. The scheme takes S u "
                                  "implicitly and subtracts it explicitly, which allows longer steps.")
                             .at_least(0);

  const Value start = input.get("Time", "Start values", "computed",
                                "Whether the first steps are `computed`, or are `exact` values of the Exact "
                                "solution. The latter needs a constant step.");
  has_exact_start = start.choice({"computed", "exact"}) == 1;
  if (has_exact_start && time.is_adaptive())
    start.fail("`exact` needs a constant Step");
  for (const Field &field : model.fields) {
    if (has_exact_start && !field.exact_solution && !field.is_steady())
      start.fail(text("`exact` needs an Exact solution for `", field.name, "`"));
    if (system.is_explicit && field.follows_energy() && !field.has_gradient_energy &&
        system.stabilization == 0 && !input.has_errors())
      form.fail(text("`explicit` leaves `", field.name,
                     "`, whose Gradient coefficient is 0, with no implicit term; use `linearized`, or set "
                     "Stabilization"));
  }

  std::vector<std::string> methods(solver_method_names.begin(), solver_method_names.end());
  methods.emplace_back("auto");
  method_key = input.get("Solver", "Method", "auto",
                         "The linear solver. `multigrid` is the tuned cycle in single precision, `amg` is "
                         "deal.II's GMRES with Trilinos ML, and `direct` is a sparse factorization. `auto` "
                         "starts with the first, and moves on when one fails or crawls.");
  if (const std::size_t chosen = method_key.choice(methods); chosen < solver_method_names.size())
    system.solver.method = static_cast<SolverMethod>(chosen);
  const Value tolerance = input.get("Solver", "Tolerance", "auto",
                                    "The error that an iterative solve may leave, relative to the step's "
                                    "correction. `auto` keeps it too small to limit the scheme's order.");
  if (!tolerance.is("auto"))
    system.solver.tolerance = read_fraction(tolerance, 1e-16);
  system.solver.max_iterations = static_cast<int>(
      input.get("Solver", "Maximum iterations", "500", "The most iterations that one linear solve may take.")
          .integer(1, 1'000'000));
}

} // namespace phasefield
