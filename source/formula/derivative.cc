#include <phasefield/formula/external_function.h>
#include <phasefield/formula/graph.h>

#include <algorithm>
#include <unordered_map>

namespace phasefield {

using graph::Node;
using graph::Operation;

namespace {

Expression call(Operation function, const Expression &argument) {
  return graph::apply(function, {argument});
}

Expression select(const Expression &condition, const Expression &if_true, const Expression &if_false) {
  return graph::apply(Operation::select, {condition, if_true, if_false});
}

/// How many nested branches scale() looks into. A clamp from both sides needs two.
constexpr unsigned max_branch_depth = 4;

bool has_zero_branch(const Expression &slope, unsigned depth) {
  const Node &node = slope.node();
  if (depth == 0 || node.operation != Operation::select)
    return slope.is_zero();
  return has_zero_branch(node.operands[1], depth - 1) || has_zero_branch(node.operands[2], depth - 1);
}

/// Multiplies or divides an inner derivative, and keeps its zero branches zero. Otherwise the slope of
/// sqrt(max(x, 0)) at x < 0 would be 0/0.
Expression scale(const Expression &slope, Operation operation, const Expression &factor,
                 unsigned depth = max_branch_depth) {
  if (slope.is_zero())
    return slope;
  if (!has_zero_branch(slope, depth))
    return graph::apply(operation, {slope, factor});
  const std::vector<Expression> &parts = slope.node().operands;
  return select(parts[0], scale(parts[1], operation, factor, depth - 1),
                scale(parts[2], operation, factor, depth - 1));
}

Expression times(const Expression &slope, const Expression &factor) {
  return scale(slope, Operation::multiply, factor);
}

Expression over(const Expression &slope, const Expression &divisor) {
  return scale(slope, Operation::divide, divisor);
}

Expression opposite(const Expression &slope) {
  return times(slope, -1.0);
}

Expression minus(const Expression &a, const Expression &b) {
  return a.is_zero() ? opposite(b) : a - b;
}

/// The derivative of f = function(a), given that of a.
Expression unary_rule(const Expression &f, const Expression &a, const Expression &da) {
  switch (f.node().operation) {
  case Operation::negate:
    return opposite(da);
  case Operation::abs:
    return select(graph::apply(Operation::less, {a, 0.0}), opposite(da), da);
  case Operation::sqrt:
    return over(times(da, 0.5), f);
  case Operation::exp:
    return times(da, f);
  case Operation::log:
    return over(da, a);
  case Operation::sin:
    return times(da, call(Operation::cos, a));
  case Operation::cos:
    return times(opposite(da), call(Operation::sin, a));
  case Operation::tan:
    return times(da, 1.0 + pow(f, 2.0));
  case Operation::asin:
    return over(da, sqrt(1.0 - pow(a, 2.0)));
  case Operation::acos:
    return over(opposite(da), sqrt(1.0 - pow(a, 2.0)));
  case Operation::atan:
    return over(da, 1.0 + pow(a, 2.0));
  case Operation::sinh:
    return times(da, call(Operation::cosh, a));
  case Operation::cosh:
    return times(da, call(Operation::sinh, a));
  case Operation::log10:
    return over(times(da, M_LOG10E), a);
  case Operation::erf:
    return times(da, M_2_SQRTPI * call(Operation::exp, -pow(a, 2.0)));
  case Operation::erfc:
    return times(da, -M_2_SQRTPI * call(Operation::exp, -pow(a, 2.0)));
  case Operation::asinh:
    return over(da, graph::apply(Operation::hypot, {1.0, a}));
  case Operation::acosh:
    return over(da, sqrt((a - 1.0) * (a + 1.0)));
  case Operation::atanh:
    return over(da, (1.0 - a) * (1.0 + a));
  case Operation::floor:
    return 0.0;
  default: // tanh; 1/cosh^2 would overflow far from an interface
    return times(da, 1.0 - pow(f, 2.0));
  }
}

/// Of atan2(a, b).
Expression angle_rule(const Expression &a, const Expression &b, const Expression &da, const Expression &db) {
  return over(minus(times(da, b), times(db, a)), pow(a, 2.0) + pow(b, 2.0));
}

Expression binary_rule(const Expression &f, const Expression &a, const Expression &b, const Expression &da,
                       const Expression &db) {
  switch (f.node().operation) {
  case Operation::add:
    return da + db;
  case Operation::subtract:
    return minus(da, db);
  case Operation::multiply:
    return times(da, b) + times(db, a);
  case Operation::divide:
    // This form has no b^2, which would overflow in higher derivatives.
    return over(minus(da, times(db, f)), b);
  case Operation::power:
    return times(da, b * pow(a, b - 1.0)) + times(db, f * call(Operation::log, a));
  case Operation::atan2:
    return angle_rule(a, b, da, db);
  case Operation::min:
  case Operation::max:
    // A constant is always the first operand, so on the edge of a clamp the slope is zero.
    return select(graph::apply(Operation::equal, {f, a}), da, db);
  case Operation::mod:
    // The quotient comes from the remainder, since a / b may round up to the next whole number.
    return minus(da, times(db, call(Operation::floor, (a - f) / b + 0.5)));
  case Operation::hypot:
    return select(graph::apply(Operation::equal, {f, 0.0}), 0.0, times(da, a / f) + times(db, b / f));
  default: // comparisons and logic are piecewise constant
    return 0.0;
  }
}

} // namespace

Expression Expression::derivative(const std::string &variable) const {
  const Expression target = graph::make_variable(variable);
  const Expression zero;
  std::unordered_map<const Node *, Expression> slopes{{&target.node(), 1.0}};
  const auto slope = [&](const Expression &of) -> const Expression & {
    const auto found = slopes.find(&of.node());
    return found == slopes.end() ? zero : found->second;
  };

  for (const Node *node : graph::post_order({*this}, target.node().variable_bits)) {
    const std::vector<Expression> &parts = node->operands;
    if (std::all_of(parts.begin(), parts.end(),
                    [&](const Expression &part) { return slope(part).is_zero(); }))
      continue;
    const Expression f = graph::handle(*node);
    if (node->function) {
      Expression total;
      for (std::size_t k = 0; k < parts.size(); ++k)
        if (!slope(parts[k]).is_zero())
          total = total + times(slope(parts[k]), node->function->derivative(k, parts));
      slopes.emplace(node, total);
    } else if (const Node &inner = parts[0].node();
               node->operation == Operation::atan && inner.operation == Operation::divide) {
      // The quotient's own derivatives would cancel where its divisor vanishes.
      const std::vector<Expression> &pair = inner.operands;
      slopes.emplace(node, angle_rule(pair[0], pair[1], slope(pair[0]), slope(pair[1])));
    } else if (parts.size() == 1)
      slopes.emplace(node, unary_rule(f, parts[0], slope(parts[0])));
    else if (parts.size() == 2)
      slopes.emplace(node, binary_rule(f, parts[0], parts[1], slope(parts[0]), slope(parts[1])));
    else
      slopes.emplace(node, select(parts[0], slope(parts[1]), slope(parts[2])));
  }
  return slope(*this);
}

} // namespace phasefield
