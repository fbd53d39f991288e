#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>

namespace phasefield {

class ExternalFunction;

namespace graph {
struct Node;
}

/// A formula, as a cheap handle on a graph in which equal subexpressions are one node.
///
/// Constants fold, and x*0, x*1, x+0, x^1 and the like simplify as the graph is built, so a derivative that
/// vanishes term by term is exactly zero. All expressions share one table of nodes: build, copy and destroy
/// them on one thread. To evaluate them, make a Program.
class Expression {
public:
  Expression(double value = 0);
  explicit Expression(std::shared_ptr<const graph::Node> node) : root(std::move(node)) {}
  static Expression variable(const std::string &name);

  /// `if`, `min`, `max` and `abs` differentiate by branch.
  Expression derivative(const std::string &variable) const;

  /// Replaces all the variables at once: replacements are not searched again.
  Expression substitute(const std::map<std::string, Expression> &replacements) const;

  bool depends_on(const std::string &variable) const;
  std::set<std::string> variables() const;
  std::optional<double> constant_value() const;
  bool is_zero() const;

  /// Whether its structure makes it a constant plus a multiple of each of these variables.
  bool is_affine_in(const std::set<std::string> &variables) const;

  /// Whether only sums, products and positive powers act on the variable.
  bool is_polynomial_in(const std::string &variable) const;
  /// Whether a comparison or a rounding depends on the variable.
  bool jumps_in(const std::string &variable) const;

  /// Whether it holds a function that only some numbers have, such as log, sqrt, asin or a non-integer power,
  /// of something that is not constant.
  bool has_bounded_domain() const;

  /// Whether both are the same node, which implies equal values but does not follow from them.
  bool is_same_as(const Expression &other) const { return root == other.root; }

  const graph::Node &node() const { return *root; }

private:
  friend struct graph::Node;
  std::shared_ptr<const graph::Node> root;
};

Expression operator+(const Expression &a, const Expression &b);
Expression operator-(const Expression &a, const Expression &b);
Expression operator*(const Expression &a, const Expression &b);
Expression operator/(const Expression &a, const Expression &b);
Expression operator-(const Expression &a);
Expression sqrt(const Expression &a);
Expression pow(const Expression &base, const Expression &exponent);

} // namespace phasefield
