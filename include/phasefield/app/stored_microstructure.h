#pragma once

#include <phasefield/app/simulation.h>

#include <nlohmann/json.hpp>

namespace phasefield {

/// Adds the states of the grain tracker and of the nucleation to a checkpoint's description.
void store_microstructure(const Simulation &, nlohmann::json &description);

/// Reads what there is of them. Returns whether the input now asks for other nuclei.
bool restore_microstructure(const nlohmann::json &description, Simulation &);

} // namespace phasefield
