#pragma once

#include <utility>
#include <vector>

namespace phasefield {

/// The least and the largest eigenvalue of a small, finite, symmetric matrix. It reads the lower triangle,
/// row after row in a square array, and may overwrite it.
std::pair<double, double> extreme_eigenvalues(std::vector<double> &matrix, int n);

} // namespace phasefield
