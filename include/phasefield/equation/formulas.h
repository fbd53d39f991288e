#pragma once

#include <phasefield/formula/program.h>
#include <phasefield/space/space.h>

namespace phasefield {

/// Formulas of position, time and some further arrays and scalars, evaluated together.
class Formulas {
public:
  Formulas() = default;
  Formulas(const std::vector<Expression> &, const std::vector<std::string> &array_names,
           const std::vector<std::string> &scalar_names = {});

  bool uses(std::size_t array) const { return program.uses(n_leading_inputs + array); }

  void evaluate(const std::array<Vector, 3> &coordinates, double time,
                const std::vector<const double *> &arrays, const std::vector<double *> &results,
                const Vector &scalars = {}) const;

  /// At some nodes only. The arrays hold all nodes.
  std::vector<Vector> evaluate_at(const std::vector<int> &nodes, const Space &, double time,
                                  const std::vector<const double *> &arrays) const;

private:
  static constexpr std::size_t n_leading_inputs = 4;
  Program program;
  std::size_t n_results = 0;
};

/// For the results of `Formulas`.
template <typename Array>
std::vector<double *> pointers_to(std::vector<Array> &arrays) {
  std::vector<double *> pointers(arrays.size());
  std::transform(arrays.begin(), arrays.end(), pointers.begin(), [](Array &each) { return each.data(); });
  return pointers;
}

/// The first entry that is not finite, or `n`.
std::size_t first_not_finite(const double *values, std::size_t n);

} // namespace phasefield
