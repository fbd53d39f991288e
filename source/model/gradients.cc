#include <phasefield/model/gradients.h>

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
    throw FormulaError("the elements have no second derivatives, so a gradient cannot hold another; a "
                       "chemical potential `mu_NAME` or a steady field may serve in its place");
  if (holds_gradient(formula) || holds_rate(formula))
    throw FormulaError("there is no " + kind + " of a " + (holds_rate(formula) ? "rate" : "gradient") +
                       "; take that of a field, or of a formula of fields");
  const std::set<std::string> variables = formula.variables();
  for (const std::string &name : variables)
    if (name == "noise" || name == "data" || name == "voronoi")
      throw FormulaError("`" + name + "` has no " + kind + "; take that of a field");
    else if (operand == Operand::rate && name.find(' ') != std::string::npos)
      throw FormulaError("rate() cannot hold mean() or the like; put it inside, as in mean(rate(u))");
  Expression result = formula.derivative(coordinate);
  for (const std::string &unknown : unknowns)
    if (variables.count(unknown) > 0)
      result = result + formula.derivative(unknown) * Expression::variable(variable_name(unknown, operand));
  return result;
}

using Gradient = std::array<Expression, 3>;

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
  const auto define = [&](const std::string &name, const std::function<Expression(const Gradient &)> &rule) {
    symbols.define_function(name, {1, 1, name + "(u)", true, [=](const auto &arguments, const CallSite &) {
                                     Gradient g;
                                     for (int d = 0; d < 3; ++d)
                                       g[d] = total_derivative(arguments[0], {"xyz"[d]}, gradient_operand(d),
                                                               unknowns);
                                     return rule(g);
                                   }});
  };
  for (int d = 0; d < 3; ++d) {
    define(std::string("grad_") + "xyz"[d], [d](const Gradient &g) { return g[d]; });
    define(std::string("normal_") + "xyz"[d],
           [d](const Gradient &g) { return g[d] / sqrt(vanishing_floor + square(g)); });
    for (const std::string &unknown : unknowns)
      symbols.describe_variable(variable_name(unknown, gradient_operand(d)),
                                "a gradient: only the Free energy, the coefficients of a field's equation "
                                "and the functions of Output/Values take one");
  }
  define("grad2", square);
  define("angle", [](const Gradient &g) {
    return graph::apply(Operation::atan2, {g[1], g[0] + std::sqrt(unit_floor)});
  });
  symbols.define_function("rate", {1, 1, "rate(u)", true, [=](const auto &arguments, const CallSite &) {
                                     return total_derivative(arguments[0], "t", Operand::rate, unknowns);
                                   }});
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
