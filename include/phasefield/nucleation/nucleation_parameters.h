#pragma once

#include <phasefield/mesh/domain.h>
#include <phasefield/model/model.h>

namespace phasefield {

/// The `Nucleation` section.
struct NucleationParameters {
  /// Errors are recorded in the input, by both.
  NucleationParameters(Parameters &, const Model &, double end);
  void check_against(const Domain &) const;

  bool is_active() const { return count > 0 || rate; }
  std::vector<Expression> formulas() const;
  /// Those that decide where and when the nuclei appear.
  std::vector<std::string> texts() const { return {count_key.text(), during_key.text(), rate_key.text()}; }

  std::size_t count = 0;
  std::optional<Expression> rate;
  /// The first and the last time at which one may appear.
  std::array<double, 2> during{};
  /// The new values, by field.
  std::vector<std::pair<std::size_t, Expression>> nucleus;
  double reach = 1;
  Value count_key, during_key, rate_key, nucleus_key, reach_key;
};

} // namespace phasefield
