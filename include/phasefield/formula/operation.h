#pragma once

#include <cmath>
#include <cstdint>

namespace phasefield::graph {

/// The numbers enter the hashes that checkpoints store, so a new operation goes at the end.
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

  select,

  log10,
  erf,
  erfc,
  asinh,
  acosh,
  atanh,
  floor,

  mod,
  hypot,

  /// A call of an ExternalFunction, which has its own number of operands.
  external
};

constexpr unsigned max_operands = 4;

constexpr unsigned operand_count(Operation operation) {
  if (operation < Operation::negate)
    return 0;
  if (operation < Operation::add)
    return 1;
  if (operation <= Operation::select)
    return operation < Operation::select ? 2 : 3;
  return operation < Operation::mod ? 1 : 2;
}

constexpr bool is_jump(Operation operation) {
  return (operation >= Operation::less && operation <= Operation::logical_or) ||
         operation == Operation::floor || operation == Operation::mod;
}

/// The remainder with the sign of the divisor.
inline double floored_remainder(double a, double b) {
  const double remainder = std::fmod(a, b);
  return remainder != 0 && (remainder < 0) != (b < 0) ? remainder + b : remainder;
}

/// The meaning of each operation, shared by constant folding and the evaluation loops.
/// Inlined so that the switch vanishes from a loop whose operation is known.
[[gnu::always_inline]] inline double compute(Operation operation, double a, double b, double c) {
  // clang-format off
  switch (operation) {
  case Operation::constant:
  case Operation::variable:
  case Operation::external:    break;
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
  case Operation::log10:       return std::log10(a);
  case Operation::erf:         return std::erf(a);
  case Operation::erfc:        return std::erfc(a);
  case Operation::asinh:       return std::asinh(a);
  case Operation::acosh:       return std::acosh(a);
  case Operation::atanh:       return std::atanh(a);
  case Operation::floor:       return std::floor(a);
  case Operation::mod:         return floored_remainder(a, b);
  case Operation::hypot:       return std::hypot(a, b);
  }
  // clang-format on
  return a;
}

} // namespace phasefield::graph
