#include <phasefield/formula/interval.h>

#include <phasefield/formula/external_function.h>
#include <phasefield/formula/graph.h>

#include <unordered_map>

namespace phasefield {
namespace {

using graph::Operation;

/// A sum is widened by this share of its terms, so that what is left of a cancellation is not taken for a
/// value.
constexpr double rounding = 1e-14;

Interval spanning(std::initializer_list<double> values) {
  if (std::any_of(values.begin(), values.end(), [](double value) { return std::isnan(value); }))
    return {};
  return {std::min(values), std::max(values)};
}

Interval monotone(Operation operation, const Interval &a) {
  return spanning({graph::compute(operation, a.lowest, 0, 0), graph::compute(operation, a.highest, 0, 0)});
}

Interval clamped(const Interval &a, double lowest, double highest) {
  return {std::clamp(a.lowest, lowest, highest), std::clamp(a.highest, lowest, highest)};
}

Interval positive_part(const Interval &a) {
  return clamped(a, 0, Interval().highest);
}

Interval absolute(const Interval &a) {
  return {a.contains(0) ? 0 : std::min(std::abs(a.lowest), std::abs(a.highest)), a.magnitude()};
}

Interval sum(const Interval &a, const Interval &b) {
  const auto end = [](double x, double y, double outward) {
    return x + y + outward * rounding * std::min(std::abs(x), std::abs(y));
  };
  return spanning({end(a.lowest, b.lowest, -1), end(a.highest, b.highest, 1)});
}

Interval product(const Interval &a, const Interval &b) {
  const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
  return spanning({times(a.lowest, b.lowest), times(a.lowest, b.highest), times(a.highest, b.lowest),
                   times(a.highest, b.highest)});
}

Interval reciprocal(const Interval &a) {
  if (a.lowest == 0 && a.highest > 0)
    return {1 / a.highest, Interval().highest};
  return a.contains(0) ? Interval() : spanning({1 / a.lowest, 1 / a.highest});
}

Interval power(const Interval &base, const Interval &exponent) {
  const double n = exponent.lowest;
  if (n != exponent.highest || n != std::round(n))
    return monotone(Operation::exp, product(exponent, monotone(Operation::log, positive_part(base))));
  const Interval a = std::fmod(n, 2) == 0 ? absolute(base) : base;
  const Interval result = spanning({std::pow(a.lowest, std::abs(n)), std::pow(a.highest, std::abs(n))});
  return n < 0 ? reciprocal(result) : result;
}

/// Whether it holds the angle, or one that differs by whole periods.
bool holds(const Interval &a, double angle, double period) {
  return angle + period * std::ceil((a.lowest - angle) / period) <= a.highest;
}

Interval wave(Operation operation, const Interval &a, double crest) {
  const Interval ends = monotone(operation, a);
  return {holds(a, crest + M_PI, 2 * M_PI) ? -1 : std::max(ends.lowest, -1.),
          holds(a, crest, 2 * M_PI) ? 1 : std::min(ends.highest, 1.)};
}

Interval remainder(const Interval &a, const Interval &b) {
  if (b.contains(0))
    return {};
  const Interval all = b.hull({0, 0});
  if (b.lowest == b.highest) {
    // Between two jumps it rises as `a` does, and a jump takes off a whole period.
    const Interval ends{graph::floored_remainder(a.lowest, b.lowest),
                        graph::floored_remainder(a.highest, b.lowest)};
    const bool has_no_jump = (a.highest - a.lowest) - (ends.highest - ends.lowest) < std::abs(b.lowest) / 2;
    return has_no_jump ? ends : all;
  }
  const Interval quotient = monotone(Operation::floor, product(a, reciprocal(b)));
  if (quotient.lowest != quotient.highest)
    return all;
  return clamped(sum(a, product({-quotient.lowest, -quotient.lowest}, b)), all.lowest, all.highest);
}

Interval hypotenuse(const Interval &a, const Interval &b) {
  return spanning(
      {std::hypot(absolute(a).lowest, absolute(b).lowest), std::hypot(a.magnitude(), b.magnitude())});
}

Interval truth(bool is_certain, bool is_possible) {
  return {is_certain ? 1. : 0., is_possible ? 1. : 0.};
}

Interval enclose(Operation operation, const Interval &a, const Interval &b, const Interval &c) {
  const auto is_true = [](const Interval &x) { return !x.contains(0); };
  const auto may_be_true = [](const Interval &x) { return x.magnitude() > 0; };
  const auto overlap = [&] { return a.lowest <= b.highest && b.lowest <= a.highest; };
  const auto are_equal = [&] { return a.lowest == b.highest && a.highest == b.lowest; };
  // clang-format off
  switch (operation) {
  case Operation::abs:         return absolute(a);
  case Operation::cosh:        return monotone(operation, absolute(a));
  case Operation::sqrt:
  case Operation::log10:
  case Operation::log:         return monotone(operation, positive_part(a));
  case Operation::acosh:       return monotone(operation, clamped(a, 1, Interval().highest));
  case Operation::atanh:
  case Operation::asin:
  case Operation::acos:        return monotone(operation, clamped(a, -1, 1));
  case Operation::sin:         return wave(operation, a, M_PI / 2);
  case Operation::cos:         return wave(operation, a, 0);
  case Operation::tan:         return holds(a, M_PI / 2, M_PI) ? Interval() : monotone(operation, a);
  case Operation::add:         return sum(a, b);
  case Operation::subtract:    return sum(a, {-b.highest, -b.lowest});
  case Operation::multiply:    return product(a, b);
  case Operation::divide:      return product(a, reciprocal(b));
  case Operation::power:       return power(a, b);
  case Operation::mod:         return remainder(a, b);
  case Operation::hypot:       return hypotenuse(a, b);
  case Operation::min:         return {std::min(a.lowest, b.lowest), std::min(a.highest, b.highest)};
  case Operation::max:         return {std::max(a.lowest, b.lowest), std::max(a.highest, b.highest)};
  case Operation::less:        return truth(a.highest < b.lowest, a.lowest < b.highest);
  case Operation::less_equal:  return truth(a.highest <= b.lowest, a.lowest <= b.highest);
  case Operation::equal:       return truth(are_equal(), overlap());
  case Operation::not_equal:   return truth(!overlap(), !are_equal());
  case Operation::logical_and: return truth(is_true(a) && is_true(b), may_be_true(a) && may_be_true(b));
  case Operation::logical_or:  return truth(is_true(a) || is_true(b), may_be_true(a) || may_be_true(b));
  case Operation::select:      return is_true(a) ? b : may_be_true(a) ? b.hull(c) : c;
  case Operation::atan2:
    if (a.contains(0) && b.lowest <= 0)
      return {-M_PI, M_PI};
    return spanning({std::atan2(a.lowest, b.lowest), std::atan2(a.lowest, b.highest),
                     std::atan2(a.highest, b.lowest), std::atan2(a.highest, b.highest)});
  case Operation::constant:
  case Operation::variable:
  case Operation::external:
  case Operation::negate:
  case Operation::erf:
  case Operation::erfc:
  case Operation::asinh:
  case Operation::floor:
  case Operation::exp:
  case Operation::atan:
  case Operation::sinh:
  case Operation::tanh:        break;
  }
  // clang-format on
  return monotone(operation, a);
}

} // namespace

IntervalProgram::IntervalProgram(const std::vector<Expression> &outputs,
                                 const std::vector<std::string> &inputs) {
  std::unordered_map<const graph::Node *, std::size_t> numbers;
  for (const graph::Node *node : graph::post_order(outputs)) {
    Part part{node->operation, {}, node->operands.size(), node->value, node->function};
    for (std::size_t k = 0; k < node->operands.size(); ++k)
      part.operands[k] = numbers.at(&node->operands[k].node());
    if (node->operation == Operation::variable)
      part.operands[0] = std::find(inputs.begin(), inputs.end(), node->name) - inputs.begin();
    numbers.emplace(node, parts.size());
    parts.push_back(part);
  }
  for (const Expression &output : outputs)
    output_parts.push_back(numbers.at(&output.node()));
}

std::vector<Interval> IntervalProgram::evaluate(const std::vector<Interval> &inputs,
                                                const std::vector<Interval> *limits) const {
  std::vector<Interval> values(parts.size());
  for (std::size_t p = 0; p < parts.size(); ++p) {
    const auto [a, b, c, d] = parts[p].operands;
    if (parts[p].operation == Operation::constant)
      values[p] = spanning({parts[p].value});
    else if (parts[p].function)
      values[p] = parts[p].function->bounds(std::array{values[a], values[b], values[c], values[d]}.data());
    else if (parts[p].operation != Operation::variable)
      values[p] = enclose(parts[p].operation, values[a], values[b], values[c]);
    else if (a < inputs.size())
      values[p] = inputs[a];
    if (limits)
      values[p] = clamped(values[p], (*limits)[p].lowest, (*limits)[p].highest);
  }
  return values;
}

std::vector<bool> IntervalProgram::reach_of(std::size_t part, const std::vector<Interval> &bounds,
                                            double share) const {
  std::vector<bool> is_reached(parts.size());
  is_reached[part] = true;
  for (std::size_t p = part + 1; p < parts.size(); ++p) {
    const Operation operation = parts[p].operation;
    const Interval &first = bounds[parts[p].n_operands > 0 ? parts[p].operands[0] : p];
    for (std::size_t k = 0; k < parts[p].n_operands && bounds[p].lowest != bounds[p].highest; ++k) {
      const std::size_t operand = parts[p].operands[k];
      const bool is_unchosen = operation == Operation::select &&
                               ((k == 1 && first.magnitude() == 0) || (k == 2 && !first.contains(0)));
      const bool is_swamped = (operation == Operation::add || operation == Operation::subtract) &&
                              std::isfinite(bounds[p].magnitude()) &&
                              bounds[operand].magnitude() <= share * bounds[p].magnitude();
      is_reached[p] = is_reached[p] || (is_reached[operand] && !is_unchosen && !is_swamped);
    }
  }
  return is_reached;
}

} // namespace phasefield
