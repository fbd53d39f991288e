#pragma once

#include <cmath>
#include <cstdint>

namespace phasefield::graph {

/// Sorted by the number of operands, which operand_count() relies on.
enum class Operation : std::uint8_t {
  constant,
  variable,

  negate,
  abs,
  sqrt,
  exp,
  log,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,

  add,
  subtract,
  multiply,
  divide,
  power,
  atan2,
  min,
  max,
  less,
  less_equal,
  equal,
  not_equal,
  logical_and,
  logical_or,

  select
};

constexpr unsigned operand_count(Operation operation) {
  if (operation < Operation::negate)
    return 0;
  if (operation < Operation::add)
    return 1;
  return operation < Operation::select ? 2 : 3;
}

/// The meaning of each operation, shared by constant folding and the evaluation loops.
/// Inlined so that the switch vanishes from a loop whose operation is known.
[[gnu::always_inline]] inline double compute(Operation operation, double a, double b, double c) {
  // clang-format off
  switch (operation) {
  case Operation::constant:
  case Operation::variable:    break;
  case Operation::negate:      return -a;
  case Operation::abs:         return std::abs(a);
  case Operation::sqrt:        return std::sqrt(a);
  case Operation::exp:         return std::exp(a);
  case Operation::log:         return std::log(a);
  case Operation::sin:         return std::sin(a);
  case Operation::cos:         return std::cos(a);
  case Operation::tan:         return std::tan(a);
  case Operation::asin:        return std::asin(a);
  case Operation::acos:        return std::acos(a);
  case Operation::atan:        return std::atan(a);
  case Operation::sinh:        return std::sinh(a);
  case Operation::cosh:        return std::cosh(a);
  case Operation::tanh:        return std::tanh(a);
  case Operation::add:         return a + b;
  case Operation::subtract:    return a - b;
  case Operation::multiply:    return a * b;
  case Operation::divide:      return a / b;
  case Operation::power:       return std::pow(a, b);
  case Operation::atan2:       return std::atan2(a, b);
  // As std::fmin and std::fmax, which never take a NaN over a number, but in a form that vectorizes.
  case Operation::min:         { const double least = a < b ? a : b; return std::isnan(b) ? a : least; }
  case Operation::max:         { const double most = a > b ? a : b; return std::isnan(b) ? a : most; }
  case Operation::less:        return a < b ? 1.0 : 0.0;
  case Operation::less_equal:  return a <= b ? 1.0 : 0.0;
  case Operation::equal:       return a == b ? 1.0 : 0.0;
  case Operation::not_equal:   return a != b ? 1.0 : 0.0;
  case Operation::logical_and: return a != 0 && b != 0 ? 1.0 : 0.0;
  case Operation::logical_or:  return a != 0 || b != 0 ? 1.0 : 0.0;
  case Operation::select:      return a != 0 ? b : c;
  }
  // clang-format on
  return a;
}

} // namespace phasefield::graph
