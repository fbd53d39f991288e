#include <phasefield/model/spatial_patterns.h>

#include <phasefield/formula/graph.h>

#include <algorithm>
#include <unordered_set>

namespace phasefield {

bool depends_on_position(const Expression &formula) {
  return formula.depends_on("x") || formula.depends_on("y") || formula.depends_on("z");
}

std::vector<Expression> spatial_patterns(const std::vector<Expression> &formulas) {
  const std::set<std::string> position{"x", "y", "z"};
  std::vector<Expression> candidates = formulas;
  // The nodes that hold time or a field.
  std::unordered_set<const graph::Node *> changing;
  const auto changes = [&](const Expression &part) { return changing.count(&part.node()) > 0; };
  for (const graph::Node *node : graph::post_order(formulas))
    if (node->operation == graph::Operation::variable
            ? position.count(node->name) == 0
            : std::any_of(node->operands.begin(), node->operands.end(), changes)) {
      changing.insert(node);
      std::remove_copy_if(node->operands.begin(), node->operands.end(), std::back_inserter(candidates),
                          changes);
    }

  std::vector<Expression> patterns;
  for (const Expression &part : candidates)
    if (depends_on_position(part) && !part.is_affine_in(position) &&
        std::none_of(patterns.begin(), patterns.end(),
                     [&](const Expression &known) { return known.is_same_as(part); }))
      patterns.push_back(part);
  return patterns;
}

} // namespace phasefield
