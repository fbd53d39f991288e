#pragma once

#include <phasefield/equation/nonlocal_terms.h>

namespace phasefield {

/// The matrix of a `StepOperator` for some consecutive fields, in the units of `BlockScaling`. If the form
/// solves for the displacement, its rows follow, and the fields must be all or none.
///
/// It is a list of terms for each block row, from which come its action, its diagonal and the assembled
/// matrix. Its vectors hold one block after the other, each padded to `block_size` with zeros. The rows of
/// Dirichlet values and of held blocks are those of the identity. All functions that are not trivial are
/// collective.
template <typename Number>
class StepJacobian {
public:
  using Array = AlignedVector<Number>;

  /// A diagonal block.
  struct NodalEntry {
    std::size_t column = 0;
    bool is_uniform = true;
    Number constant = 0;
    Array values;

    Number operator[](std::size_t node) const { return is_uniform ? constant : values[node]; }
  };

  /// A diagonal block that is zero but at some nodes.
  struct SparseEntry {
    std::size_t column;
    const std::vector<int> *nodes;
    std::vector<Number> values;
  };

  /// A block with derivatives: `factor` times a `CellOperator`, or without coefficients times L.
  struct DifferentialEntry {
    std::size_t column;
    double factor;
    bool is_weighted;
    const CellCoefficients *coefficients;
  };

  struct Row {
    NodalEntry own;
    std::vector<NodalEntry> couplings;
    std::vector<SparseEntry> sparse_couplings;
    std::vector<DifferentialEntry> differentials;
    std::vector<int> fixed_nodes;
    /// On any rank.
    bool has_fixed_nodes = false;
    bool is_held = false;

    /// Null if there is none.
    const NodalEntry *coupling(std::size_t column) const;
  };

  StepJacobian(const Discretization &, const WeakForm &, std::size_t first_field, std::size_t n_fields);

  /// `scales` holds a positive number for every field of the model. The step's coefficients must outlive
  /// the use of the matrix.
  void update(const StepOperator &, const Vector &scales);

  bool has_displacement() const { return rows.size() > n_field_rows; }
  std::size_t block_size() const { return stride; }
  std::size_t size() const { return rows.size() * stride; }

  /// It uses the padding of x, and clears it.
  void multiply(Number *x, Number *result) const;
  /// The same without the `nonlocal` terms.
  void multiply_sparse(Number *x, Number *result) const;
  /// Subtracts from `sum` what the columns before `end_column`, and those of the displacement, add to a row.
  /// It uses the padding of x.
  void subtract_columns(std::size_t row, std::size_t end_column, Number *x, Number *sum) const;
  void clear_padding(Number *) const;

  /// Of the sparse part. These two number the unknowns by rank, then block, then node, and have no padding.
  Vector diagonal() const;
  std::vector<SparseMatrix::Entry> off_diagonal() const;
  /// Without the padding, and with it again.
  Vector packed(const Array &) const;
  Array padded(const Vector &) const;

  /// The right-hand side whose solution cancels a residual of the `StepOperator`.
  void right_hand_side(const Vector &residual, Array &result) const;
  void add_solution(const Array &solution, Vector &correction) const;
  /// Of the blocks that are not potentials, with their `norm_weight`.
  double field_norm(const Array &) const;
  /// The same of a correction in the state's own units.
  double correction_norm(const Vector &) const;

  const Discretization &discretization;
  const std::size_t first_field;
  const std::size_t n_fields;
  /// Rows and columns count from this block of the layout.
  const std::size_t first_block;
  const std::size_t n_field_rows;
  std::vector<Row> rows;
  /// The step's b.
  double value_response = 1;
  std::vector<BlockScaling> scalings;
  NonlocalTerms nonlocal;

private:
  void update_row(const StepOperator &, std::size_t row);
  void add_couplings(const Row &, std::size_t end_column, Number sign, const Number *x, Number *sum) const;
  void add_sparse(const SparseEntry &, Number sign, const Number *x, Number *sum) const;
  void add_differential(std::size_t row, const DifferentialEntry &, double sign, Number *x,
                        Number *sum) const;
  const MatrixFree<Number> &stored(std::size_t row, const DifferentialEntry &) const;
  /// Of a differential entry at a node.
  double factor_at(std::size_t row, const DifferentialEntry &, std::size_t node) const;

  std::size_t n_nodes;
  std::size_t stride;
  mutable Array scratch;
  /// For the entries with coefficients between fields. Each is brought up to date by its first product.
  struct StoredEntry {
    MatrixFree<Number> matrix;
    bool is_current = false;
  };
  mutable std::map<std::pair<std::size_t, std::size_t>, StoredEntry> stored_entries;
};

} // namespace phasefield
