#pragma once

#include <phasefield/formula/expression.h>

#include <array>
#include <vector>

namespace phasefield {

/// What a formula may take of an unknown function.
enum class Operand { value, gradient_x, gradient_y, gradient_z, rate };
inline constexpr std::array<Operand, 5> all_operands{Operand::value, Operand::gradient_x, Operand::gradient_y,
                                                     Operand::gradient_z, Operand::rate};
inline Operand gradient_operand(int direction) {
  return all_operands[1 + direction];
}

/// Its name in formulas: u, grad_x(u) or rate(u).
std::string variable_name(const std::string &unknown, Operand);
/// Of every operand of each in turn.
std::vector<std::string> variable_names(const std::vector<std::string> &unknowns);

/// Of any unknown, whether or not it is lagged.
bool holds_gradient(const Expression &);
bool holds_rate(const Expression &);
/// Of one unknown.
bool holds_gradient_of(const Expression &, const std::string &unknown);

/// The terms of a sum, sorted by whether they hold a gradient. Factors that hold none are multiplied out.
struct SplitSum {
  explicit SplitSum(const Expression &);
  Expression without_gradients;
  Expression with_gradients;
};

/// With zeros for the components of gradients from this direction on.
Expression without_directions_from(int direction, const Expression &,
                                   const std::vector<std::string> &unknowns);

/// What the equations add to a derivative by x of the unknown with this number. It is far below any rounding
/// error, and gives a flat field a direction, so that no formula of gradients meets 0 / 0. It differs between
/// unknowns, so that it does not cancel in their sums.
double gradient_offset(std::size_t unknown);

/// For a uniform state that does not change. Each gradient is its offset, along this direction.
Expression at_rest(const Expression &, const std::vector<std::string> &unknowns, int direction = 0);

} // namespace phasefield
