#pragma once

#include <phasefield/solver/shifted_inverse.h>

#include <optional>

namespace phasefield {

/// One field's rows of the system of a time step, without units. L is the hierarchy's Laplacian.
///
///   relaxing field:   L d + sum_j J_j d_j = g
///   conserved field:  L d + sum_j J_j d_j - e = g,   alpha d + sum_j R_j d_j + L_m e = r
///
/// Arrays have the finest level's `array_size`.
struct FieldRows {
  struct Coupling {
    std::size_t field;
    Floats values;
  };

  /// Null if there is none.
  static const float *find(const std::vector<Coupling> &list, std::size_t field) {
    for (const Coupling &coupling : list)
      if (coupling.field == field)
        return coupling.values.data();
    return nullptr;
  }

  bool is_conserved = false;
  /// Without it, L d is left out.
  bool has_gradient = true;
  /// For a relaxing field, the least part of its own J that comes from the time derivative.
  double alpha = 0;
  /// The field's own J, and whether that is the same everywhere.
  Floats diagonal;
  std::optional<double> uniform_diagonal;
  std::vector<Coupling> couplings;
  std::vector<Coupling> reactions;
  /// L_m, which is L if this is empty, and the local ratio of the two.
  std::function<void(const float *, float *)> weighted_laplacian;
  Floats relative_mobility;
  /// Where d is zero.
  std::vector<int> fixed_nodes;
};

/// The rows of some fields, and their preconditioner: block Gauss-Seidel over the fields.
///
/// A conserved field with a typical J of sigma is factored. With rho_1 rho_2 = alpha,
/// rho_1 + rho_2 = max(sigma, 2 sqrt(alpha)) and H_i = L + rho_i,
///
///   z = H_1^-1 (r - rho_1 g),   d = H_2^-1 (g + z),   e = z + rho_1 d.
///
/// At long steps alpha is too small to fix the mean of d in single precision. So the caller puts the right
/// mean into the first guess, and the second equation gains a multiple of the mean of d, which is zero for
/// the solution.
///
/// A vector has a block for each d, followed by one for e / rho_2, which is as large as d. Right-hand sides
/// have g and r in those places.
class BlockSystem {
public:
  /// `lowest_eigenvalue` is near that of L, constants apart. `degree` is that of the elements.
  BlockSystem(Hierarchy &, std::vector<FieldRows>, double lowest_eigenvalue, int degree);

  /// After changing any, call `prepare`, which is collective.
  std::vector<FieldRows> rows;
  void prepare();

  std::size_t size() const { return starts.back(); }
  std::size_t start(std::size_t field) const { return starts[field]; }
  std::size_t block_size() const { return stride; }
  /// rho_2 at each node.
  const Floats &potential_scale(std::size_t field) const { return factors[field].rho_2; }

  /// Of the blocks of d alone. Collective.
  double field_norm(const Floats &) const;

  void multiply(float *x, float *result);
  /// It overwrites the right-hand side.
  void precondition(float *right_hand_side, float *result);

private:
  struct Factors {
    Floats rho_1;
    Floats rho_2;
    ShiftedInverse first;
    ShiftedInverse second;
    float mean_penalty = 0;
  };

  void prepare_relaxing(const FieldRows &, Factors &);
  void prepare_conserved(std::size_t field);
  void add_couplings(const std::vector<FieldRows::Coupling> &, std::size_t below_field, float sign,
                     const float *x, float *sum) const;
  void clear_padding(float *) const;

  const Hierarchy::Level &level;
  const Floats &mean_weights;
  double lowest_eigenvalue;
  std::size_t stride;
  std::vector<std::size_t> starts{0};
  std::vector<Factors> factors;
  Floats work;
};

} // namespace phasefield
