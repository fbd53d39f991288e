#pragma once

#include <phasefield/equation/state_operands.h>
#include <phasefield/model/linearization.h>

namespace phasefield {

/// The values of a linearization's `grain_couplings`, each at the nodes where both of its fields are present.
///
/// Elsewhere a coupling is tiny, and the step takes it at the extrapolated state, which keeps the order. So
/// their cost follows the few fields that meet at a node, and not the square of the number of all.
class GrainCouplings {
public:
  explicit GrainCouplings(const Linearization &);

  /// Returns a node at which one is not finite, if there is any.
  std::optional<std::size_t> evaluate(const StateOperands &, double time);

  struct Values {
    std::vector<int> nodes;
    Vector values;
  };
  const Values &operator[](std::size_t coupling) const { return couplings[coupling]; }

private:
  std::vector<std::size_t> blocks;
  double least_value;
  /// By the places of two fields in `blocks`, the lower first: the number of their coupling, or -1.
  std::vector<int> coupling_of;
  std::vector<Formulas> formulas;
  std::vector<Values> couplings;
};

} // namespace phasefield
