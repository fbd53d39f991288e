#include <phasefield/model/gradients.h>

#include <phasefield/base/text.h>
#include <phasefield/formula/graph.h>
#include <phasefield/model/operands.h>

namespace phasefield {
namespace {

using graph::Node;
using graph::Operation;

/// A normal is g / sqrt(floor + |g|^2). The first floor lies above the square of the `gradient_offset`, and
/// the second below. Both are far below any gradient that matters, in any units.
constexpr double vanishing_floor = 1e-100;
constexpr double unit_floor = 1e-200;

/// By x, y, z or t, which `operand` must match.
Expression total_derivative(const Expression &formula, const std::string &coordinate, Operand operand,
                            const std::vector<std::string> &unknowns) {
  const std::string kind = operand == Operand::rate ? "rate" : "gradient";
  if (operand != Operand::rate && holds_gradient(formula))
    throw FormulaError(
        "the elements have no second derivatives, so a gradient cannot hold another; a "
        "steady field may serve in its place, or in an output the chemical potential `mu_NAME`");
  if (holds_gradient(formula) || holds_rate(formula))
    throw FormulaError("there is no " + kind + " of a " + (holds_rate(formula) ? "rate" : "gradient") +
                       "; take that of a field, or of a formula of fields");
  const std::set<std::string> variables = formula.variables();
  for (const std::string &name : variables)
    if (name == "noise" || name == "data" || name == "voronoi" ||
        (name == "distance" && std::find(unknowns.begin(), unknowns.end(), name) == unknowns.end()))
      throw FormulaError(text("`", name, "` has no ", kind, "; take that of a field"));
    else if (operand == Operand::rate && name.find(' ') != std::string::npos)
      throw FormulaError("rate() cannot hold mean() or the like; put it inside, as in mean(rate(u))");
  Expression result = formula.derivative(coordinate);
  for (const std::string &unknown : unknowns)
    if (variables.count(unknown) > 0)
      result = result + formula.derivative(unknown) * Expression::variable(variable_name(unknown, operand));
  return result;
}

using Gradient = std::array<Expression, 3>;

Gradient gradient_of(const Expression &formula, const std::vector<std::string> &unknowns) {
  Gradient g;
  for (int d = 0; d < 3; ++d)
    g[d] = total_derivative(formula, {"xyz"[d]}, gradient_operand(d), unknowns);
  return g;
}

/// A vector along the gradient. For a formula of one field it does not vanish with the formula's slope, as
/// that of an interpolating polynomial does in a pure phase.
Gradient direction_of(const Expression &formula, const std::vector<std::string> &unknowns) {
  std::set<std::string> names = formula.variables();
  names.erase("t");
  if (names.size() != 1 || std::find(unknowns.begin(), unknowns.end(), *names.begin()) == unknowns.end())
    return gradient_of(formula, unknowns);
  const Expression falls = graph::apply(Operation::less, {formula.derivative(*names.begin()), 0});
  Gradient g = gradient_of(Expression::variable(*names.begin()), unknowns);
  for (Expression &component : g)
    component = (1 - 2 * falls) * component;
  return g;
}

Expression square(const Gradient &g) {
  return pow(g[0], 2) + pow(g[1], 2) + pow(g[2], 2);
}

bool is_length_with(const Expression &formula, double floor) {
  const Node &root = formula.node();
  if (root.operation != Operation::sqrt)
    return false;
  const Node &sum = root.operands[0].node();
  return sum.operation == Operation::add && sum.operands[0].constant_value() == floor;
}

Expression rebuilt(const Expression &formula, const std::function<Expression(const Expression &)> &rule) {
  return graph::rebuild({formula}, [&](const Node &node, std::vector<Expression> operands) {
    return operands.empty() ? graph::handle(node) : rule(graph::apply_like(node, std::move(operands)));
  })[0];
}

} // namespace

void define_gradients(Symbols &symbols, const std::vector<std::string> &unknowns) {
  const auto define = [&](const std::string &name,
                          const std::function<Expression(const Expression &)> &rule) {
    symbols.define_function(name, {1, 1, name + "(u)", true, [=](const auto &arguments, const CallSite &) {
                                     return rule(arguments[0]);
                                   }});
  };
  for (int d = 0; d < 3; ++d) {
    define(std::string("grad_") + "xyz"[d], [=](const Expression &u) { return gradient_of(u, unknowns)[d]; });
    define(std::string("normal_") + "xyz"[d], [=](const Expression &u) {
      const Gradient g = direction_of(u, unknowns);
      return g[d] / sqrt(vanishing_floor + square(g));
    });
    for (const std::string &unknown : unknowns)
      symbols.describe_variable(
          variable_name(unknown, gradient_operand(d)),
          "a gradient: the Free energy, the coefficients of a field's equation and Output/Derived take "
          "those of fields, and the functions of Output/Values also those of `mu_NAME`");
  }
  define("grad2", [=](const Expression &u) { return square(gradient_of(u, unknowns)); });
  define("angle", [=](const Expression &u) {
    const Gradient g = direction_of(u, unknowns);
    return graph::apply(Operation::atan2, {g[1], g[0] + std::sqrt(unit_floor)});
  });
  define("rate", [=](const Expression &u) { return total_derivative(u, "t", Operand::rate, unknowns); });
  for (const std::string &unknown : unknowns)
    symbols.describe_variable(variable_name(unknown, Operand::rate),
                              "rate(): it is only for a Source or a Current, and there only of fields");
}

Expression with_unit_normals(const Expression &formula) {
  if (!holds_gradient(formula))
    return formula;
  return rebuilt(formula, [](const Expression &part) {
    return is_length_with(part, vanishing_floor)
               ? sqrt(unit_floor + part.node().operands[0].node().operands[1])
               : part;
  });
}

Expression map_orientations(const Expression &formula,
                            const std::function<Expression(const Expression &)> &function) {
  if (!holds_gradient(formula))
    return formula;
  return rebuilt(formula, [&](const Expression &part) {
    const Node &node = part.node();
    const bool is_normal =
        node.operation == Operation::divide &&
        (is_length_with(node.operands[1], vanishing_floor) || is_length_with(node.operands[1], unit_floor));
    return is_normal || (node.operation == Operation::atan2 && holds_gradient(part)) ? function(part) : part;
  });
}

} // namespace phasefield
