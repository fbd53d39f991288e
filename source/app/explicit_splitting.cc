#include <phasefield/app/explicit_splitting.h>

#include <phasefield/base/text.h>
#include <phasefield/scheme/splitting.h>

namespace phasefield {
namespace {

double ratio_of(const WellPosedness::Stiffness &stiffness) {
  const Range &range = stiffness.range;
  return range.lowest > 0 ? range.highest / range.lowest : std::numeric_limits<double>::infinity();
}

} // namespace

ExplicitSplitting::ExplicitSplitting(const SchemeParameters &scheme, const Model &model,
                                     const std::vector<WellPosedness::Stiffness> &stiffnesses)
    : beta(scheme.time.beta) {
  const int order = scheme.time.order;
  const WellPosedness::Stiffness &widest =
      *std::max_element(stiffnesses.begin(), stiffnesses.end(),
                        [](const auto &a, const auto &b) { return ratio_of(a) < ratio_of(b); });
  const double ratio = ratio_of(widest);
  const double needed = beta_for_stiffness_ratio(order, ratio);
  if (!scheme.has_given_beta)
    beta = needed;
  for (const auto &[fields, range] : stiffnesses)
    for (const std::size_t f : fields)
      implicit_stiffness[f] = phasefield::implicit_stiffness(order, beta, range.lowest, range.highest);

  const std::string subject =
      text("the stiffness of ", model.fields[widest.fields.front()].name, " has eigenvalues from ",
           rounded(widest.range.lowest), " to ", rounded(widest.range.highest));
  note = text("Splitting: ", subject, ", and ", rounded(implicit_stiffness[widest.fields.front()]),
              " is implicit, with beta ", beta, ".");
  if (const double limit = largest_stiffness_ratio(order, beta); ratio > limit)
    warning = text(subject, ", and the explicit term of order ", order, " with Beta = ", beta,
                   " is stable only up to a ratio of ", rounded(limit), "; ",
                   ratio <= largest_stiffness_ratio(order, needed)
                       ? text("set Time/Beta = ", needed, " or auto")
                       : "set Time/Order = 2, or Nonlinear term = linearized");
}

} // namespace phasefield
