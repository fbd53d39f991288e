#include <phasefield/model/random_field.h>

#include <phasefield/base/text.h>
#include <phasefield/model/randomness.h>

#include <mutex>

namespace phasefield {

struct RandomField::Realization {
  std::shared_ptr<const std::uint64_t> seed;
  std::shared_ptr<const DomainExtent> extent;
  /// Of the place where it is typed, and of nothing that the user may tune.
  std::uint64_t site = 0;
  double length = 0;
  double duration = 0;

  std::map<SmoothedNoise::Orders, std::weak_ptr<const RandomField>> derivatives;
  std::once_flag is_made;
  std::optional<SmoothedNoise> noise;
};

namespace {

constexpr double never = std::numeric_limits<double>::infinity();
/// A normal number passes so many standard deviations once in 1e15.
constexpr double largest_deviation = 8;

std::shared_ptr<const RandomField> derivative_of(const std::shared_ptr<RandomField::Realization> &realization,
                                                 const SmoothedNoise::Orders &orders) {
  std::shared_ptr<const RandomField> field = realization->derivatives[orders].lock();
  if (!field)
    realization->derivatives[orders] = field = std::make_shared<RandomField>(realization, orders);
  return field;
}

double read_scale(const Expression &argument, const std::string &what) {
  const std::optional<double> value = argument.constant_value();
  if (!value)
    throw FormulaError("the " + what + " of random_field must be a constant; write random_field(length) or " +
                       "random_field(length, duration), which vary with position by themselves");
  if (!(*value >= 1e-100 && *value <= 1e100))
    throw FormulaError(
        text("the ", what, " of random_field must be positive, from 1e-100 to 1e100, not ", *value));
  return *value;
}

} // namespace

void RandomField::define_in(Symbols &symbols, const std::shared_ptr<const std::uint64_t> &seed,
                            const std::shared_ptr<const DomainExtent> &extent) {
  // A sum, or a definition with arguments, meets one site many times.
  std::map<std::tuple<std::uint64_t, double, double>, std::shared_ptr<Realization>> known;
  const auto make = [=](const std::vector<Expression> &scales, const CallSite &typed) mutable {
    const double length = read_scale(scales[0], "length");
    const double duration = scales.size() > 1 ? read_scale(scales[1], "duration") : never;
    std::uint64_t site = split_mix(0, typed.ordinal);
    for (const unsigned char letter : typed.place)
      site = split_mix(site, letter);
    std::shared_ptr<Realization> &found = known[{site, length, duration}];
    if (!found) {
      found = std::make_shared<Realization>();
      found->seed = seed;
      found->extent = extent;
      found->site = site;
      found->length = length;
      found->duration = duration;
    }
    std::vector arguments{Expression::variable("x"), Expression::variable("y"), Expression::variable("z")};
    if (scales.size() > 1)
      arguments.push_back(Expression::variable("t"));
    return call(derivative_of(found, {}), arguments);
  };
  symbols.define_function("random_field",
                          {1, 2, "random_field(length) or random_field(length, duration)", true, make});
}

double RandomField::duration() const {
  return realization->duration;
}

std::uint64_t RandomField::seed() const {
  return *realization->seed;
}

std::uint64_t RandomField::hash() const {
  std::uint64_t hash =
      split_mix(split_mix(realization->site, bits_of(realization->length)), bits_of(duration()));
  for (const unsigned order : orders)
    hash = split_mix(hash, order);
  return hash;
}

bool RandomField::is_ready() const {
  return realization->extent->is_known;
}

void RandomField::evaluate(std::size_t n, const Program::Input *arguments, double *result) const {
  if (!is_ready()) {
    std::fill_n(result, n, std::numeric_limits<double>::quiet_NaN());
    return;
  }
  std::call_once(realization->is_made, [&] {
    const DomainExtent &extent = *realization->extent;
    std::array<SmoothedNoise::Axis, 4> axes{{{never, 0}, {never, 0}, {never, 0}, {duration(), 0}}};
    for (int d = 0; d < extent.n_coordinates; ++d)
      axes[d] = {realization->length,
                 extent.periodic[d] ? extent.bounds.upper[d] - extent.bounds.lower[d] : 0};
    realization->noise.emplace(split_mix(split_mix(seed(), 2), realization->site), axes);
  });
  realization->noise->evaluate(n, arguments, orders, result);
}

Expression RandomField::derivative(std::size_t argument, const std::vector<Expression> &arguments) const {
  SmoothedNoise::Orders higher = orders;
  ++higher[argument];
  return call(derivative_of(realization, higher), arguments);
}

Interval RandomField::bounds(const Interval *) const {
  // The variance of the k-th derivative is 1 * 3 * ... * (2k - 1) / length^2k.
  double largest = largest_deviation;
  for (std::size_t d = 0; d < orders.size(); ++d)
    for (unsigned k = 1; k <= orders[d]; ++k)
      largest *= std::sqrt(2 * k - 1) / (d < 3 ? realization->length : duration());
  return {-largest, largest};
}

} // namespace phasefield
