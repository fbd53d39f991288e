#pragma once

#include <phasefield/equation/field_scales.h>
#include <phasefield/model/phases.h>
#include <phasefield/output/log.h>

namespace phasefield {

/// Of each field: with the other fields as they are where this one is largest, or else with the conserved
/// ones halfway, as they are in an interface. Collective.
std::vector<std::optional<Phases>> phases_of(const Discretization &, double time, const Vector &state,
                                             const std::vector<Range> &);

/// Tells whether the mesh resolves the interfaces, and warns at most once. Its functions are collective.
class ResolutionCheck {
public:
  ResolutionCheck(unsigned refinements, unsigned extra_refinements)
      : refinements(refinements), extra_refinements(extra_refinements) {}

  /// Compares the finest cells with the width of the interfaces that the free energy will form.
  void report(const Discretization &, const std::vector<std::optional<Phases>> &, Log &);

  /// Looks at the solution itself, at an output time.
  void observe(const Discretization &, const FieldScales &, double time, const Vector &state, bool is_end,
               Log &);

private:
  std::string finer_mesh(unsigned more_levels) const;

  unsigned refinements;
  unsigned extra_refinements;
  bool was_rough = false;
  bool has_warned = false;
};

} // namespace phasefield
