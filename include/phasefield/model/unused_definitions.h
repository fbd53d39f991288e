#pragma once

#include <phasefield/model/model.h>

namespace phasefield {

/// For the definitions that no formula uses, once the whole input has been read. A definition named like a
/// coefficient sets nothing by itself, so its warning names the key.
std::vector<std::string> unused_definition_warnings(const Parameters &, const Model &);

} // namespace phasefield
