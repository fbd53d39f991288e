#pragma once

#include <phasefield/data/spatial_data.h>
#include <phasefield/data/table.h>
#include <phasefield/formula/external_function.h>

/// Tables and data as parts of formulas.
namespace phasefield {

std::shared_ptr<const ExternalFunction> table_function(std::shared_ptr<const Table>);

/// The same formulas, with the noise taken out of each long table of the time.
std::vector<Expression> without_noise(const std::vector<Expression> &);

/// A formula of x, y and z. The data must be placed before it is evaluated.
Expression data_formula(std::shared_ptr<const SpatialData>);

} // namespace phasefield
