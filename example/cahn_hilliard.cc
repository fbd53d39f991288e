// Spinodal decomposition in a closed square (PFHub benchmark 1b), in parallel:
//
//   c_t = m lap mu,   mu = f'(c) - kappa lap c,   f(c) = 5 (c - 0.3)^2 (0.7 - c)^2.
//
// deal.II discretizes in space and solves the linear systems. phasefield::Integrator does the rest.
// Usage: mpirun -n 2 cahn_hilliard [END_TIME [REFINEMENTS]]. See doc/library.md.

#include <phasefield/time/integrator.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/function.h>
#include <deal.II/base/mpi.h>
#include <deal.II/base/patterns.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/base/timer.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/linear_operator.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/lac/trilinos_parallel_block_vector.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <iostream>

namespace {

using namespace dealii;
using Field = TrilinosWrappers::MPI::Vector;
/// Block 0 is c, and block 1 is w = mu / kappa. The integrator's vectors have no ghost entries.
using State = TrilinosWrappers::MPI::BlockVector;

constexpr double length = 200, mobility = 5, kappa = 2;

/// The double well f and its first two derivatives.
struct DoubleWell {
  explicit DoubleWell(double c) {
    const double u = c - 0.5, v = u * u - 0.04;
    value = 5 * v * v;
    slope = 20 * u * v;
    curvature = 20 * v + 40 * u * u;
  }
  double value, slope, curvature;
};

double initial_concentration(const Point<2> &p) {
  const double x = p[0], y = p[1];
  return 0.5 + 0.01 * (std::cos(0.105 * x) * std::cos(0.11 * y) +
                       std::pow(std::cos(0.13 * x) * std::cos(0.087 * y), 2) +
                       std::cos(0.025 * x - 0.15 * y) * std::cos(0.07 * x - 0.02 * y));
}

/// M c' + m kappa K w = 0 and M w = M f'(c) / kappa + K c, with the mass matrix M and the stiffness matrix K.
class CahnHilliard : public phasefield::System<State> {
public:
  explicit CahnHilliard(unsigned int refinements) {
    GridGenerator::hyper_cube(triangulation, 0, length);
    triangulation.refine_global(refinements);
    dof_handler.distribute_dofs(fe);
    assemble();
  }

  /// c alone: the integrator then calls make_consistent for w.
  State initial_state() const {
    State state(std::vector<IndexSet>(2, dof_handler.locally_owned_dofs()), MPI_COMM_WORLD);
    VectorTools::interpolate(dof_handler, ScalarFunctionFromFunctionObject<2>(initial_concentration),
                             state.block(0));
    return state;
  }

  void make_consistent(double /*time*/, State &state) override {
    Field &c = state.block(0), &w = state.block(1);
    stiffness.vmult(w, c);
    for (unsigned int i = 0; i < mass.locally_owned_size(); ++i)
      w.begin()[i] = w.begin()[i] / mass.begin()[i] + DoubleWell(c.begin()[i]).slope / kappa;
  }

  /// With f' linearized about the extrapolated c, the corrections d of c and e of w satisfy
  ///
  ///   (K + J) d - M e = g,   alpha M d + K e = r,   where J = M f'' / kappa and alpha = a / (b m kappa).
  phasefield::StepOutcome solve(const phasefield::StepEquation<State> &step, State &correction) override {
    // g and r are what the predictor leaves of the two equations. Since M is diagonal, f is needed only at
    // the nodes, and begin() points to the values of those that this rank owns.
    State rhs(correction);
    Field &g = rhs.block(0), &r = rhs.block(1);
    stiffness.vmult(g, step.implicit_value.block(0));
    stiffness.vmult(r, step.implicit_value.block(1));
    const double *c = step.implicit_value.block(0).begin(), *w = step.implicit_value.block(1).begin();
    const double *extrapolated = step.extrapolated.block(0).begin(), *rate = step.derivative.block(0).begin();
    for (unsigned int i = 0; i < mass.locally_owned_size(); ++i) {
      const DoubleWell f(extrapolated[i]);
      const double weight = mass.begin()[i], slope = f.slope + f.curvature * (c[i] - extrapolated[i]);
      g.begin()[i] = (weight * (w[i] - slope / kappa) - g.begin()[i]) / step.b;
      r.begin()[i] = -(weight * rate[i] / (mobility * kappa) + r.begin()[i]) / step.b;
      jacobian.begin()[i] = weight * f.curvature / kappa;
    }
    alpha = step.a / (step.b * mobility * kappa);
    update_preconditioner();

    LinearOperator<State> matrix, preconditioner;
    matrix.vmult = [this](State &dst, const State &src) { multiply(dst, src); };
    preconditioner.vmult = [this](State &dst, const State &src) { precondition(dst, src); };
    // The predictor is already close, so a loose tolerance is enough for the correction.
    ReductionControl control(100, 0, 0.03);
    try {
      SolverGMRES<State>(control).solve(matrix, correction, rhs, preconditioner);
    } catch (const SolverControl::NoConvergence &) {
      n_iterations += control.last_step();
      return {phasefield::StepOutcome::failed, "GMRES did not converge"};
    }
    n_iterations += control.last_step();

    // An exact solve would conserve the integral of c. Adding a constant makes this one do so too.
    const double excess = integral(step.derivative.block(0)) / step.a + integral(correction.block(0));
    correction.block(0).add(-excess / (length * length));
    return {};
  }

