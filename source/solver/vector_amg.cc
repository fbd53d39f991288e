#include <phasefield/solver/vector_amg.h>

#include <phasefield/solver/epetra_matrix.h>

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/trilinos_precondition.h>

namespace phasefield {
namespace {

/// Added to the unit diagonal, so that the coarsest level of a free body can be factored.
constexpr double regularization = 1e-12;

/// Scales the matrix to a unit diagonal, which it then lacks, and clears the fixed rows and columns. Returns
/// the factor of each row and column, which is zero for those.
Vector equilibrate(SparseMatrix &matrix, const std::vector<std::vector<int>> &fixed) {
  Vector factors(matrix.columns.size());
  for (std::size_t row = 0; row < matrix.n_rows(); ++row)
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      if (matrix.indices[k] == static_cast<int>(row))
        factors[row] = 1 / std::sqrt(matrix.values[k]);
  for (std::size_t c = 0; c < fixed.size(); ++c)
    for (const int node : fixed[c])
      factors[fixed.size() * node + c] = 0;
  matrix.columns.update_ghosts(factors.data());
  std::size_t n_kept = 0;
  for (std::size_t row = 0; row < matrix.n_rows(); ++row)
    for (std::size_t k = std::exchange(matrix.starts[row], n_kept); k < matrix.starts[row + 1]; ++k)
      if (const int column = matrix.indices[k];
          column != static_cast<int>(row) && factors[row] > 0 && factors[column] > 0) {
        matrix.indices[n_kept] = column;
        matrix.values[n_kept++] = factors[row] * matrix.values[k] * factors[column];
      }
  matrix.starts.back() = n_kept;
  factors.resize(matrix.n_rows());
  return factors;
}

} // namespace

struct VectorAmg::Data {
  /// Calls `visit(unknown of the matrix, entry of a vector)`.
  template <typename Visit>
  void for_each_unknown(const Visit &visit) const {
    const std::size_t n_nodes = factors.size() / n_components;
    for (std::size_t c = 0; c < n_components; ++c)
      for (std::size_t node = 0; node < n_nodes; ++node)
        visit(n_components * node + c, c * n_nodes + node);
  }

  std::size_t n_components = 1;
  Vector factors;
  Vector modes;
  std::optional<Epetra_CrsMatrix> matrix;
  dealii::TrilinosWrappers::PreconditionAMG amg;
  dealii::LinearAlgebra::distributed::Vector<double> known;
  dealii::LinearAlgebra::distributed::Vector<double> solution;
};

VectorAmg::VectorAmg(SparseMatrix matrix, const std::vector<Vector> &modes,
                     const std::vector<std::vector<int>> &fixed, bool is_stretched)
    : data(std::make_unique<Data>()) {
  const std::size_t n = matrix.n_rows();
  data->n_components = fixed.size();
  data->factors = equilibrate(matrix, fixed);
  const Vector diagonal(n, 1 + regularization);
  data->matrix.emplace(to_epetra(matrix, &diagonal));
  matrix = {};
  data->known.reinit(std::make_shared<dealii::Utilities::MPI::Partitioner>(n, 0, MPI_COMM_WORLD));
  data->solution.reinit(data->known);

  // ML takes a null pointer for no modes, so a rank without nodes needs an array too.
  data->modes.resize(n * modes.size() + 1);
  for (std::size_t m = 0; m < modes.size(); ++m)
    data->for_each_unknown([&](std::size_t unknown, std::size_t entry) {
      const double factor = data->factors[unknown];
      data->modes[m * n + unknown] = factor > 0 ? modes[m][entry] / factor : 0;
    });

  dealii::TrilinosWrappers::PreconditionAMG::AdditionalData settings;
  settings.higher_order_elements = true;
  settings.smoother_sweeps = 3;
  // On stretched cells the aggregates must follow the strong direction alone. The levels then shrink slowly,
  // and it pays to stop sooner.
  settings.aggregation_threshold = is_stretched ? 0.2 : 0;
  Teuchos::ParameterList parameters;
  std::unique_ptr<Epetra_MultiVector> no_modes;
  settings.set_parameters(parameters, no_modes, *data->matrix);
  parameters.set("coarse: max size", is_stretched ? 2000 : 500);
  parameters.set("PDE equations", static_cast<int>(data->n_components));
  parameters.set("null space: type", "pre-computed");
  parameters.set("null space: dimension", static_cast<int>(modes.size()));
  parameters.set("null space: vectors", data->modes.data());
  data->amg.initialize(*data->matrix, parameters);
}

VectorAmg::~VectorAmg() = default;

void VectorAmg::apply(const double *right_hand_side, double *solution) {
  data->for_each_unknown([&](std::size_t unknown, std::size_t entry) {
    data->known.local_element(unknown) = data->factors[unknown] * right_hand_side[entry];
  });
  data->amg.vmult(data->solution, data->known);
  data->for_each_unknown([&](std::size_t unknown, std::size_t entry) {
    solution[entry] = data->factors[unknown] * data->solution.local_element(unknown);
  });
}

} // namespace phasefield
