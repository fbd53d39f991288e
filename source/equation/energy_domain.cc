#include <phasefield/equation/energy_domain.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>

namespace phasefield {
namespace {

/// Of the largest distance. At the floor, 1 - c still has four digits.
constexpr double floor_share = 1e-12;
/// Below so many floors, a distance is too coarsely rounded to be followed in relative terms.
constexpr double least_followed = 1e3;
/// A guess divides a distance by at most the first, and an iteration of Newton's method by the second.
constexpr double largest_guessed_fall = 2;
constexpr double largest_fall = 100;
/// A node's error counts against so many times its distance, and up to so many times the tolerance.
constexpr double distance_factor = 3;
constexpr double largest_excess = 5;

} // namespace

double EnergyDomain::Edge::floor() const {
  return floor_share * std::max(largest, std::abs(offset));
}

Vector distances(const Discretization &discretization, const Singularity &edge, const Vector &state,
                 bool with_offset) {
  Vector result(discretization.n_nodes(), with_offset ? edge.offset : 0);
  for (const auto &[field, weight] : edge.weights) {
    const double *u = discretization.field(state, field);
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i] += weight * u[i];
  }
  return result;
}

std::string EnergyDomain::survey(const Discretization &discretization, const Vector &state) {
  const Space &space = discretization.space;
  Vector means;
  for (const double *field : discretization.fields(state))
    means.push_back(weighted_sum(space.mass(), field) / space.volume());
  parallel::sum(means);
  const Box &bounds = space.domain().bounds;
  Point middle{};
  for (int d = 0; d < 3; ++d)
    middle[d] = (bounds.lower[d] + bounds.upper[d]) / 2;
  edges.clear();
  least_share = 1;
  std::string outside;
  for (const Singularity &singularity : find_singularities(discretization.model, means, middle))
    if (std::string message = describe_below(discretization, {singularity}, state, 0); message.empty())
      edges.push_back({singularity});
    else
      outside = std::move(message);
  observe(discretization, state);
  return outside;
}

void EnergyDomain::observe(const Discretization &discretization, const Vector &state) {
  if (edges.empty())
    return;
  Vector extremes(2 * edges.size(), -std::numeric_limits<double>::infinity());
  for (std::size_t k = 0; k < edges.size(); ++k)
    for (const double distance : distances(discretization, edges[k], state)) {
      extremes[2 * k] = std::max(extremes[2 * k], distance);
      extremes[2 * k + 1] = std::max(extremes[2 * k + 1], -distance);
    }
  parallel::max(extremes);
  least_share = 1;
  for (std::size_t k = 0; k < edges.size(); ++k) {
    edges[k].largest = extremes[2 * k];
    least_share = std::clamp(-extremes[2 * k + 1] / extremes[2 * k], 0., least_share);
  }
}

std::string EnergyDomain::describe_below(const Discretization &discretization, const Edge &edge,
                                         const Vector &state, double share_of_floor) {
  const Vector values = distances(discretization, edge, state);
  const auto least = std::min_element(values.begin(), values.end());
  return parallel::first_message(
      values.empty() || *least > share_of_floor * edge.floor()
          ? ""
          : text(edge.name,
                 share_of_floor > 0 ? text(" is as low as ", rounded(edge.floor())) : " is not positive",
                 " at ", discretization.describe_node(state, least - values.begin())));
}

std::string EnergyDomain::describe_floor(const Discretization &discretization, const Vector &state) const {
  for (const Edge &edge : edges)
    if (std::string message = describe_below(discretization, edge, state, 2); !message.empty())
      return message;
  return {};
}

template <typename Least>
double EnergyDomain::raise(const Discretization &discretization, const Vector &from, const Least &least,
                           Vector &state) const {
  double largest = 0;
  // In a corner, moving away from one edge may cross another. An edge of one field alone goes last.
  const bool has_corners =
      std::any_of(edges.begin(), edges.end(), [](const Edge &edge) { return edge.weights.size() > 1; });
  for (int pass = 0; pass < (has_corners ? 3 : 1); ++pass)
    for (const Edge &edge : edges) {
      const bool is_of_one_field = edge.weights.size() == 1;
      if (is_of_one_field == (pass == 1))
        continue;
      const Vector now = distances(discretization, edge, state);
      const Vector before = distances(discretization, edge, from);
      const double floor = edge.floor();
      for (std::size_t i = 0; i < now.size(); ++i) {
        const double wanted = std::max(floor, least(before[i], now[i], floor));
        if (!(now[i] < wanted))
          continue;
        largest = std::max(largest, (wanted - now[i]) / edge.largest);
        // Each field moves in proportion to its size, so that a dilute one stays positive.
        const auto share = [&](std::size_t field) {
          return is_of_one_field ? 1 : std::abs(discretization.field(state, field)[i]) + floor;
        };
        double total = 0;
        for (const auto &[field, weight] : edge.weights)
          total += weight * weight * share(field);
        for (const auto &[field, weight] : edge.weights)
          discretization.field(state, field)[i] += (wanted - now[i]) * weight * share(field) / total;
      }
    }
  return largest;
}

double EnergyDomain::confine(const Discretization &discretization, Vector &state) const {
  return parallel::max(raise(
      discretization, state, [](double, double, double) { return 0.; }, state));
}

void EnergyDomain::confine_guess(const Discretization &discretization, const Vector &from,
                                 Vector &state) const {
  raise(
      discretization, from, [](double before, double, double) { return before / largest_guessed_fall; },
      state);
}

void EnergyDomain::confine_iterate(const Discretization &discretization, const Vector &from,
                                   Vector &state) const {
  const auto least = [](double before, double now, double floor) {
    return now < floor && before > floor ? before * std::max(std::exp(now / before - 1), 1 / largest_fall)
                                         : 0;
  };
  raise(discretization, from, least, state);
}

double EnergyDomain::relative_change(const Discretization &discretization, const Vector &from,
                                     const Vector &to) const {
  double largest = 0;
  for (const Edge &edge : edges) {
    const Vector before = distances(discretization, edge, from);
    const Vector after = distances(discretization, edge, to);
    const double floor = edge.floor();
    for (std::size_t i = 0; i < after.size(); ++i)
      largest = std::max(largest, (1 + edge.order) * std::abs(std::max(after[i], floor) - before[i]) /
                                      std::max(before[i], least_followed * floor));
  }
  return parallel::max(largest);
}

double EnergyDomain::relative_error(const Discretization &discretization, const Vector &estimate,
                                    const Vector &state, double tolerance) const {
  Vector squares;
  for (const Edge &edge : edges) {
    const Vector values = distances(discretization, edge, state);
    Vector errors = distances(discretization, edge, estimate, false);
    const double least = least_followed * edge.floor();
    for (std::size_t i = 0; i < errors.size(); ++i)
      errors[i] = std::pow(std::min(std::abs(errors[i]) / (distance_factor * std::max(values[i], least)),
                                    largest_excess * tolerance),
                           2);
    squares.push_back(weighted_sum(discretization.space.mass(), errors.data()));
  }
  parallel::sum(squares);
  return std::sqrt(*std::max_element(squares.begin(), squares.end()) / discretization.space.volume());
}

Vector EnergyDomain::room(const Discretization &discretization, const Vector &state) const {
  Vector result(discretization.n_nodes(), 1);
  for (const Edge &edge : edges) {
    const Vector values = distances(discretization, edge, state);
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i] = std::clamp(values[i] / edge.largest, 0., result[i]);
  }
  return result;
}

} // namespace phasefield
