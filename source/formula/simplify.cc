#include <phasefield/formula/graph.h>

#include <phasefield/formula/external_function.h>

#include <algorithm>
#include <array>

namespace phasefield::graph {
namespace {

using Simpler = std::optional<Expression>;

bool is(const Expression &a, Operation operation) {
  return a.node().operation == operation;
}
bool is_constant(const Expression &a) {
  return is(a, Operation::constant);
}
bool equals(const Expression &a, double value) {
  return is_constant(a) && a.node().value == value;
}
const Expression &operand(const Expression &a, unsigned index) {
  return a.node().operands[index];
}

bool commutes(Operation operation) {
  return operation == Operation::add || operation == Operation::multiply || operation == Operation::min ||
         operation == Operation::max || operation == Operation::equal || operation == Operation::not_equal ||
         operation == Operation::logical_and || operation == Operation::logical_or;
}

/// Constants go first, so the rules below look for them on one side only.
bool goes_before(const Expression &a, const Expression &b) {
  return is_constant(a) != is_constant(b) ? is_constant(a) : a.node().hash < b.node().hash;
}

Simpler simplify_sum(const Expression &a, const Expression &b) {
  if (a.is_zero())
    return b;
  if (is(b, Operation::negate))
    return a - operand(b, 0);
  if (is(a, Operation::negate))
    return b - operand(a, 0);
  return std::nullopt;
}

Simpler simplify_difference(const Expression &a, const Expression &b) {
  if (b.is_zero())
    return a;
  if (a.is_zero())
    return -b;
  if (a.is_same_as(b))
    return Expression(0.0);
  if (is(b, Operation::negate))
    return a + operand(b, 0);
  return std::nullopt;
}

Simpler simplify_product(const Expression &a, const Expression &b) {
  if (!is_constant(a))
    return std::nullopt;
  const double factor = a.node().value;
  if (factor == 0)
    return a;
  if (factor == 1)
    return b;
  if (factor == -1)
    return -b;
  if (is(b, Operation::negate))
    return -factor * operand(b, 0);
  // Each differentiation of a power adds a constant factor.
  if (is(b, Operation::multiply) && is_constant(operand(b, 0))) {
    const double merged = factor * operand(b, 0).node().value;
    if (std::isnormal(merged))
      return merged * operand(b, 1);
  }
  return std::nullopt;
}

Simpler simplify(Operation operation, const std::vector<Expression> &operands) {
  const Expression &a = operands.front();
  const Expression &b = operands[operands.size() > 1 ? 1 : 0];
  switch (operation) {
  case Operation::add:
    return simplify_sum(a, b);
  case Operation::subtract:
    return simplify_difference(a, b);
  case Operation::multiply:
    return simplify_product(a, b);
  case Operation::negate:
    return is(a, Operation::negate) ? Simpler(operand(a, 0)) : std::nullopt;
  case Operation::divide:
    return a.is_zero() || equals(b, 1) ? Simpler(a) : std::nullopt;
  case Operation::power:
    if (b.is_zero())
      return Expression(1.0);
    return equals(a, 1) || equals(b, 1) ? Simpler(a) : std::nullopt;
  case Operation::min:
  case Operation::max:
    return a.is_same_as(b) ? Simpler(a) : std::nullopt;
  case Operation::select:
    if (is_constant(a))
      return a.is_zero() ? operands[2] : b;
    return b.is_same_as(operands[2]) ? Simpler(b) : std::nullopt;
  default:
    return std::nullopt;
  }
}

} // namespace

Expression apply(Operation operation, std::vector<Expression> operands) {
  if (std::all_of(operands.begin(), operands.end(), is_constant)) {
    std::array<double, 3> values{};
    for (std::size_t i = 0; i < operands.size(); ++i)
      values[i] = operands[i].node().value;
    return compute(operation, values[0], values[1], values[2]);
  }
  if (commutes(operation) && goes_before(operands[1], operands[0]))
    std::swap(operands[0], operands[1]);
  if (Simpler simpler = simplify(operation, operands))
    return *std::move(simpler);
  return make_node(operation, std::move(operands));
}

Expression apply_like(const Node &node, std::vector<Expression> operands) {
  return node.function ? call(node.function, std::move(operands))
                       : apply(node.operation, std::move(operands));
}

} // namespace phasefield::graph
