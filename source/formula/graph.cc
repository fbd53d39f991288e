#include <phasefield/formula/graph.h>

#include <phasefield/base/errors.h>
#include <phasefield/formula/external_function.h>

#include <algorithm>
#include <cstring>
#include <limits>
#include <unordered_map>
#include <unordered_set>

namespace phasefield::graph {
namespace {

struct Store {
  std::unordered_multimap<std::uint64_t, const Node *> nodes;
  std::vector<std::shared_ptr<const Node>> to_release;
  bool releasing = false;
};

Store &store() {
  // Never destroyed, because static expressions may outlive any static store.
  static auto *const instance = new Store;
  return *instance;
}

std::uint64_t bits_of(double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

Expression find_or_add(Operation operation, double value, const std::string &name,
                       std::vector<Expression> operands,
                       std::shared_ptr<const ExternalFunction> function = nullptr) {
  std::uint64_t hash = mix(mix(0, static_cast<std::uint64_t>(operation)), bits_of(value));
  if (function)
    hash = mix(hash, function->hash());
  for (const char letter : name)
    hash = mix(hash, static_cast<unsigned char>(letter));
  for (const Expression &operand : operands)
    hash = mix(hash, operand.node().hash);

  auto &nodes = store().nodes;
  for (auto [entry, end] = nodes.equal_range(hash); entry != end; ++entry) {
    const Node &known = *entry->second;
    if (known.operation == operation && bits_of(known.value) == bits_of(value) && known.name == name &&
        known.function == function &&
        std::equal(operands.begin(), operands.end(), known.operands.begin(), known.operands.end(),
                   std::mem_fn(&Expression::is_same_as)))
      return handle(known);
  }
  if (nodes.size() >= max_living_nodes && operation != Operation::constant)
    throw InputError("the formulas and their derivatives need more than " + std::to_string(max_living_nodes) +
                     " operations; simplify them, or use fewer fields");

  auto node = std::make_shared<Node>();
  node->operation = operation;
  node->value = value;
  node->name = name;
  node->function = std::move(function);
  node->hash = hash;
  if (operation == Operation::variable)
    node->variable_bits = std::uint64_t{1} << (hash % 64);
  std::uint64_t tree_size = 1;
  for (const Expression &operand : operands) {
    node->variable_bits |= operand.node().variable_bits;
    node->depth = std::max(node->depth, operand.node().depth + 1);
    tree_size += operand.node().tree_size;
  }
  node->tree_size = std::min<std::uint64_t>(tree_size, std::numeric_limits<std::uint32_t>::max());
  node->operands = std::move(operands);
  nodes.emplace(hash, node.get());
  return Expression(std::move(node));
}

} // namespace

std::uint64_t mix(std::uint64_t hash, std::uint64_t word) {
  hash = (hash * 31 + word + 1) * 0x9e3779b97f4a7c15;
  hash = (hash ^ (hash >> 32)) * 0x9e3779b97f4a7c15;
  return hash ^ (hash >> 29);
}

Node::~Node() {
  Store &all = store();
  for (auto [entry, end] = all.nodes.equal_range(hash); entry != end; ++entry)
    if (entry->second == this) {
      all.nodes.erase(entry);
      break;
    }

  // Only the outermost destructor releases operands, so a deep graph cannot overflow the stack.
  for (Expression &operand : operands)
    all.to_release.push_back(std::move(operand.root));
  if (all.releasing)
    return;
  all.releasing = true;
  while (!all.to_release.empty()) {
    const std::shared_ptr<const Node> last = std::move(all.to_release.back());
    all.to_release.pop_back();
  }
  all.releasing = false;
}

std::size_t n_living_nodes() {
  return store().nodes.size();
}

Expression make_constant(double value) {
  // One zero and one NaN, whatever their sign.
  if (std::isnan(value))
    value = std::numeric_limits<double>::quiet_NaN();
  return find_or_add(Operation::constant, value == 0 ? 0.0 : value, {}, {});
}

Expression make_variable(const std::string &name) {
  return find_or_add(Operation::variable, 0, name, {});
}

Expression make_node(Operation operation, std::vector<Expression> operands,
                     std::shared_ptr<const ExternalFunction> function) {
  return find_or_add(operation, 0, {}, std::move(operands), std::move(function));
}

std::vector<const Node *> post_order(const std::vector<Expression> &roots,
                                     std::optional<std::uint64_t> variable_bits) {
  std::vector<const Node *> order;
  std::vector<const Node *> path;
  std::unordered_set<const Node *> seen;
  const auto is_due = [&](const Node &node) {
    return (!variable_bits || (node.variable_bits & *variable_bits) != 0) && seen.count(&node) == 0;
  };
  const auto enter = [&](const Node &node) {
    seen.insert(&node);
    path.push_back(&node);
  };

  for (const Expression &root : roots) {
    if (is_due(root.node()))
      enter(root.node());
    while (!path.empty()) {
      const Node *next = nullptr;
      for (const Expression &operand : path.back()->operands)
        if ((next == nullptr || operand.node().depth > next->depth) && is_due(operand.node()))
          next = &operand.node();
      if (next != nullptr) {
        enter(*next);
      } else {
        order.push_back(path.back());
        path.pop_back();
      }
    }
  }
  return order;
}

std::vector<Expression>
rebuild(const std::vector<Expression> &roots,
        const std::function<Expression(const Node &, std::vector<Expression>)> &rule) {
  std::unordered_map<const Node *, Expression> rebuilt;
  const auto look_up = [&](const std::vector<Expression> &originals) {
    std::vector<Expression> results;
    results.reserve(originals.size());
    for (const Expression &original : originals)
      results.push_back(rebuilt.at(&original.node()));
    return results;
  };
  for (const Node *node : post_order(roots))
    rebuilt.emplace(node, rule(*node, look_up(node->operands)));
  return look_up(roots);
}

} // namespace phasefield::graph
