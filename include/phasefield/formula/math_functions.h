#pragma once

#include <phasefield/formula/symbols.h>

namespace phasefield {

/// The functions that every formula has, by name.
const std::map<std::string, Function> &math_functions();

} // namespace phasefield