  /// The root mean square of the error in c, relative to the range of c. w follows from c, and is left out.
  double error_norm(const State &estimate, const State & /*previous*/, const State &candidate,
                    double /*step_size*/) override {
    const Field &error = estimate.block(0), &c = candidate.block(0);
    return error.l2_norm() / std::sqrt(error.size()) / (c.max() - c.min());
  }

  double free_energy(const Field &c) const {
    double bulk = 0;
    for (unsigned int i = 0; i < mass.locally_owned_size(); ++i)
      bulk += mass.begin()[i] * DoubleWell(c.begin()[i]).value;
    return Utilities::MPI::sum(bulk, MPI_COMM_WORLD) + kappa / 2 * stiffness.matrix_norm_square(c);
  }

  double integral(const Field &c) const { return mass * c; }

  unsigned int n_iterations = 0;

private:
  void assemble() {
    // The quadrature points are the nodes, which makes M diagonal and most entries of K zero. The locally
    // owned cells are equal squares on the finest level, so the matrices of the last cell serve them all.
    FEValues<2> fe_values(fe, QGaussLobatto<2>(fe.degree + 1),
                          update_values | update_gradients | update_JxW_values);
    fe_values.reinit(triangulation.last_active());
    const unsigned int n = fe.n_dofs_per_cell();
    FullMatrix<double> cell_stiffness(n, n);
    std::vector<double> cell_mass(n);
    for (const unsigned int q : fe_values.quadrature_point_indices())
      for (const unsigned int i : fe_values.dof_indices()) {
        cell_mass[i] += fe_values.shape_value(i, q) * fe_values.JxW(q);
        for (const unsigned int j : fe_values.dof_indices())
          cell_stiffness(i, j) += fe_values.shape_grad(i, q) * fe_values.shape_grad(j, q) * fe_values.JxW(q);
      }

    const IndexSet &owned = dof_handler.locally_owned_dofs();
    const IndexSet relevant = DoFTools::extract_locally_relevant_dofs(dof_handler);
    std::vector<types::global_dof_index> indices(n);
    // Only the nonzero entries are stored. There are no constraints: no hanging nodes, no Dirichlet values.
    const auto for_each_entry = [&](const auto &add) {
      for (const auto &cell : dof_handler.active_cell_iterators())
        if (cell->is_locally_owned()) {
          cell->get_dof_indices(indices);
          for (unsigned int i = 0; i < n; ++i)
            for (unsigned int j = 0; j < n; ++j)
              if (std::abs(cell_stiffness(i, j)) > 1e-12)
                add(i, j);
        }
    };
    DynamicSparsityPattern pattern(relevant);
    for_each_entry([&](unsigned int i, unsigned int j) { pattern.add(indices[i], indices[j]); });
    SparsityTools::distribute_sparsity_pattern(pattern, owned, MPI_COMM_WORLD, relevant);
    stiffness.reinit(owned, owned, pattern, MPI_COMM_WORLD);
    for (Field *field : {&mass, &jacobian, &scratch})
      field->reinit(owned, MPI_COMM_WORLD);
    for_each_entry([&](unsigned int i, unsigned int j) {
      stiffness.add(indices[i], indices[j], cell_stiffness(i, j));
      if (i == j)
        mass(indices[i]) += cell_mass[i];
    });
    stiffness.compress(VectorOperation::add);
    mass.compress(VectorOperation::add);
  }

