#include <phasefield/formula/switches.h>

#include <phasefield/base/text.h>
#include <phasefield/formula/external_function.h>
#include <phasefield/formula/graph.h>
#include <phasefield/formula/interval.h>
#include <phasefield/formula/program.h>

#include <iomanip>
#include <unordered_set>

namespace phasefield {
namespace {

using graph::Node;
using graph::Operation;

/// Interval arithmetic cannot decide every condition, as when both sides are equal for a while. The search
/// then goes on with the pieces' ends alone.
constexpr std::size_t max_pieces = 200'000;
/// With so many pieces, of which so many surely hold a switch, the search starts again on a shorter span.
constexpr std::size_t crowded_pieces = 4096;
constexpr std::ptrdiff_t crowded_switches = 20;
/// Of the horizon. An earlier switch is one at the start.
constexpr double earliest_share = 1e-20;

/// The number of some sorted values that its argument has reached.
class CountReached : public ExternalFunction {
public:
  explicit CountReached(std::vector<double> values) : values(std::move(values)) {}

  std::uint64_t hash() const override { return values.size(); }
  void evaluate(std::size_t n, const Program::Input *arguments, double *result) const override {
    for (std::size_t i = 0; i < n; ++i)
      result[i] = count(arguments->values[arguments->uniform ? 0 : i]);
  }
  Expression derivative(std::size_t, const std::vector<Expression> &) const override { return 0.; }
  Interval bounds(const Interval *argument) const override {
    return {count(argument->lowest), count(argument->highest)};
  }

private:
  double count(double argument) const {
    return static_cast<double>(std::upper_bound(values.begin(), values.end(), argument) - values.begin());
  }

  std::vector<double> values;
};

/// Something that is constant on each smooth branch of the node.
std::optional<Expression> branch_condition(const Node &node, bool with_kinks) {
  if (node.operation == Operation::less || node.operation == Operation::less_equal ||
      node.operation == Operation::floor)
    return graph::handle(node);
  if (node.operation == Operation::mod)
    return graph::apply(Operation::floor, {node.operands[0] / node.operands[1]});
  if (!with_kinks)
    return {};
  switch (node.operation) {
  case Operation::min:
  case Operation::max:
    return graph::apply(Operation::less, node.operands);
  case Operation::abs:
    return graph::apply(Operation::less, {node.operands[0], 0.});
  default:
    return {};
  }
}

/// A table may have many rows, so those that a steadily running argument reaches are not searched for.
bool add_crossings(const Expression &argument, const std::vector<double> &values, double horizon,
                   std::vector<double> &times) {
  const std::optional<double> start = argument.substitute({{"t", 0.}}).constant_value();
  const std::optional<double> rate = argument.derivative("t").constant_value();
  if (!argument.is_affine_in({"t"}) || !start || !rate)
    return false;
  for (const double value : values)
    if (const double time = (value - *start) / *rate; time > earliest_share * horizon && time < horizon)
      times.push_back(time);
  return true;
}

/// Adds to `times` those switches that need no search.
std::vector<Expression> conditions_on_time(const std::vector<Expression> &formulas, double horizon,
                                           bool with_kinks, std::vector<double> &times) {
  std::vector<Expression> conditions;
  std::unordered_set<const Node *> of_others;
  for (const Node *node : graph::post_order(formulas)) {
    for (std::size_t k = 0; node->function && k < node->operands.size(); ++k) {
      const Expression &argument = node->operands[k];
      if (of_others.count(&argument.node()) > 0)
        continue;
      std::vector<double> values = node->function->breakpoints(k, with_kinks);
      if (!values.empty() && !add_crossings(argument, values, horizon, times))
        conditions.push_back(call(std::make_shared<CountReached>(std::move(values)), {argument}));
    }
    if ((node->operation == Operation::variable && node->name != "t") ||
        std::any_of(node->operands.begin(), node->operands.end(),
                    [&](const Expression &operand) { return of_others.count(&operand.node()) > 0; }))
      of_others.insert(node);
    else if (const std::optional<Expression> condition = branch_condition(*node, with_kinks))
      conditions.push_back(*condition);
  }
  return conditions;
}

double value_at(const Program &program, double time) {
  double value = 0;
  program.evaluate(1, {{&time, true}}, {&value});
  return value;
}

/// Short pieces of a span, outside which the condition does not change. Nothing if there are too many, and
/// the span is long enough to be shortened.
std::optional<std::vector<Interval>> undecided_pieces(const Expression &condition, const Interval &span,
                                                      double horizon) {
  const IntervalProgram bounds({condition}, {"t"});
  const Program program({condition}, {"t"});
  const auto holds_switch = [&](const Interval &piece) {
    return value_at(program, piece.lowest) != value_at(program, piece.highest);
  };
  std::vector<Interval> pieces{span};
  for (bool has_split = true; has_split && pieces.size() < max_pieces;) {
    if (pieces.size() >= crowded_pieces && span.highest - span.lowest > 1e-6 * span.highest &&
        std::count_if(pieces.begin(), pieces.end(), holds_switch) >= crowded_switches)
      return {};
    has_split = false;
    std::vector<Interval> next;
    for (const Interval &piece : pieces) {
      const Interval truth = bounds.evaluate({piece})[bounds.outputs()[0]];
      if (truth.lowest == truth.highest || piece.highest < earliest_share * horizon)
        continue;
      const double middle = (piece.lowest + piece.highest) / 2;
      if (is_same_time(piece.lowest, piece.highest))
        next.push_back(piece);
      else {
        next.insert(next.end(), {{piece.lowest, middle}, {middle, piece.highest}});
        has_split = true;
      }
    }
    pieces = std::move(next);
  }
  return pieces;
}

void add_switches(const Expression &condition, const std::vector<Interval> &pieces, double horizon,
                  std::vector<double> &times) {
  const Program program({condition}, {"t"});
  const auto truth_at = [&](double time) { return value_at(program, time); };
  for (auto [before, after] : pieces) {
    const double first = truth_at(before);
    if (first == truth_at(after))
      continue;
    while (std::nextafter(before, after) < after) {
      const double middle = (before + after) / 2;
      (truth_at(middle) == first ? before : after) = middle;
    }
    // Of the two neighbours, take the one that the user typed.
    const double typed = std::strtod(text(std::setprecision(15), after).c_str(), nullptr);
    if (after > earliest_share * horizon)
      times.push_back(typed == before ? before : after);
  }
}

} // namespace

bool is_same_time(double a, double b) {
  return std::abs(a - b) <= 1e-13 * std::max(a, b);
}

Switches next_switches(const std::vector<Expression> &formulas, double from, double horizon,
                       bool with_kinks) {
  std::vector<double> times;
  Interval span{from, horizon};
  for (const Expression &condition : conditions_on_time(formulas, horizon, with_kinks, times)) {
    std::optional<std::vector<Interval>> pieces;
    while (!(pieces = undecided_pieces(condition, span, horizon)))
      span.highest = from + (span.highest - from) / 8;
    add_switches(condition, *pieces, horizon, times);
  }
  times.erase(std::remove_if(times.begin(), times.end(), [&](double time) { return !span.contains(time); }),
              times.end());
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end(), is_same_time), times.end());
  return {times, span.highest};
}

} // namespace phasefield
