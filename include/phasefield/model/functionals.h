#pragma once

#include <phasefield/formula/symbols.h>

#include <limits>

namespace phasefield {

/// A number that is taken of the whole solution, such as integral(g). In formulas it is a variable.
struct Functional {
  enum Kind { integral, mean, largest, smallest, at, front, volume, contour, count };

  Kind kind;
  /// g. For a region, a function that is positive just there.
  Expression formula;
  /// Of the point, or of the segment's two ends.
  std::vector<Expression> coordinates;
  /// As it was typed, without its arguments.
  std::string function;
  std::string variable;
};

/// Each after those that its arguments hold.
using Functionals = std::vector<Functional>;

/// Gives formulas `integral`, `at`, `volume` and the like. Each distinct call joins the list as it is read.
void define_functionals(Symbols &, const std::shared_ptr<Functionals> &);

/// The numbers of those that some formulas need, directly or through others, in increasing order.
std::vector<std::size_t> functionals_in(const std::vector<Expression> &, const Functionals &);

/// Whether it is made of comparisons, with `and`, `or` and `not`.
bool is_condition(const Expression &);

/// The value of a region's function where a condition such as a >= b holds with equality.
inline constexpr double barely_positive = std::numeric_limits<double>::min();

} // namespace phasefield
