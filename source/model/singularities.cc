#include <phasefield/model/singularities.h>

#include <phasefield/base/text.h>
#include <phasefield/formula/graph.h>
#include <phasefield/model/phases.h>

namespace phasefield {
namespace {

using graph::Node;
using graph::Operation;

/// Whatever vanishes where the energy may be singular, split into its factors.
std::vector<Expression> candidates(const Expression &energy) {
  std::vector<Expression> waiting;
  for (const Node *node : graph::post_order({energy}))
    if (node->operation == Operation::log || node->operation == Operation::log10 ||
        (node->operation == Operation::power && node->operands[1].constant_value().value_or(0) < 0))
      waiting.push_back(node->operands[0]);
    else if (node->operation == Operation::divide)
      waiting.push_back(node->operands[1]);
    else if (node->operation == Operation::atanh)
      waiting.insert(waiting.end(), {1. - node->operands[0], 1. + node->operands[0]});
  std::vector<Expression> factors;
  std::set<const Node *> seen;
  while (!waiting.empty()) {
    const Expression next = waiting.back();
    waiting.pop_back();
    const Node &node = next.node();
    if (!seen.insert(&node).second)
      continue;
    if (node.operation == Operation::multiply || node.operation == Operation::divide)
      waiting.insert(waiting.end(), node.operands.begin(), node.operands.end());
    else if (node.operation == Operation::power)
      waiting.push_back(node.operands[0]);
    else
      factors.push_back(next);
  }
  return factors;
}

/// With its largest weight 1 or -1.
std::optional<Singularity> as_linear(const Model &model, const Expression &formula) {
  const std::vector<std::string> names = model.field_names();
  if (!formula.is_affine_in({names.begin(), names.end()}))
    return {};
  Singularity plane;
  std::map<std::string, Expression> zeros;
  double largest = 0;
  for (std::size_t f = 0; f < names.size(); ++f) {
    const std::optional<double> weight = formula.derivative(names[f]).constant_value();
    if (!weight)
      return {};
    if (*weight != 0)
      plane.weights.emplace_back(f, *weight);
    largest = std::max(largest, std::abs(*weight));
    zeros.emplace(names[f], 0);
  }
  const std::optional<double> offset = formula.substitute(zeros).constant_value();
  if (!offset || largest == 0)
    return {};
  plane.offset = *offset / largest;
  for (auto &[field, weight] : plane.weights)
    weight /= largest;
  return plane;
}

Singularity flipped(Singularity plane) {
  plane.offset = -plane.offset;
  for (auto &[field, weight] : plane.weights)
    weight = -weight;
  return plane;
}

/// Nothing unless the energy's slope across the plane changes in each decade of the distance as much as in
/// the last.
std::optional<double> order_of(const Model &model, const Singularity &plane,
                               const std::vector<double> &values, const Point &position) {
  double distance = plane.offset;
  double square = 0;
  Expression slope;
  for (const auto &[field, weight] : plane.weights) {
    distance += weight * values[field];
    square += weight * weight;
    slope = slope + weight * model.bulk_energy().derivative(model.fields[field].name);
  }
  const auto slope_at = [&](double share) {
    std::map<std::string, Expression> point = state_at(model, values, position, 0);
    const double target = share * (std::abs(distance) + std::abs(plane.offset) + (distance == 0 ? 1 : 0));
    for (const auto &[field, weight] : plane.weights)
      point[model.fields[field].name] = values[field] - distance * weight / square + target * weight / square;
    return slope.substitute(point).constant_value().value_or(0);
  };
  const double far = slope_at(1e-8) - slope_at(1e-5);
  const double near = slope_at(1e-11) - slope_at(1e-8);
  const double nearer = slope_at(1e-14) - slope_at(1e-11);
  // A user may continue a logarithm below a tiny value, which only a distance from 0 can be.
  const bool levels_off =
      plane.offset == 0 && plane.weights.size() == 1 && slope_at(1e-200) - slope_at(1e-100) > 0.75 * far;
  if (!(far < 0 && near < 0.75 * far && nearer < 0.75 * far) || levels_off)
    return {};
  return std::clamp(std::log10(near / far) / 3, 0., 20.);
}

std::string name_of(const Model &model, const Singularity &plane) {
  std::string name = plane.offset == 0 ? "" : text(plane.offset);
  for (const auto &[field, weight] : plane.weights)
    name += text(weight < 0 ? (name.empty() ? "-" : " - ") : (name.empty() ? "" : " + "),
                 std::abs(weight) == 1 ? "" : text(std::abs(weight), " * "), model.fields[field].name);
  return name;
}

} // namespace

std::vector<Singularity> find_singularities(const Model &model, const std::vector<double> &values,
                                            const Point &position) {
  std::map<std::string, Singularity> by_name;
  for (const Expression &candidate : candidates(model.bulk_energy()))
    if (const std::optional<Singularity> plane = as_linear(model, candidate))
      for (Singularity side : {*plane, flipped(*plane)}) {
        double distance = side.offset;
        for (const auto &[field, weight] : side.weights)
          distance += weight * values[field];
        if (const std::optional<double> order =
                distance >= 0 ? order_of(model, side, values, position) : std::nullopt) {
          side.order = *order;
          side.name = name_of(model, side);
          by_name.emplace(side.name, side);
        }
      }
  std::vector<Singularity> found;
  found.reserve(by_name.size());
  for (const auto &[name, singularity] : by_name)
    found.push_back(singularity);
  return found;
}

} // namespace phasefield
