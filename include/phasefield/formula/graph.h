#pragma once

#include <phasefield/formula/expression.h>
#include <phasefield/formula/operation.h>

#include <functional>
#include <vector>

/// The inside of Expression. Nothing here recurses over the graph: a long sum is as deep as it is long.
namespace phasefield::graph {

/// All living expressions together, derivatives included. Past it, building throws InputError.
constexpr std::size_t max_living_nodes = 4'000'000;

struct Node : std::enable_shared_from_this<Node> {
  Operation operation = Operation::constant;
  double value = 0;
  std::string name;
  std::vector<Expression> operands;
  /// Of Operation::external.
  std::shared_ptr<const ExternalFunction> function;

  /// From the structure alone, so it orders nodes alike in every run.
  std::uint64_t hash = 0;
  /// One bit for each variable below. Variables may share a bit, so only a clear bit is proof.
  std::uint64_t variable_bits = 0;
  std::uint32_t depth = 0;
  /// The size without sharing, saturating: a free upper bound on the number of nodes.
  std::uint32_t tree_size = 1;

  ~Node();
};

std::size_t n_living_nodes();

/// Adds a word to a hash.
std::uint64_t mix(std::uint64_t hash, std::uint64_t word);

Expression make_constant(double value);
Expression make_variable(const std::string &name);

/// The one node with this operation and these operands, as they stand.
Expression make_node(Operation operation, std::vector<Expression> operands,
                     std::shared_ptr<const ExternalFunction> function = nullptr);

/// As make_node(), after folding and simplifying.
Expression apply(Operation operation, std::vector<Expression> operands);

/// What `node` does, which may be an external call, applied to other operands.
Expression apply_like(const Node &node, std::vector<Expression> operands);

/// Each node once, after its operands. The deepest operand goes first, which keeps few values alive.
/// With `variable_bits`, only nodes that may depend on those variables.
std::vector<const Node *> post_order(const std::vector<Expression> &roots,
                                     std::optional<std::uint64_t> variable_bits = std::nullopt);

/// Builds new roots from the leaves up: `rule` gets each node and its operands as already rebuilt.
std::vector<Expression> rebuild(const std::vector<Expression> &roots,
                                const std::function<Expression(const Node &, std::vector<Expression>)> &rule);

inline Expression handle(const Node &node) {
  return Expression(node.shared_from_this());
}

} // namespace phasefield::graph
