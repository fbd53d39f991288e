#pragma once

#include <phasefield/formula/expression.h>
#include <phasefield/formula/operation.h>

#include <algorithm>
#include <array>
#include <limits>
#include <vector>

namespace phasefield {

/// By default, all numbers.
struct Interval {
  double lowest = -std::numeric_limits<double>::infinity();
  double highest = std::numeric_limits<double>::infinity();

  double magnitude() const { return std::max(std::abs(lowest), std::abs(highest)); }
  bool contains(double value) const { return lowest <= value && value <= highest; }
  Interval hull(const Interval &other) const {
    return {std::min(lowest, other.lowest), std::max(highest, other.highest)};
  }
};

/// Interval arithmetic: bounds on some expressions, and on all their parts, while each variable ranges over
/// an interval. The bounds may be too wide, but they close in as the intervals shrink.
class IntervalProgram {
public:
  /// A variable that is not among the inputs may have any value.
  IntervalProgram(const std::vector<Expression> &outputs, const std::vector<std::string> &inputs);

  /// The bounds on every part. With `limits`, each part is held within its own before it is used.
  std::vector<Interval> evaluate(const std::vector<Interval> &inputs,
                                 const std::vector<Interval> *limits = nullptr) const;

  /// For each part, whether the given one may change it by more than a share of its size, within these bounds
  /// from `evaluate`.
  std::vector<bool> reach_of(std::size_t part, const std::vector<Interval> &bounds, double share) const;

  /// The part that each output is.
  const std::vector<std::size_t> &outputs() const { return output_parts; }

private:
  struct Part {
    graph::Operation operation;
    /// Earlier parts. Of a variable, the first is the number of its input.
    std::array<std::size_t, graph::max_operands> operands;
    std::size_t n_operands;
    double value;
    std::shared_ptr<const ExternalFunction> function;
  };
  std::vector<Part> parts;
  std::vector<std::size_t> output_parts;
};

} // namespace phasefield
