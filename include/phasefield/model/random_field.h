#pragma once

#include <phasefield/formula/external_function.h>
#include <phasefield/formula/symbols.h>
#include <phasefield/model/domain_extent.h>
#include <phasefield/model/smoothed_noise.h>

namespace phasefield {

/// One `random_field` of the input, or a derivative of it. Its arguments are x, y, z, and t if it has a
/// duration.
class RandomField : public ExternalFunction {
public:
  /// Adds `random_field` to the symbols. The seed and the extent may be filled in later, the extent last.
  static void define_in(Symbols &, const std::shared_ptr<const std::uint64_t> &seed,
                        const std::shared_ptr<const DomainExtent> &extent);

  /// What a field shares with its derivatives.
  struct Realization;
  RandomField(std::shared_ptr<Realization> realization, const SmoothedNoise::Orders &orders)
      : realization(std::move(realization)), orders(orders) {}

  /// Infinite if it has none.
  double duration() const;
  std::uint64_t seed() const;

  /// Without the seed, which may be read after it.
  std::uint64_t hash() const override;
  bool is_ready() const override;
  void evaluate(std::size_t n, const Program::Input *arguments, double *result) const override;
  Expression derivative(std::size_t argument, const std::vector<Expression> &arguments) const override;
  Interval bounds(const Interval *arguments) const override;

private:
  std::shared_ptr<Realization> realization;
  SmoothedNoise::Orders orders;
};

} // namespace phasefield
