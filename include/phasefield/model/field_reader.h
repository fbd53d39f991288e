#pragma once

#include <phasefield/model/model.h>

namespace phasefield {

/// `names: formula; ...`, whose formulas may use these variables.
BoundaryData read_boundary_data(const Value &key, const std::set<std::string> &allowed);

/// Reads the section of each of the model's fields, whose names and free energy are known. Errors are
/// recorded in the input.
void read_fields(Parameters &, Model &);

} // namespace phasefield
