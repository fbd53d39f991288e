#pragma once

#include <phasefield/formula/symbols.h>

namespace phasefield {

/// Gives formulas `grad_x`, `grad2`, `normal_x`, `angle`, `rate` and the like. By the chain rule, those of
/// any formula become the variables that stand for the gradients and rates of these unknown functions.
void define_gradients(Symbols &, const std::vector<std::string> &unknowns);

/// A normal is zero where its field is flat, which suits a current. A coefficient may be undefined for that.
/// In the result, a normal is a unit vector there too, by the `gradient_offset`.
Expression with_unit_normals(const Expression &);

/// Applies a function to each normal and each angle of a gradient in the formula.
Expression map_orientations(const Expression &, const std::function<Expression(const Expression &)> &);

} // namespace phasefield
