#pragma once

#include <phasefield/adapt/refinement.h>
#include <phasefield/app/measuring_parameters.h>
#include <phasefield/app/output_parameters.h>
#include <phasefield/app/scheme_parameters.h>
#include <phasefield/mesh/mesh_parameters.h>
#include <phasefield/nucleation/nucleation_parameters.h>

namespace phasefield {

/// Everything that a parameter file says. The members are read in this order.
struct Problem {
  /// Errors are recorded in the input.
  Problem(Parameters, const std::string &input_stem);

  /// Throws InputError if there is any error, and else builds the unrefined mesh and checks the rest against
  /// it. Collective.
  std::unique_ptr<Forest> create_forest();

  /// Why a mesh of so many cells cannot be used, or nothing.
  std::string size_refusal(const Domain &, double n_cells) const;

  /// Of what the input says in vain, on this domain.
  std::vector<std::string> notes(const Domain &) const;

  unsigned finest_level() const { return mesh.refinements + adaptivity.extra_refinements; }

  Parameters input;
  Model model;
  MeshParameters mesh;
  AdaptivityParameters adaptivity;
  SchemeParameters scheme;
  NucleationParameters nucleation;
  OutputParameters output;
  MeasuringParameters measuring;
};

} // namespace phasefield
