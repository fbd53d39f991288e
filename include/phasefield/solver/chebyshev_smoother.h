#pragma once

#include <phasefield/base/vector.h>

#include <functional>
#include <memory>

namespace phasefield {

/// deal.II's `PreconditionChebyshev` with the diagonal, for a symmetric operator on plain arrays. All
/// functions are collective.
class ChebyshevSmoother {
public:
  using Operator = std::function<void(const double *x, double *result)>;

  /// It damps the eigenvalues of D^-1 A from the largest down to that over the `range`. An unknown whose
  /// entry of the `inverse_diagonal` is zero is left alone.
  ChebyshevSmoother(Operator, const Vector &inverse_diagonal, int degree, double range);
  ~ChebyshevSmoother();

  void smooth(const Vector &right_hand_side, bool starts_from_zero, Vector &solution);

private:
  struct Data;
  std::unique_ptr<Data> data;
};

} // namespace phasefield