  /// The left sides of the two equations in solve.
  void multiply(State &dst, const State &src) const {
    stiffness.vmult(dst.block(0), src.block(0));
    stiffness.vmult(dst.block(1), src.block(1));
    const double *d = src.block(0).begin(), *e = src.block(1).begin(), *weight = mass.begin(),
                 *j = jacobian.begin();
    double *g = dst.block(0).begin(), *r = dst.block(1).begin();
    for (unsigned int i = 0, n = mass.locally_owned_size(); i < n; ++i) {
      g[i] += j[i] * d[i] - weight[i] * e[i];
      r[i] += alpha * weight[i] * d[i];
    }
  }

  /// Setting up the multigrid costs many cycles, so it is kept until the shift is off by a factor of two.
  void update_preconditioner() {
    const double ideal_shift = std::sqrt(alpha);
    if (ideal_shift < 2 * shift && shift < 2 * ideal_shift)
      return;
    shift = ideal_shift;
    amg.clear();
    shifted_stiffness.copy_from(stiffness);
    for (const auto i : dof_handler.locally_owned_dofs())
      shifted_stiffness.add(i, i, shift * mass[i]);
    shifted_stiffness.compress(VectorOperation::add);
    TrilinosWrappers::PreconditionAMG::AdditionalData data;
    data.aggregation_threshold = 0.1;
    amg.initialize(shifted_stiffness, data);
  }

  /// With the shift s = sqrt(alpha), and 2 s M in place of J, the system factors into two scalar problems,
  /// each of which gets one multigrid cycle:
  ///
  ///   (K + s M) z = r - s g,   (K + s M) d = g + M z,   e = z + s d.
  void precondition(State &dst, const State &src) {
    Field &d = dst.block(0), &z = dst.block(1);
    scratch = src.block(1);
    scratch.add(-shift, src.block(0));
    amg.vmult(z, scratch);
    scratch = z;
    scratch.scale(mass);
    scratch += src.block(0);
    amg.vmult(d, scratch);
    z.add(shift, d);
  }

  parallel::distributed::Triangulation<2> triangulation{MPI_COMM_WORLD};
  FE_Q<2> fe{3};
  DoFHandler<2> dof_handler{triangulation};
  TrilinosWrappers::SparseMatrix stiffness, shifted_stiffness;
  TrilinosWrappers::PreconditionAMG amg;
  /// The diagonals of M and J.
  Field mass, jacobian;
  Field scratch;
  double alpha = 0, shift = 0;
};

void run(double end_time, unsigned int refinements) {
  Timer timer;
  CahnHilliard equation(refinements);

  phasefield::TimeSettings settings; // By default, adaptive steps of order 3.
  settings.end = end_time;
  settings.tolerance = 1e-3;
  phasefield::Integrator<State> integrator(equation, settings);
  integrator.start(equation.initial_state());

  std::vector<double> times{0, 1, 5, 10, 20, 50, 100, 200, 500, 1000, 3000, 10000};
  times.erase(std::lower_bound(times.begin(), times.end(), end_time), times.end());
  times.push_back(end_time);

  ConditionalOStream pcout(std::cout, Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0);
  pcout << std::setprecision(14) << "time,free_energy,mass,steps,iterations,wall_seconds\n";
  State state;
  for (const double time : times) {
    // The steps do not stop at the output times. They pass them, and the integrator interpolates.
    while (integrator.time() < time)
      integrator.step();
    integrator.interpolate(time, state);
    pcout << time << ',' << equation.free_energy(state.block(0)) << ',' << equation.integral(state.block(0))
          << ',' << integrator.progress.steps << ',' << equation.n_iterations << ',' << timer.wall_time()
          << std::endl;
  }
}

} // namespace

int main(int argc, char **argv) {
  try {
    const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
    const std::string end_time = argc > 1 ? argv[1] : "10000", refinements = argc > 2 ? argv[2] : "6";
    if (argc > 3 || !Patterns::Double(1e-6, 1e6).match(end_time) ||
        !Patterns::Integer(2, 10).match(refinements)) {
      if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
        std::cerr << "Usage: cahn_hilliard [END_TIME [REFINEMENTS]]\n"
                     "END_TIME is a number from 1e-6 to 1e6, and REFINEMENTS an integer from 2 to 10.\n";
      return 2;
    }
    run(std::stod(end_time), std::stoi(refinements));
  } catch (const std::exception &error) {
    std::cerr << "Error: " << error.what() << '\n';
    return 1;
  }
}
