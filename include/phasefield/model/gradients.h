#pragma once

#include <phasefield/formula/symbols.h>

namespace phasefield {

/// Gives formulas `grad_x`, `grad_y`, `grad_z` and `grad2`. By the chain rule, the gradient of any formula
/// becomes one of the variables that stand for the gradients of these unknown functions.
void define_gradients(Symbols &, const std::vector<std::string> &unknowns);

} // namespace phasefield
