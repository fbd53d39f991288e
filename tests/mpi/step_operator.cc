// The residual, the Jacobian and the solvers of one step, on seeded random models.

#include "meshes.h"

#include <phasefield/base/text.h>
#include <phasefield/equation/step_jacobian.h>
#include <phasefield/equation/step_solver.h>
#include <phasefield/model/elasticity.h>
#include <phasefield/model/gradient_flow.h>

#include <gtest/gtest.h>

#include <random>

namespace phasefield {
namespace {

constexpr int n_seeds_without_elasticity = 30;

/// One to three coupled fields of every kind, with every kind of term and of boundary condition.
class RandomModel : public testing::TestWithParam<int> {
protected:
  double uniform(double low, double high) { return low + (high - low) * (random() % 1000) / 1000; }
  bool coin() { return random() % 2 == 0; }
  const std::string &any_field() { return names[random() % names.size()]; }

  /// A smooth formula of order one.
  std::string formula() {
    std::string sum = "0";
    for (int term = 0; term < 3; ++term) {
      const std::array<const char *, 4> functions{"sin", "tanh", "exp", "cos"};
      const double factor = uniform(-1, 1);
      const std::string &outer = any_field();
      const char *function = functions[random() % functions.size()];
      const std::string &inner = any_field();
      sum +=
          text(" + ", factor, " * ", outer, " * ", function, "(", inner, " + ", uniform(0, 0.5), " * x + t)");
    }
    return sum;
  }

  /// Of order one, for a source or a current. Orientations are lagged in those.
  std::string forcing(bool with_lagged_terms) {
    const std::string &field = any_field();
    const std::string &timed = any_field();
    std::string sum = text("0.1 * sin(", field, ") * grad_", coin() ? "x(" : "y(", any_field(), ")");
    if (timed != own && equations[timed] != "steady")
      sum += text(" + 0.01 * rate(", timed, ") * cos(", field, ")");
    return with_lagged_terms ? text(sum, " + 0.1 * ", field, " * normal_x(", any_field(), ")") : sum;
  }

  /// A mobility, a capacity or a diffusivity.
  std::string coefficient(bool with_lagged_terms) {
    if (coin())
      return text(uniform(0.5, 2));
    if (!with_lagged_terms)
      return "1.5 + sin(3 * x + y)";
    const std::string &field = any_field();
    return text("1.5 + sin(3 * x + ", field, coin() ? ")" : " + normal_y(" + any_field() + "))");
  }

  void set(const std::string &assignment) { input.set(text("Field ", own, "/", assignment)); }

  void describe_gradient_flow(bool has_boundary, bool with_lagged_terms) {
    const bool is_cahn_hilliard = equations[own] == "Cahn-Hilliard";
    const bool has_kappa = !is_cahn_hilliard || own == "a" || coin();
    const double kappa = has_kappa ? uniform(0.01, 0.1) : 0;
    const std::array<std::string, 4> factors{"1", "(1.5 + sin(x + " + any_field() + "))",
                                             "(1 + 0.1 * normal_x(" + own + ")^4)",
                                             "(1 + 0.01 * grad2(" + own + "))"};
    set(text("Gradient coefficient=", kappa, " * ", factors[random() % factors.size()]));
    set("Mobility=" + coefficient(with_lagged_terms));
    if (!is_cahn_hilliard && coin())
      set("Conserve=true");
    if (is_cahn_hilliard && own != "a" && equations["a"] == "Cahn-Hilliard")
      set("Cross mobility=a = -0.1 * (" + coefficient(with_lagged_terms) + ")");
    if (has_boundary && is_cahn_hilliard && has_kappa && coin())
      set("Dirichlet=all: x");
  }

