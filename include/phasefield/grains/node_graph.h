#pragma once

#include <phasefield/space/space.h>

namespace phasefield {

/// Which entries of a ghosted vector are next to each other, as far as this rank's cells show. Those are the
/// neighbours along a cell's grid lines, and a hanging node with the nearest of the nodes that it follows.
class NodeGraph {
public:
  explicit NodeGraph(const Space &);

  struct Neighbours {
    const int *first, *last;
    const int *begin() const { return first; }
    const int *end() const { return last; }
  };
  Neighbours around(std::size_t entry) const {
    return {neighbours.data() + starts[entry], neighbours.data() + starts[entry + 1]};
  }
  std::size_t size() const { return cells.size(); }

  const Space &space;
  /// For each entry, one of the rank's cells that has it, or -1.
  std::vector<int> cells;

private:
  std::vector<std::size_t> starts;
  std::vector<int> neighbours;
};

} // namespace phasefield
