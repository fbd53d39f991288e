#pragma once

#include <string>

namespace phasefield {

/// Each stops at any exception but a refusal.
void fuzz_snapshot(const std::string &bytes);
void fuzz_mesh_check(const std::string &bytes);

} // namespace phasefield
