#pragma once

#include <phasefield/equation/step_scaling.h>

namespace phasefield {

/// The part of a `StepJacobian` that couples every node to all others. Each of its terms has rank 1.
///
/// A call of `mean` or `integral` in a source adds a column times a row. A constraint on the mean of a block
/// has a multiplier, which adds any multiple of a direction v to the block's rows. The multiplier is
/// eliminated: with <> for the mean and <v> = 1, those rows of the product J d become
///
///   J d - v <J d> + v sigma <d>,
///
/// where sigma makes the last term as large as the others. All functions are collective.
class NonlocalTerms {
public:
  struct Constraint {
    std::size_t row;
    /// v.
    Vector direction;
    /// sigma.
    double strength;
    /// Of its entry in a residual, counted from the end of the blocks.
    std::size_t number;
  };

  /// The Jacobian's rows count from `first_block` of the layout, and its vectors have blocks of `stride`.
  NonlocalTerms(const Discretization &discretization, std::size_t first_block, std::size_t stride)
      : discretization(discretization), first_block(first_block), stride(stride) {}

  void update(const StepOperator &, const std::vector<BlockScaling> &);
  bool empty() const { return means.empty() && constraints.empty(); }
  /// Null if the row has none.
  const Constraint *constraint_of(std::size_t row) const;

  /// Completes the product of the sparse part with x.
  template <typename Number>
  void apply(const Number *x, Number *product) const;

  /// Of one block.
  template <typename Number>
  double mean_of(const Number *values) const;
  /// Gives one block a mean, by adding a multiple of a direction whose mean is 1.
  template <typename Number>
  void set_mean(double mean, const Vector &direction, Number *values) const;

  /// For a direct solver: adds an unknown and an equation for each term to the sparse part, on the last rank.
  /// It does so for each free motion of a displacement too, which would leave the matrix singular.
  void add_border(std::vector<SparseMatrix::Entry> &off_diagonal, Vector &diagonal,
                  Vector &right_hand_side) const;

private:
  /// Some blocks of a vector, by their rows.
  using Blocks = std::vector<std::pair<std::size_t, Vector>>;
  struct Mean {
    Blocks column;
    /// It includes the mass.
    Blocks row;
  };

  void add_mean(const StepOperator &, const std::vector<BlockScaling> &, std::size_t mean);
  /// The term that holds a free motion at zero, with the force that would accelerate it as its column.
  Mean term_of_motion(const Vector &motion) const;
  void add_constraint(const StepOperator &, const BlockScaling &, std::size_t e, std::size_t number);

  const Discretization &discretization;
  std::size_t first_block;
  std::size_t stride;
  std::size_t n_rows = 0;
  bool has_displacement = false;
  std::vector<Mean> means;
  std::vector<Constraint> constraints;
};

} // namespace phasefield
