#include <phasefield/formula/equality.h>

#include <phasefield/formula/graph.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace phasefield {
namespace {

using graph::Operation;

bool has_branches(const Expression &formula) {
  const std::vector<const graph::Node *> nodes = graph::post_order({formula});
  return std::any_of(nodes.begin(), nodes.end(), [](const graph::Node *node) {
    const Operation operation = node->operation;
    return graph::is_jump(operation) || operation == Operation::min || operation == Operation::max ||
           operation == Operation::abs || operation == Operation::external;
  });
}

} // namespace

// Formulas without branches are equal if they agree at a few arbitrary points. The points are of many sizes,
// since those where a formula is undefined, or has died out, say nothing.
bool are_equal(const Expression &a, const Expression &b) {
  if (a.is_same_as(b) || has_branches(a) || has_branches(b))
    return a.is_same_as(b);
  std::set<std::string> names = a.variables();
  names.merge(b.variables());
  std::minstd_rand random;
  int n_agreements = 0;
  for (int trial = 0; trial < 200 && n_agreements < 4; ++trial) {
    std::map<std::string, Expression> point;
    for (const std::string &name : names)
      point.emplace(name, std::pow(10, static_cast<double>(random() % 1000) / 1000 * (1 + trial / 40.) - 1));
    const double first = a.substitute(point).constant_value().value_or(0);
    const double second = b.substitute(point).constant_value().value_or(0);
    if (!std::isfinite(first + second) || (first == 0 && second == 0))
      continue;
    if (std::abs(first - second) > 1e-9 * std::abs(first))
      return false;
    ++n_agreements;
  }
  return n_agreements == 4;
}

} // namespace phasefield