  void describe_field(bool has_boundary, bool with_lagged_terms) {
    const std::string &equation = equations[own];
    set("Equation=" + equation);
    set("Initial condition=0");
    if (equation == "diffusion")
      set("Capacity=" + coefficient(with_lagged_terms));
    if (equation == "diffusion" || equation == "steady")
      set(text("Diffusivity=(", coefficient(with_lagged_terms), ")",
               coin() ? "" : " * (1 + 0.01 * grad2(" + own + "))",
               equation == "steady" && coin() ? " * (1 + 0.1 * " + own + ")" : ""));
    else
      describe_gradient_flow(has_boundary, with_lagged_terms);

    // A random reaction might make a steady field's equation singular.
    std::string source = equation == "steady" ? (coin() ? "a" : "a - sinh(" + own + ")")
                         : coin()             ? formula()
                                              : "0";
    if (coin())
      source += " + " + forcing(with_lagged_terms);
    if (coin())
      source += equation == "steady" ? " - mean(a)"
                                     : text(" + ", own, " * integral(", formula(), ") + mean(rate(a)) / 50");
    set("Source=" + source);
    std::vector<std::string> current(forest->domain().n_coordinates());
    for (std::string &component : current)
      component = text("0.1 * (", forcing(with_lagged_terms), ")");
    if (coin())
      set("Current=" + joined(current));
    if (has_boundary && coin())
      set(coin() && equation != "steady" ? "Flux=all: 0.1 * (" + formula() + ")"
          : equation == "Cahn-Hilliard"  ? "Reservoir=all: y"
                                         : "Dirichlet=all: x");
  }

  void describe_elasticity(bool has_boundary) {
    const std::string scale = "exp(" + any_field() + " / 2 + x)";
    input.set(text("Elasticity/Stiffness=C11 = 3 * ", scale, "; C12 = ", scale, "; C44 = 2 + sin(a)"));
    input.set("Elasticity/Eigenstrain=xx = a^2 / 3; xy = (" + formula() + ") / 3; zz = " + any_field() +
              " / 3");
    const int dimension = forest->domain().dimension;
    if (dimension == 2 && coin())
      input.set("Elasticity/Plane=stress");
    if (has_boundary && coin())
      input.set(text("Elasticity/Displacement=all: y, free", dimension == 3 ? ", 0" : ""));
  }

  /// Only a model without lagged terms has the Jacobian of the nonlinear residual.
  void create(bool with_lagged_terms) {
    names = {"a", "b", "c"};
    names.resize(1 + GetParam() % 3);
    const std::array<const char *, 5> meshes{"periodic_quadrilaterals", "disc", "cube", "sphere", "pinched"};
    const bool is_elastic = GetParam() >= n_seeds_without_elasticity;
    const std::size_t mesh = is_elastic ? GetParam() / 2 % 3 : GetParam() % meshes.size();
    MeshKind kind = mesh_kind(meshes[mesh]);
    // Elasticity adds B - C times a factor at the nodes, and takes it off in the cells. At hanging nodes a
    // little of that remains, which the nonlinear residual lacks.
    if (is_elastic && !with_lagged_terms)
      kind.n_random_changes = 0;
    forest = make_forest(kind);
    const bool has_boundary = mesh != 0 && mesh != 3;

    input.set("Model/Fields=" + joined(names));
    std::string energy = formula();
    for (const std::string &name : names) {
      energy += " + 4 * " + name + "^2";
      equations[name] = equation_names[random() % (name == "a" ? 3 : 4)];
    }
    if (names.size() > 1 && coin())
      energy += " + 0.005 * grad2(a - b)";
    input.set("Model/Free energy=" + energy);
    if (has_boundary)
      input.set("Model/Wall energy=all: 0.1 * sin(a + y)");
    for (const std::string &name : names) {
      own = name;
      describe_field(has_boundary, with_lagged_terms);
    }
    if (is_elastic)
      describe_elasticity(has_boundary);
    model.emplace(input);
    *model->extent = {true, forest->domain().bounds, forest->domain().n_coordinates(), {}};
    if (is_elastic)
      model->elasticity->place(*model->extent, 0, false);
    input.finish();
    discretization.emplace(*model, *forest, is_elastic && mesh == 2 ? 2 : 2 + GetParam() % 2);
    state = smooth_state(1, 0.5);
    rates = smooth_state(2, 1);
  }

