#include <phasefield/solver/amg_preconditioner.h>

#include <phasefield/base/parallel.h>
#include <phasefield/solver/epetra_matrix.h>

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/trilinos_precondition.h>

#include <Epetra_Vector.h>

#include <numeric>

namespace phasefield {
namespace {

/// ML is set up again once the shift is off by the first factor on average, or by the second at some node.
constexpr double tolerated_mean_ratio = 1.3;
constexpr double tolerated_local_ratio = 10;

/// If the shift makes up this share of every diagonal entry, smoothing alone solves the problem, and ML might
/// find no aggregates.
constexpr double dominant_shift_share = 0.05;

Teuchos::ParameterList ml_parameters(const Epetra_CrsMatrix &matrix, bool is_stretched,
                                     bool shift_dominates) {
  dealii::TrilinosWrappers::PreconditionAMG::AdditionalData settings;
  settings.higher_order_elements = true;
  settings.smoother_sweeps = 3;
  // On stretched cells the aggregates must follow the strong direction alone. The levels then shrink slowly,
  // and it pays to stop sooner.
  settings.aggregation_threshold = is_stretched ? 0.2 : 0.02;
  Teuchos::ParameterList parameters;
  std::unique_ptr<Epetra_MultiVector> no_modes;
  settings.set_parameters(parameters, no_modes, matrix);
  parameters.set("coarse: max size", is_stretched ? 2000 : 200);
  if (shift_dominates) {
    parameters.set("max levels", 1);
    parameters.set("coarse: type", "Chebyshev");
    parameters.set("coarse: sweeps", 6);
    parameters.set("coarse: Chebyshev alpha", 1.5 / dominant_shift_share);
  }
  return parameters;
}

template <typename Number>
class AmgPreconditioner final : public Preconditioner<Number> {
public:
  explicit AmgPreconditioner(std::shared_ptr<const AssembledLaplacian> assembled)
      : problem(std::move(assembled)), diagonal(problem->stiffness.implied_diagonal()) {
    Vector sums{static_cast<double>(diagonal.size()),
                std::accumulate(problem->mass.begin(), problem->mass.end(), 0.)};
    parallel::sum(sums);
    n_global = sums[0];
    // ML has absolute thresholds, so the matrix loses its units.
    scale = n_global / (problem->lambda * sums[1]);
    matrix.emplace(to_epetra(problem->stiffness, &diagonal, scale));
    known.reinit(std::make_shared<dealii::Utilities::MPI::Partitioner>(diagonal.size(), 0, MPI_COMM_WORLD));
    solution.reinit(known);
  }

  void set_shift(const AlignedVector<Number> &shift) override {
    follow({shift.begin(), shift.begin() + diagonal.size()});
  }
  void set_shift(double shift) override { follow(Vector(diagonal.size(), shift)); }

  void apply(const Number *right_hand_side, Number *result) override {
    for (std::size_t i = 0; i < diagonal.size(); ++i)
      known.local_element(i) = scale * problem->lambda * problem->mass[i] * right_hand_side[i];
    amg->vmult(solution, known);
    std::copy(solution.begin(), solution.end(), result);
  }

private:
  void follow(Vector shift) {
    if (amg && is_near(shift))
      return;
    built_shift = std::move(shift);
    amg.reset();
    Epetra_Vector shifted(matrix->RowMap());
    double smallest_share = 1;
    for (std::size_t i = 0; i < diagonal.size(); ++i) {
      const double added = problem->lambda * problem->mass[i] * built_shift[i];
      shifted[static_cast<int>(i)] = scale * (diagonal[i] + added);
      smallest_share = std::min(smallest_share, added / (diagonal[i] + added));
    }
    check_trilinos(matrix->ReplaceDiagonalValues(shifted));

    amg.emplace();
    amg->initialize(*matrix, ml_parameters(*matrix, problem->is_stretched,
                                           parallel::min(smallest_share) > dominant_shift_share));
  }

  bool is_near(const Vector &shift) const {
    Vector sums(2);
    for (std::size_t i = 0; i < shift.size(); ++i) {
      const double ratio = std::max(shift[i] / built_shift[i], built_shift[i] / shift[i]);
      sums[0] += ratio;
      sums[1] += ratio > tolerated_local_ratio ? 1 : 0;
    }
    parallel::sum(sums);
    return sums[0] <= tolerated_mean_ratio * n_global && sums[1] == 0;
  }

  std::shared_ptr<const AssembledLaplacian> problem;
  Vector diagonal;
  double n_global = 0;
  double scale = 1;
  std::optional<Epetra_CrsMatrix> matrix;
  std::optional<dealii::TrilinosWrappers::PreconditionAMG> amg;
  Vector built_shift;
  dealii::LinearAlgebra::distributed::Vector<double> known;
  dealii::LinearAlgebra::distributed::Vector<double> solution;
};

} // namespace

template <typename Number>
std::unique_ptr<Preconditioner<Number>>
make_amg_preconditioner(std::shared_ptr<const AssembledLaplacian> problem) {
  return std::make_unique<AmgPreconditioner<Number>>(std::move(problem));
}

template std::unique_ptr<Preconditioner<float>>
    make_amg_preconditioner(std::shared_ptr<const AssembledLaplacian>);
template std::unique_ptr<Preconditioner<double>>
    make_amg_preconditioner(std::shared_ptr<const AssembledLaplacian>);

PreconditionerFactory<double> amg_factory(const DiffusionProblem &problem) {
  const auto assembled = std::make_shared<const AssembledLaplacian>(AssembledLaplacian{
      problem.stiffness(), *problem.mass, problem.laplacian->lambda, problem.is_stretched});
  return [assembled] { return make_amg_preconditioner<double>(assembled); };
}

} // namespace phasefield
