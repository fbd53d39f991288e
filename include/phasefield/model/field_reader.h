#pragma once

#include <phasefield/model/model.h>

namespace phasefield {

/// `names: formula; ...`, whose formulas may use these variables.
BoundaryData read_boundary_data(const Value &key, const std::set<std::string> &allowed);

/// Reads the section of each of the model's fields, whose names and free energy are known. Errors are
/// recorded in the input. If a field `may_be_unused`, as in a problem of elasticity alone, it needs no
/// section, and then stays at 0.
void read_fields(Parameters &, Model &, bool may_be_unused);

} // namespace phasefield
