#include <phasefield/model/functionals.h>

#include <phasefield/formula/graph.h>

namespace phasefield {
namespace {

using graph::Operation;

constexpr std::size_t max_functionals = 10'000;

/// Functions that are positive where a condition holds, and where it does not.
struct Sides {
  Expression holds;
  Expression fails;
};

/// `margin` is their value where the two sides of a comparison are equal, and that suffices. Nothing if the
/// formula is no condition, or describes no region.
std::optional<Sides> sides_of(const Expression &condition, double margin) {
  std::map<const graph::Node *, Sides> known;
  for (const graph::Node *node : graph::post_order({condition})) {
    if (node->operation == Operation::constant && (node->value == 0 || node->value == 1))
      known[node] = {2 * node->value - 1, 1 - 2 * node->value};
    if (node->operands.size() != 2)
      continue;
    const Expression &a = node->operands[0];
    const Expression &b = node->operands[1];
    if (node->operation == Operation::less)
      known[node] = {b - a, a - b + margin};
    if (node->operation == Operation::less_equal)
      known[node] = {b - a + margin, a - b};
    if (known.count(&a.node()) == 0 || known.count(&b.node()) == 0)
      continue;
    const Sides &first = known.at(&a.node());
    const Sides &second = known.at(&b.node());
    const auto combined = [&](Operation for_holds, Operation for_fails) {
      return Sides{graph::apply(for_holds, {first.holds, second.holds}),
                   graph::apply(for_fails, {first.fails, second.fails})};
    };
    if (node->operation == Operation::logical_and || node->operation == Operation::multiply)
      known[node] = combined(Operation::min, Operation::max);
    else if (node->operation == Operation::logical_or)
      known[node] = combined(Operation::max, Operation::min);
    else if (node->operation == Operation::equal && a.is_zero()) // This is `not`.
      known[node] = {second.fails, second.holds};
  }
  const auto found = known.find(&condition.node());
  return found == known.end() ? std::nullopt : std::optional(found->second);
}

Expression region_of(const Expression &condition, const std::string &function) {
  if (const std::optional<Sides> sides = sides_of(condition, barely_positive))
    return sides->holds;
  throw FormulaError(function + "() needs a region, as in " + function +
                     "(c > 0.5); write comparisons with < or >, and join them with `and`, `or` and `not`");
}

/// A condition stands for the edge of its region, and an equation for its solutions.
Expression zero_set_of(const Expression &formula) {
  if (const std::optional<Sides> sides = formula.constant_value() ? std::nullopt : sides_of(formula, 0))
    return sides->holds;
  const graph::Node &node = formula.node();
  return node.operation == Operation::equal ? node.operands[1] - node.operands[0] : formula;
}

Expression add(Functional wanted, Functionals &list, Symbols &symbols) {
  const auto is_same = [](const Expression &a, const Expression &b) { return a.is_same_as(b); };
  for (const Functional &known : list)
    if (known.kind == wanted.kind && is_same(known.formula, wanted.formula) &&
        std::equal(known.coordinates.begin(), known.coordinates.end(), wanted.coordinates.begin(),
                   wanted.coordinates.end(), is_same))
      return Expression::variable(known.variable);
  if (list.size() == max_functionals)
    throw FormulaError("the input measures more than " + std::to_string(max_functionals) +
                       " different things; use fewer");
  wanted.variable = wanted.function + "() " + std::to_string(list.size());
  const bool is_for_sources = wanted.kind == Functional::mean || wanted.kind == Functional::integral;
  symbols.describe_variable(wanted.variable, wanted.function + "(): it is only for " +
                                                 (is_for_sources ? "a Source, " : "") +
                                                 "Output/Values and Time/Stop when");
  return Expression::variable(list.emplace_back(std::move(wanted)).variable);
}

} // namespace

void define_functionals(Symbols &symbols, const std::shared_ptr<Functionals> &list) {
  struct Definition {
    const char *name;
    Functional::Kind kind;
    const char *arguments;
    std::size_t n_points = 0;
  };
  for (const Definition &definition :
       {Definition{"integral", Functional::integral, "(g)"}, Definition{"mean", Functional::mean, "(g)"},
        Definition{"largest", Functional::largest, "(g)"},
        Definition{"smallest", Functional::smallest, "(g)"},
        Definition{"at", Functional::at, "(g, x, ...)", 1},
        Definition{"front", Functional::front, "(g, x1, ..., x2, ...)", 2},
        Definition{"volume", Functional::volume, "(a > b)"},
        Definition{"contour", Functional::contour, "(g)"},
        Definition{"count", Functional::count, "(a > b)"}}) {
    const std::string name = definition.name;
    const auto call = [definition, name, list, &symbols](const std::vector<Expression> &arguments,
                                                         const CallSite &) {
      const Functional::Kind kind = definition.kind;
      const Expression formula =
          kind == Functional::volume || kind == Functional::count    ? region_of(arguments[0], name)
          : kind == Functional::contour || kind == Functional::front ? zero_set_of(arguments[0])
                                                                     : arguments[0];
      return add({kind, formula, {arguments.begin() + 1, arguments.end()}, name, ""}, *list, symbols);
    };
    symbols.define_function(name, {1 + definition.n_points, 1 + 3 * definition.n_points,
                                   name + definition.arguments, true, call});
  }
}

std::vector<std::size_t> functionals_in(const std::vector<Expression> &formulas, const Functionals &list) {
  std::set<std::string> needed;
  for (const Expression &formula : formulas)
    needed.merge(formula.variables());
  std::vector<std::size_t> numbers;
  for (std::size_t k = list.size(); k-- > 0;) {
    if (needed.count(list[k].variable) == 0)
      continue;
    numbers.push_back(k);
    needed.merge(list[k].formula.variables());
    for (const Expression &coordinate : list[k].coordinates)
      needed.merge(coordinate.variables());
  }
  return {numbers.rbegin(), numbers.rend()};
}

bool is_condition(const Expression &formula) {
  const Operation operation = formula.node().operation;
  return (operation >= Operation::less && operation <= Operation::logical_or) || sides_of(formula, 0);
}

} // namespace phasefield
