#pragma once

#include <vector>

namespace phasefield {

/// LAPACK's LU factors of a small matrix.
class DenseLu {
public:
  DenseLu() = default;
  /// Row after row. If it is singular, solutions are not finite.
  DenseLu(std::vector<double> matrix, int n);
  void solve(std::vector<double> &right_hand_side) const;

private:
  std::vector<double> factors;
  std::vector<int> pivots;
};

} // namespace phasefield
