#include <phasefield/model/operands.h>

#include <phasefield/formula/graph.h>

#include <algorithm>
#include <unordered_map>

namespace phasefield {
namespace {

using graph::Node;
using graph::Operation;

/// No name that a user can type holds a bracket.
bool is_call_of(const std::string &name, const char *function) {
  return name.find('(') != std::string::npos && name.find(function) < name.find('(');
}

bool holds_call_of(const Expression &formula, const char *function) {
  const std::set<std::string> names = formula.variables();
  return std::any_of(names.begin(), names.end(),
                     [&](const std::string &name) { return is_call_of(name, function); });
}

} // namespace

std::string variable_name(const std::string &unknown, Operand operand) {
  static const std::array<const char *, 5> functions{"", "grad_x", "grad_y", "grad_z", "rate"};
  return operand == Operand::value ? unknown : functions[static_cast<int>(operand)] + ('(' + unknown + ')');
}

std::vector<std::string> variable_names(const std::vector<std::string> &unknowns) {
  std::vector<std::string> names;
  for (const std::string &unknown : unknowns)
    for (const Operand operand : all_operands)
      names.push_back(variable_name(unknown, operand));
  return names;
}

bool holds_gradient(const Expression &formula) {
  return holds_call_of(formula, "grad_");
}

bool holds_rate(const Expression &formula) {
  return holds_call_of(formula, "rate");
}

bool holds_gradient_of(const Expression &formula, const std::string &unknown) {
  for (int d = 0; d < 3; ++d)
    if (formula.depends_on(variable_name(unknown, gradient_operand(d))))
      return true;
  return false;
}

SplitSum::SplitSum(const Expression &sum) {
  // Of the nodes that hold a gradient: the parts without and with it.
  using Parts = std::pair<Expression, Expression>;
  std::unordered_map<const Node *, Parts> known;
  const auto parts_of = [&](const Expression &formula) {
    const auto found = known.find(&formula.node());
    return found == known.end() ? Parts(formula, 0) : found->second;
  };
  for (const Node *node : graph::post_order({sum})) {
    const std::vector<Expression> &operands = node->operands;
    const auto is_known = [&](const Expression &operand) { return known.count(&operand.node()) > 0; };
    const auto n_known = std::count_if(operands.begin(), operands.end(), is_known);
    if (n_known == 0 && !is_call_of(node->name, "grad_"))
      continue;
    const Operation operation = node->operation;
    const bool is_sum =
        operation == Operation::add || operation == Operation::subtract || operation == Operation::negate;
    const bool is_scaling = (operation == Operation::multiply && n_known == 1) ||
                            (operation == Operation::divide && !is_known(operands[1]));
    if (!is_sum && !is_scaling) {
      known.emplace(node, Parts(0, graph::handle(*node)));
      continue;
    }
    std::vector<Expression> without, with;
    for (const Expression &operand : operands) {
      const Parts parts = is_sum || is_known(operand) ? parts_of(operand) : Parts(operand, operand);
      without.push_back(parts.first);
      with.push_back(parts.second);
    }
    known.emplace(node, Parts(graph::apply(operation, without), graph::apply(operation, with)));
  }
  std::tie(without_gradients, with_gradients) = parts_of(sum);
}

Expression without_directions_from(int direction, const Expression &formula,
                                   const std::vector<std::string> &unknowns) {
  if (direction == 3 || !holds_gradient(formula))
    return formula;
  std::map<std::string, Expression> zeros;
  for (const std::string &unknown : unknowns)
    for (int d = direction; d < 3; ++d)
      zeros.emplace(variable_name(unknown, gradient_operand(d)), 0);
  return formula.substitute(zeros);
}

double gradient_offset(std::size_t unknown) {
  // Its fourth power is still a normal number.
  return 1e-70 * std::sqrt(M_PI + static_cast<double>(unknown));
}

Expression at_rest(const Expression &formula, const std::vector<std::string> &unknowns, int direction) {
  if (!holds_gradient(formula) && !holds_rate(formula))
    return formula;
  std::map<std::string, Expression> values;
  for (std::size_t k = 0; k < unknowns.size(); ++k) {
    values.emplace(variable_name(unknowns[k], Operand::rate), 0);
    for (int d = 0; d < 3; ++d)
      values.emplace(variable_name(unknowns[k], gradient_operand(d)),
                     d == direction ? gradient_offset(k) : 0);
  }
  return formula.substitute(values);
}

} // namespace phasefield
