#include <phasefield/equation/boundaries.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/model/elasticity.h>

namespace phasefield {
namespace {

/// Marks the faces of each name in turn, and fails the key if one is taken.
void claim(const BoundaryData &data, const Domain &domain, FaceSet &taken, const std::string &clash) {
  try {
    for (const BoundaryData::Entry &entry : data.entries) {
      const FaceSet before = taken;
      for (const std::string &name : entry.names) {
        const FaceSet faces = domain.boundary_faces(name);
        for (std::size_t face = 0; face < faces.size(); ++face) {
          if (faces[face] && before[face])
            return data.key.fail(text("`", name, "` ", clash));
          taken[face] = taken[face] || faces[face];
        }
      }
    }
  } catch (const InputError &error) {
    data.key.fail(error.what());
  }
}

} // namespace

FaceSet faces_of(const BoundaryData::Entry &entry, const Domain &domain) {
  FaceSet all(6 * domain.trees.size());
  for (const std::string &name : entry.names) {
    const FaceSet faces = domain.boundary_faces(name);
    for (std::size_t face = 0; face < faces.size(); ++face)
      all[face] = all[face] || faces[face];
  }
  return all;
}

void check_boundaries(const Model &model, const Domain &domain) {
  const FaceSet none(6 * domain.trees.size());
  FaceSet taken = none;
  claim(model.wall_energy, domain, taken, "is given two wall energies; keep one");
  for (const Field &field : model.fields) {
    taken = none;
    claim(field.dirichlet, domain, taken, "is given two values; keep one");
    if (field.equation != Equation::cahn_hilliard) {
      claim(field.flux, domain, taken, "already has a flux or a Dirichlet value; keep one");
      continue;
    }
    // An equation of fourth order takes two conditions on a boundary: one for the value and one for the mass.
    taken = none;
    claim(field.reservoir, domain, taken, "is given two chemical potentials; keep one");
    claim(field.flux, domain, taken, "already has a flux or a reservoir; keep one");
  }
  for (int c = 0; model.elasticity && c < model.elasticity->n_components; ++c) {
    taken = none;
    const std::string cure = text(" along ", "xyz"[c], "; keep one, and write `free` for the other");
    claim(model.elasticity->dirichlet[c], domain, taken, "is given two displacements" + cure);
    claim(model.elasticity->traction[c], domain, taken, "already has a traction or a displacement" + cure);
  }
}

} // namespace phasefield
