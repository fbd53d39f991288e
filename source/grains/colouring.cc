#include <phasefield/grains/colouring.h>

#include <phasefield/model/randomness.h>

#include <algorithm>
#include <set>
#include <tuple>
#include <utility>

namespace phasefield {
namespace {

/// The search gives up after so many moves without a new least number of conflicts.
constexpr long patience = 1000;

} // namespace

void keep_heaviest(std::vector<GrainGraph::Edge> &edges) {
  for (GrainGraph::Edge &edge : edges)
    if (edge.a > edge.b)
      std::swap(edge.a, edge.b);
  std::sort(edges.begin(), edges.end(), [](const auto &first, const auto &second) {
    return std::tie(first.a, first.b, second.weight) < std::tie(second.a, second.b, first.weight);
  });
  const auto is_same_pair = [](const auto &first, const auto &second) {
    return first.a == second.a && first.b == second.b;
  };
  edges.erase(std::unique(edges.begin(), edges.end(), is_same_pair), edges.end());
}

GrainGraph::GrainGraph(std::size_t n_grains, std::vector<Edge> edges, std::size_t n_fixed)
    : pairs(std::move(edges)), neighbours(n_grains), n_movable(static_cast<int>(n_grains - n_fixed)) {
  keep_heaviest(pairs);
  for (const auto &[a, b, weight] : pairs) {
    neighbours[a].push_back({b, weight});
    neighbours[b].push_back({a, weight});
  }
}

double GrainGraph::worst(const Colours &colours) const {
  double largest = 0;
  for (const auto &[a, b, weight] : pairs)
    if (colours[a] == colours[b])
      largest = std::max(largest, weight);
  return largest;
}

std::vector<double> GrainGraph::weights_by_colour(int grain, int n_colours, const Colours &colours) const {
  std::vector<double> weights(n_colours);
  for (const Neighbour &other : neighbours[grain])
    weights[colours[other.grain]] = std::max(weights[colours[other.grain]], other.weight);
  return weights;
}

void GrainGraph::improve(int n_colours, double limit, double gain, Colours &colours) const {
  for (int grain = 0; grain < n_movable; ++grain) {
    const std::vector<double> weights = weights_by_colour(grain, n_colours, colours);
    const auto least = std::min_element(weights.begin(), weights.end());
    if (const double own = weights[colours[grain]]; own > limit && *least < gain * own)
      colours[grain] = static_cast<int>(least - weights.begin());
  }
}

bool GrainGraph::separate(int n_colours, double limit, Colours &result) const {
  Colours colours = result;
  // By grain and colour: the neighbours that have it, and the move until which the grain may not take it.
  std::vector<int> counts(colours.size() * n_colours);
  std::vector<long> barred_until(counts.size());
  const auto at = [&](int grain, int colour) { return static_cast<std::size_t>(grain) * n_colours + colour; };
  std::set<int> in_conflict;
  long n_conflicts = 0;
  for (const auto &[a, b, weight] : pairs)
    if (weight > limit) {
      ++counts[at(a, colours[b])];
      ++counts[at(b, colours[a])];
      if (colours[a] == colours[b]) {
        in_conflict.insert({a, b});
        ++n_conflicts;
      }
    }
  const auto review = [&](int grain) {
    if (counts[at(grain, colours[grain])] > 0)
      in_conflict.insert(grain);
    else
      in_conflict.erase(grain);
  };

  long fewest = n_conflicts;
  for (long move = 1, last_gain = 0; n_conflicts > 0; ++move) {
    if (move > last_gain + patience)
      return false;
    // The change in conflicts, a hash that breaks ties, the grain and its colour.
    std::tuple<int, std::uint64_t, int, int> best{std::numeric_limits<int>::max(), 0, -1, 0};
    for (const int grain : in_conflict)
      for (int colour = 0; colour < n_colours && grain < n_movable; ++colour)
        if (const int change = counts[at(grain, colour)] - counts[at(grain, colours[grain])];
            colour != colours[grain] && change <= std::get<0>(best) &&
            (barred_until[at(grain, colour)] < move || n_conflicts + change < fewest))
          best = std::min(best, {change, split_mix(split_mix(move, 0), at(grain, colour)), grain, colour});
    const auto [change, hash, grain, colour] = best;
    if (grain < 0)
      continue;
    const int old = std::exchange(colours[grain], colour);
    barred_until[at(grain, old)] = move + static_cast<long>(hash % 10 + 6 * in_conflict.size() / 10);
    for (const Neighbour &other : neighbours[grain])
      if (other.weight > limit) {
        --counts[at(other.grain, old)];
        ++counts[at(other.grain, colour)];
        review(other.grain);
      }
    review(grain);
    n_conflicts += change;
    if (n_conflicts < fewest)
      std::tie(fewest, last_gain) = std::pair(n_conflicts, move);
  }
  result = colours;
  return true;
}

void GrainGraph::spread(int n_colours, Colours &colours) const {
  std::vector<double> limits{0};
  for (const Edge &edge : pairs)
    limits.push_back(edge.weight);
  std::sort(limits.begin(), limits.end());
  limits.erase(std::unique(limits.begin(), limits.end()), limits.end());
  // A bisection, of which each success leaves its colours.
  for (std::size_t low = 0, high = limits.size() - 1; low < high;)
    if (const std::size_t middle = (low + high) / 2; separate(n_colours, limits[middle], colours))
      high = middle;
    else
      low = middle + 1;
  for (int pass = 0; pass < 3; ++pass)
    improve(n_colours, 0, 1, colours);
}

int GrainGraph::colours_needed(int least, double limit, Colours colours) const {
  for (int n_colours = least;; ++n_colours) {
    improve(n_colours, limit, 1, colours);
    if (separate(n_colours, limit, colours))
      return n_colours;
  }
}

} // namespace phasefield
