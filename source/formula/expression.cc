#include <phasefield/formula/expression.h>

#include <phasefield/formula/graph.h>

#include <algorithm>

namespace phasefield {

using graph::Node;
using graph::Operation;

namespace {

bool bounds_the_domain(const Node *node) {
  switch (node->operation) {
  case Operation::log:
  case Operation::sqrt:
  case Operation::asin:
  case Operation::acos:
  case Operation::log10:
  case Operation::acosh:
  case Operation::atanh:
    return true;
  case Operation::power: {
    const std::optional<double> exponent = node->operands[1].constant_value();
    return !node->operands[0].constant_value() && !(exponent && *exponent == std::round(*exponent));
  }
  default:
    return false;
  }
}

} // namespace

Expression::Expression(double value) : Expression(graph::make_constant(value)) {}

Expression Expression::variable(const std::string &name) {
  return graph::make_variable(name);
}

Expression Expression::substitute(const std::map<std::string, Expression> &replacements) const {
  const auto replace = [&](const Node &node, std::vector<Expression> operands) {
    if (!operands.empty())
      return graph::apply_like(node, std::move(operands));
    const auto found =
        node.operation == Operation::variable ? replacements.find(node.name) : replacements.end();
    return found == replacements.end() ? graph::handle(node) : found->second;
  };
  return graph::rebuild({*this}, replace).front();
}

bool Expression::depends_on(const std::string &variable) const {
  const Expression target = graph::make_variable(variable);
  const std::vector<const Node *> nodes = graph::post_order({*this}, target.node().variable_bits);
  return std::find(nodes.begin(), nodes.end(), &target.node()) != nodes.end();
}

std::set<std::string> Expression::variables() const {
  std::set<std::string> names;
  for (const Node *node : graph::post_order({*this}))
    if (node->operation == Operation::variable)
      names.insert(node->name);
  return names;
}

std::optional<double> Expression::constant_value() const {
  if (root->operation == Operation::constant)
    return root->value;
  return std::nullopt;
}

bool Expression::is_zero() const {
  return root->operation == Operation::constant && root->value == 0;
}

bool Expression::is_affine_in(const std::set<std::string> &variables) const {
  std::set<const Node *> dependent;
  for (const Node *node : graph::post_order({*this})) {
    const auto n_dependent =
        std::count_if(node->operands.begin(), node->operands.end(),
                      [&](const Expression &part) { return dependent.count(&part.node()); });
    if (n_dependent > 0 || (node->operation == Operation::variable && variables.count(node->name) > 0))
      dependent.insert(node);
    const bool keeps_degree =
        node->operation == Operation::add || node->operation == Operation::subtract ||
        node->operation == Operation::negate ||
        (node->operation == Operation::multiply && n_dependent == 1) ||
        (node->operation == Operation::divide && dependent.count(&node->operands[1].node()) == 0);
    if (n_dependent > 0 && !keeps_degree)
      return false;
  }
  return true;
}

bool Expression::is_polynomial_in(const std::string &variable) const {
  const std::vector<const Node *> nodes = graph::post_order({*this});
  return std::all_of(nodes.begin(), nodes.end(), [&](const Node *node) {
    const Operation operation = node->operation;
    if (operation <= Operation::negate || (operation >= Operation::add && operation <= Operation::multiply))
      return true;
    if (operation == Operation::power && node->operands[1].constant_value().value_or(0) > 0)
      return true;
    return !(operation == Operation::divide ? node->operands[1] : graph::handle(*node)).depends_on(variable);
  });
}

bool Expression::jumps_in(const std::string &variable) const {
  const std::vector<const Node *> nodes = graph::post_order({*this});
  return std::any_of(nodes.begin(), nodes.end(), [&](const Node *node) {
    return graph::is_jump(node->operation) && graph::handle(*node).depends_on(variable);
  });
}

bool Expression::has_bounded_domain() const {
  const std::vector<const Node *> nodes = graph::post_order({*this});
  return std::any_of(nodes.begin(), nodes.end(), bounds_the_domain);
}

Expression operator+(const Expression &a, const Expression &b) {
  return graph::apply(Operation::add, {a, b});
}

Expression operator-(const Expression &a, const Expression &b) {
  return graph::apply(Operation::subtract, {a, b});
}

Expression operator*(const Expression &a, const Expression &b) {
  return graph::apply(Operation::multiply, {a, b});
}

Expression operator/(const Expression &a, const Expression &b) {
  return graph::apply(Operation::divide, {a, b});
}

Expression operator-(const Expression &a) {
  return graph::apply(Operation::negate, {a});
}

Expression sqrt(const Expression &a) {
  return graph::apply(Operation::sqrt, {a});
}

Expression pow(const Expression &base, const Expression &exponent) {
  return graph::apply(Operation::power, {base, exponent});
}

} // namespace phasefield