  Vector smooth_state(double phase, double size) const {
    Vector result;
    for (std::size_t b = 0; b < discretization->layout.n_blocks(); ++b)
      for (const double value : sample(discretization->space, [&](const Point &p) {
             return size * std::sin(2 * M_PI * p[0] + phase + b) * std::cos(2 * M_PI * p[1] * phase + p[2]);
           }))
        result.push_back(value);
    return result;
  }

  static Vector plus(Vector sum, double factor, const Vector &term) {
    for (std::size_t i = 0; i < sum.size(); ++i)
      sum[i] += factor * term[i];
    return sum;
  }

  static Vector times(double factor, const Vector &values) {
    return plus(Vector(values.size()), factor, values);
  }

  void evaluate(FormCoefficients &coefficients, const Vector &at, const Vector &with_rates) const {
    ASSERT_EQ(coefficients.evaluate(*discretization, time, at, with_rates), "");
    coefficients.prepare(*discretization, at);
  }

  static StepEquation<Vector> equation(const Vector &derivative, const Vector &implicit,
                                       const Vector &extrapolated) {
    return {time, time, a, b, derivative, implicit, extrapolated, implicit, 3, 1, false};
  }

  /// A rough vector in the Jacobian's units, which leaves the Dirichlet values alone.
  template <typename Number>
  AlignedVector<Number> direction(const StepJacobian<Number> &jacobian) const {
    AlignedVector<Number> x(jacobian.size());
    for (std::size_t r = 0; r < jacobian.rows.size(); ++r) {
      for (std::size_t i = 0; i < discretization->n_nodes(); ++i)
        x[r * jacobian.block_size() + i] =
            static_cast<Number>(std::cos((3 + r) * rough(discretization->space.position(i))));
      for (const int node : jacobian.rows[r].fixed_nodes)
        x[r * jacobian.block_size() + node] = 0;
    }
    return x;
  }

  /// Compares the Jacobian's action with `change(d)`, the change of the residual for a correction d.
  template <typename Number, typename Change>
  void expect_action(const StepOperator &step, double tolerance, const Change &change) const {
    StepJacobian<Number> jacobian(*discretization, step.coefficients.linearization.form, 0, names.size());
    jacobian.update(step, Vector(names.size(), 0.7));
    AlignedVector<Number> x = direction(jacobian), action(x.size()), expected;
    jacobian.multiply(x.data(), action.data());
    Vector correction(state.size());
    jacobian.add_solution(x, correction);
    jacobian.right_hand_side(times(-1, change(correction)), expected);
    // Row by row, since a large row would hide an error in a small one.
    for (std::size_t r = 0; r < jacobian.rows.size(); ++r) {
      const auto row = [&](const AlignedVector<Number> &all) {
        return Vector(all.begin() + r * jacobian.block_size(), all.begin() + (r + 1) * jacobian.block_size());
      };
      EXPECT_LT(relative_distance(row(action), row(expected)), tolerance) << "row " << r;
    }
  }

  static constexpr double time = 0.3;
  static constexpr double a = 40;
  static constexpr double b = 1.7;

