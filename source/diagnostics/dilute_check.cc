#include <phasefield/diagnostics/dilute_check.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/equation/local_stability.h>

namespace phasefield {
namespace {

/// A cell holds the whole foot if its distances differ by this factor.
constexpr double steep_ratio = 10;
constexpr double tolerated_share = 0.1;

std::string describe_foot(const Discretization &discretization, const Singularity &edge, double time,
                          const Vector &state) {
  const Space &space = discretization.space;
  const std::size_t f = edge.weights.front().first;
  const Field &field = discretization.model.fields[f];
  const Vector values = distances(discretization, edge, state);
  const double least =
      parallel::min(values.empty() ? Range().lowest : *std::min_element(values.begin(), values.end()));

  // By node, the largest distance in the cells around it.
  const Vector ghosted = space.nodes().with_ghosts(values.data());
  Vector around(ghosted.size());
  for (std::size_t c = 0; c < space.cells().size(); ++c) {
    const double highest = range_in_cell(space, c, ghosted).highest;
    std::for_each_n(space.nodes().indices_of(c), space.reference().n_nodes,
                    [&](int index) { around[index] = std::max(around[index], highest); });
  }
  space.nodes().compress(around, Partitioner::Operation::max);
  Vector gradient_term(values.size());
  discretization.laplacian().add_product(1, values.data(), gradient_term.data());

  const auto node = static_cast<std::size_t>(std::find(values.begin(), values.end(), least) - values.begin());
  std::string message;
  if (node < values.size() && around[node] > steep_ratio * least) {
    const Model &model = discretization.model;
    const Formulas formulas(
        {model.gradient_stiffness(f, f), model.bulk_energy().derivative(field.name).derivative(field.name)},
        model.field_names());
    const std::vector<Vector> at_node =
        formulas.evaluate_at({static_cast<int>(node)}, space, time, discretization.fields(state));
    if (std::abs(at_node[0][0] * gradient_term[node]) > tolerated_share * std::abs(least * at_node[1][0]))
      message = text(edge.name, " is least, ", rounded(least), ", near ",
                     point_text(space.position(node), space.domain().n_coordinates()));
  }
  return parallel::first_message(message);
}

} // namespace

std::string describe_unresolved_foot(const Discretization &discretization, const EnergyDomain &domain,
                                     double time, const Vector &state) {
  for (const Singularity &edge : domain.singularities())
    if (edge.weights.size() == 1)
      if (std::string message = describe_foot(discretization, edge, time, state); !message.empty())
        return message;
  return {};
}

} // namespace phasefield
