// Integrates u_t + v . grad u = nu lap u + s on the unit square, with no flux through its sides.
// Diffusion is implicit and advection explicit. The exit status is 0 only if the errors show order 3.

#include <phasefield/time/integrator.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>
#include <deal.II/numerics/vector_tools_interpolate.h>
#include <deal.II/numerics/vector_tools_rhs.h>

#include <cmath>
#include <cstdio>

namespace {

using namespace dealii;
using Values = Vector<double>;

constexpr double diffusivity = 0.1;
constexpr double velocity[2] = {1, 0.5};

// The exact solution is cubic in space, as the elements are, so all the error comes from the time steps.
double profile(double x) {
  return x * x * (3 - 2 * x);
}

double exact_solution(const Point<2> &p, double t) {
  return profile(p[0]) * std::cos(t) + profile(p[1]) * std::sin(t);
}

double source(const Point<2> &p, double t) {
  const auto transport = [&](int d) {
    return velocity[d] * 6 * p[d] * (1 - p[d]) - diffusivity * (6 - 12 * p[d]);
  };
  return (profile(p[1]) + transport(0)) * std::cos(t) + (transport(1) - profile(p[0])) * std::sin(t);
}

ScalarFunctionFromFunctionObject<2> at_time(double (*function)(const Point<2> &, double), double t) {
  return ScalarFunctionFromFunctionObject<2>([=](const Point<2> &p) { return function(p, t); });
}

/// M u' + K u + N u = s, with the matrices of mass, diffusion and advection.
class AdvectionDiffusion : public phasefield::System<Values> {
public:
  AdvectionDiffusion() {
    GridGenerator::subdivided_hyper_cube(mesh, 4);
    dofs.distribute_dofs(element);
    DynamicSparsityPattern couplings(dofs.n_dofs());
    DoFTools::make_sparsity_pattern(dofs, couplings);
    pattern.copy_from(couplings);
    for (SparseMatrix<double> *matrix : {&mass, &diffusion, &advection, &step_matrix})
      matrix->reinit(pattern);
    assemble();
  }

  /// (a M + b K) correction = s - M derivative - K implicit_value - N extrapolated
  phasefield::StepOutcome solve(const phasefield::StepEquation<Values> &step, Values &correction) override {
    Values load(dofs.n_dofs()), known(dofs.n_dofs());
    VectorTools::create_right_hand_side(dofs, quadrature, at_time(source, step.time), load);
    mass.vmult(known, step.derivative);
    diffusion.vmult_add(known, step.implicit_value);
    advection.vmult_add(known, step.extrapolated);
    load -= known;

    step_matrix = 0;
    step_matrix.add(step.a, mass);
    step_matrix.add(step.b, diffusion);
    ReductionControl control(1000, 0, 1e-8);
    try {
      SolverCG<Values>(control).solve(step_matrix, correction, load, PreconditionIdentity());
    } catch (const SolverControl::NoConvergence &) {
      return {phasefield::StepOutcome::failed, "the conjugate gradient method did not converge"};
    }
    return {};
  }

  double error_norm(const Values &estimate, const Values & /*previous*/, const Values & /*candidate*/,
                    double /*step_size*/) override {
    return l2_norm(estimate);
  }

  double l2_norm(const Values &values) const { return std::sqrt(mass.matrix_norm_square(values)); }

  Values exact_values(double t) const {
    Values values(dofs.n_dofs());
    VectorTools::interpolate(dofs, at_time(exact_solution, t), values);
    return values;
  }

private:
  void assemble() {
    const Tensor<1, 2> wind({velocity[0], velocity[1]});
    FEValues<2> basis(element, quadrature, update_values | update_gradients | update_JxW_values);
    std::vector<types::global_dof_index> index(element.n_dofs_per_cell());
    for (const auto &cell : dofs.active_cell_iterators()) {
      basis.reinit(cell);
      cell->get_dof_indices(index);
      for (const unsigned q : basis.quadrature_point_indices())
        for (const unsigned i : basis.dof_indices())
          for (const unsigned j : basis.dof_indices()) {
            const double test = basis.shape_value(i, q) * basis.JxW(q);
            mass.add(index[i], index[j], test * basis.shape_value(j, q));
            advection.add(index[i], index[j], test * (wind * basis.shape_grad(j, q)));
            diffusion.add(index[i], index[j],
                          diffusivity * (basis.shape_grad(i, q) * basis.shape_grad(j, q)) * basis.JxW(q));
          }
    }
  }

  Triangulation<2> mesh;
  FE_Q<2> element{3};
  QGauss<2> quadrature{4};
  DoFHandler<2> dofs{mesh};
  SparsityPattern pattern;
  SparseMatrix<double> mass, diffusion, advection, step_matrix;
};

double error_at_end(AdvectionDiffusion &equation, double step) {
  phasefield::TimeSettings settings;
  settings.end = 2;
  settings.order = 3;
  settings.beta = 3;
  settings.step = step;

  phasefield::Integrator<Values> integrator(equation, settings);
  integrator.start(equation.exact_values(0));
  while (integrator.time() < settings.end)
    integrator.step();

  Values error;
  integrator.interpolate(settings.end, error);
  error -= equation.exact_values(settings.end);
  return equation.l2_norm(error);
}

} // namespace

int main() {
  AdvectionDiffusion equation;
  bool shows_order_3 = true;
  double previous_error = error_at_end(equation, 1. / 20);
  std::printf("step    L2 error  order\n1/20    %.2e\n", previous_error);
  for (const int steps_per_unit : {40, 80, 160}) {
    const double error = error_at_end(equation, 1. / steps_per_unit);
    const double order = std::log2(previous_error / error);
    std::printf("1/%-5d %.2e  %.2f\n", steps_per_unit, error, order);
    shows_order_3 = shows_order_3 && std::abs(order - 3) < 0.15;
    previous_error = error;
  }
  return shows_order_3 ? 0 : 1;
}