  std::mt19937 random{static_cast<unsigned>(GetParam())};
  std::vector<std::string> names;
  std::map<std::string, std::string> equations;
  /// The field whose section is being written.
  std::string own;
  Parameters input;
  std::optional<Model> model;
  std::unique_ptr<Forest> forest;
  std::optional<Discretization> discretization;
  Vector state;
  Vector rates;
};

TEST_P(RandomModel, HasTheJacobianOfItsNonlinearResidual) {
  create(false);
  SCOPED_TRACE(input.as_run());
  FormCoefficients coefficients(linearized_form(*model));
  FormCoefficients displaced(linearized_form(*model));
  // With B = C nothing is linearized, so no derivative enters this.
  const auto residual_at = [&](double size, const Vector &correction) {
    const Vector u = plus(state, size * b, correction);
    const Vector du = plus(rates, size * a, correction);
    evaluate(displaced, u, du);
    Vector result;
    StepOperator(*discretization, displaced, equation(du, u, u)).residual(nullptr, result);
    return result;
  };
  evaluate(coefficients, state, rates);
  const StepEquation<Vector> at_state = equation(rates, state, state);
  expect_action<double>({*discretization, coefficients, at_state}, 1e-7, [&](const Vector &correction) {
    constexpr double size = 1e-7;
    return times(0.5 / size, plus(residual_at(size, correction), -1, residual_at(-size, correction)));
  });
}

TEST_P(RandomModel, HasTheJacobianOfItsStepInBothPrecisionsAndAssembled) {
  create(true);
  std::vector<WeakForm> forms{linearized_form(*model), explicit_form(*model, 2, {{0, 0.1}})};
  if (std::optional<WeakForm> newton = newton_form(*model))
    forms.push_back(*newton);
  SCOPED_TRACE(input.as_run());
  const Vector implicit = plus(state, 0.1, rates);
  const StepEquation<Vector> shifted = equation(rates, implicit, state);
  for (const WeakForm &form : forms) {
    FormCoefficients coefficients(form);
    evaluate(coefficients, state, rates);
    const StepOperator step(*discretization, coefficients, shifted);
    const auto change = [&](const Vector &correction) {
      Vector with, without;
      step.residual(&correction, with);
      step.residual(nullptr, without);
      return plus(with, -1, without);
    };
    expect_action<double>(step, 1e-12, change);
    expect_action<float>(step, 1e-5, change);

    StepJacobian<double> jacobian(*discretization, form, 0, names.size());
    jacobian.update(step, Vector(names.size(), 0.7));
    AlignedVector<double> x = direction(jacobian), action(x.size());
    jacobian.multiply_sparse(x.data(), action.data());
    const std::size_t size = jacobian.rows.size() * discretization->n_nodes();
    const SparseMatrix off_diagonal(jacobian.off_diagonal(), size, size);
    EXPECT_LT(relative_distance(multiply(off_diagonal, jacobian.diagonal(), jacobian.packed(x)),
                                jacobian.packed(action)),
              1e-12);
  }
}

TEST_P(RandomModel, IsSolvedAlikeByEachMethod) {
  create(true);
  SCOPED_TRACE(input.as_run());
  const WeakForm form = linearized_form(*model);
  FormCoefficients coefficients(form);
  evaluate(coefficients, state, rates);
  const Vector implicit = plus(state, 0.1, rates);
  const StepEquation<Vector> shifted = equation(rates, implicit, state);
  const StepOperator step(*discretization, coefficients, shifted);
  FieldScales scales;
  scales.observe(field_ranges(*discretization, state));
  SolverSettings settings;
  settings.tolerance = 1e-10;

  Vector direct;
  for (const SolverMethod method : {SolverMethod::direct, SolverMethod::amg, SolverMethod::multigrid}) {
    Vector correction(state.size()), residual;
    step.restore_conservation(correction);
    step.residual(&correction, residual);
    const SolveResult result = StepSolver::create(method, *discretization, settings)
                                   ->solve(step, scales, Vector(names.size(), 1), residual, correction);
    EXPECT_EQ(result.failure, "");
    EXPECT_LT(result.iterations, 120);
    if (method == SolverMethod::direct)
      direct = correction;
    else
      EXPECT_LT(relative_distance(correction, direct), 1e-7);
  }

  // An exact solution keeps the conservation laws, and a constant that breaks them is taken off again.
  Vector disturbed = direct;
  for (const WeakForm::ConservationLaw &law : form.conservation_laws()) {
    add_shift(0.1, nullptr, discretization->n_nodes(), discretization->block(disturbed, law.block));
    for (const int node : discretization->dirichlet_nodes(form.equations[law.block]))
      discretization->block(disturbed, law.block)[node] -= 0.1;
  }
  const Vector uniform_shape(discretization->n_nodes(), 1);
  step.restore_conservation(disturbed, &uniform_shape);
  EXPECT_LT(relative_distance(disturbed, direct), 1e-10);
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomModel, testing::Range(0, n_seeds_without_elasticity + 6));

} // namespace
} // namespace phasefield
