#pragma once

#include <phasefield/mesh/domain.h>
#include <phasefield/model/model.h>

namespace phasefield {

/// The faces of an entry. Throws InputError for a name that has none.
FaceSet faces_of(const BoundaryData::Entry &, const Domain &);

/// Records, with their keys, unknown names and conditions that clash on one face.
void check_boundaries(const Model &, const Domain &);

} // namespace phasefield
