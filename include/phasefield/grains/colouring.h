#pragma once

#include <cstddef>
#include <vector>

namespace phasefield {

/// Which grains lie near to each other. The weight of a pair is positive, and grows as they close in.
class GrainGraph {
public:
  struct Edge {
    int a, b;
    double weight;
  };
  /// The field of each grain.
  using Colours = std::vector<int>;

  /// Of a pair that is listed several times, the largest weight counts. The last `n_fixed` grains keep
  /// their colours.
  GrainGraph(std::size_t n_grains, std::vector<Edge>, std::size_t n_fixed = 0);

  const std::vector<Edge> &edges() const { return pairs; }
  /// The largest weight between two grains of one colour, or 0.
  double worst(const Colours &) const;

  /// Moves each grain that has a weight above `limit` within its colour to the colour in which it has the
  /// least, if that is below `gain` times the present one.
  void improve(int n_colours, double limit, double gain, Colours &) const;

  /// Searches for colours that differ across every weight above the limit, by Hertz and de Werra's tabu
  /// search. Returns whether it has found them, and changes nothing otherwise.
  bool separate(int n_colours, double limit, Colours &) const;
  /// The same for the lowest limit that it can meet.
  void spread(int n_colours, Colours &) const;
  /// The fewest, and at least `least`, with which `separate` succeeds.
  int colours_needed(int least, double limit, Colours) const;

private:
  /// For each colour, the largest weight from a grain to those of that colour.
  std::vector<double> weights_by_colour(int grain, int n_colours, const Colours &) const;

  struct Neighbour {
    int grain;
    double weight;
  };
  std::vector<Edge> pairs;
  std::vector<std::vector<Neighbour>> neighbours;
  int n_movable;
};

/// Sorts the edges, each with a < b, and keeps the heaviest of each pair.
void keep_heaviest(std::vector<GrainGraph::Edge> &);

} // namespace phasefield
