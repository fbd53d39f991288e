#pragma once

#include <phasefield/data/lagrange_cell.h>

#include <cstddef>
#include <optional>

namespace phasefield {

/// A field on cells that need not match at their faces, with a tree of boxes to find them by.
class Snapshot {
public:
  /// There must be a cell.
  explicit Snapshot(std::vector<LagrangeCell> cells);

  /// The value at the nearest point of any cell, or nothing if the point is clearly outside.
  /// `last_cell` is tried first, and becomes the cell that was used.
  std::optional<double> value(const Point &point, std::size_t &last_cell) const;

  const std::vector<LagrangeCell> &all_cells() const { return cells; }
  const Box &bounds() const { return nodes.front().box; }

private:
  /// An inner node's children are `index` and `index + 1`. A leaf holds the cell `index`.
  struct Node {
    Box box{};
    std::size_t index = 0;
    bool is_leaf = false;
  };
  struct Center;
  struct Search;

  void build(std::size_t node, Center *begin, Center *end);
  void try_cell(std::size_t cell, Search &search) const;
  void descend(const Node &node, Search &search) const;

  std::vector<LagrangeCell> cells;
  std::vector<Node> nodes;
  /// How far outside a point may be.
  double reach = 0;
  bool is_surface = false;
};

} // namespace phasefield
