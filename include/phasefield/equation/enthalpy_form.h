#pragma once

#include <phasefield/equation/form_coefficients.h>
#include <phasefield/equation/path_integral.h>
#include <phasefield/time/system.h>

namespace phasefield {

/// The time derivative of a diffusion field whose capacity depends on the field itself.
///
/// Such a capacity may have a peak that stands for a latent heat, and C A(u) would lose what a step passes
/// over. So the step takes A(H) for the enthalpy H, the integral of C du, with any other fields held in C.
/// This is Newton's method with H as the unknown: a linear solve tells the enthalpy of each node, and u
/// follows from that node by node. Every iterate therefore balances the heat exactly. All functions are
/// collective.
class EnthalpyForm {
public:
  /// For each field that needs one. It adds a warning if one cannot have it.
  static std::vector<EnthalpyForm> all_of(const Model &, const WeakForm &,
                                          std::map<std::string, std::string> &warnings);

  /// Prepares a step. The other fields are held as in its extrapolated state.
  void begin(const Discretization &, const StepEquation<Vector> &);
  /// Sets what must be added to the field's equation, with the capacity at `point`, so that its time
  /// derivative is the tangent of A(H) at the present iterate.
  void set_offset(const Discretization &, const StepEquation<Vector> &, const Vector &point,
                  Vector &offsets) const;
  /// Takes the next iterate from that solve, and puts it into the correction. Returns the most by which that
  /// differs from the solve's own, or infinity if there is none.
  double update(const Discretization &, const StepEquation<Vector> &, const FormCoefficients &,
                const Vector &offsets, Vector &correction);

  std::size_t block() const { return blocks.front(); }
  /// Of the field during the step, and not below its rounding errors.
  double range() const { return std::max(width, 1e-9 * magnitude); }

private:
  EnthalpyForm(std::vector<std::size_t> blocks, PathIntegral path)
      : blocks(std::move(blocks)), path(std::move(path)) {}

  PathIntegral::Arrays with_own(const Discretization &, const StepEquation<Vector> &,
                                const double *values) const;
  Vector enthalpy_between(const Discretization &, const StepEquation<Vector> &, const double *from,
                          const double *to) const;
  /// Moves the iterate so that its enthalpy changes so much, from a guess. Returns whether it could.
  bool invert(const Discretization &, const StepEquation<Vector> &, const Vector &change, Vector guess);

  /// Those in the capacity, the field's own first.
  std::vector<std::size_t> blocks;
  PathIntegral path;
  /// The field's new level, and A(H) for it.
  Vector iterate, enthalpy_rate;
  double width = 0;
  double magnitude = 0;
  bool is_first_update = true;
};

} // namespace phasefield
