#pragma once

#include <phasefield/diagnostics/pinning_check.h>
#include <phasefield/equation/energy_domain.h>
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

  /// The same at a later time, for an energy that changes, and without a note.
  void check(const Discretization &, const std::vector<std::optional<Phases>> &, Log &);
  bool is_settled() const { return has_warned; }
  /// The warning about the units, if `report` gave one.
  const std::string &doubt_about_units() const { return mixed_units; }

  /// Looks at how the interfaces moved in the last step.
  void observe_step(const Discretization &, const FieldScales &, const History<Vector> &, double free_energy,
                    Log &);
  /// Looks at the solution itself, at an output time.
  void observe(const Discretization &, const FieldScales &, double time, const Vector &state, bool is_end,
               Log &);
  /// Looks at its most dilute values, at an output time. This has a warning of its own.
  void observe_dilute(const Discretization &, const EnergyDomain &, double time, const Vector &state, Log &);

private:
  /// The largest cell that a field's interfaces allow.
  struct Demand {
    std::size_t field;
    double cell_size;
  };
  static std::optional<Demand> strictest_demand(const Discretization &,
                                                const std::vector<std::optional<Phases>> &);
  void judge(const Discretization &, const std::vector<std::optional<Phases>> &,
             const std::optional<Demand> &, Log &);
  double finest_cell(const Domain &) const;
  void warn_of(const std::optional<PinningCheck::Finding> &, Log &);
  std::string finer_mesh(unsigned more_levels) const;

  unsigned refinements;
  unsigned extra_refinements;
  PinningCheck pinning;
  std::string mixed_units;
  bool was_rough = false;
  bool has_warned = false;
  bool has_warned_of_dilution = false;
};

} // namespace phasefield
