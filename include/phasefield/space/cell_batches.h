#pragma once

#include <phasefield/space/node_map.h>

#include <tuple>

namespace phasefield {

/// A rank's cells in batches, with one cell in each lane of a `Pack`, and the way between a batch and a
/// ghosted vector.
///
/// The cells are in the order that numbered the nodes. So one node of the cells of a batch has consecutive
/// numbers in most lanes, and one vector instruction serves those. The other lanes are taken one by one.
class CellBatches {
public:
  CellBatches(const NodeMap &, const ReferenceCell &, const Domain &, const std::vector<Cell> &);

  template <typename Number>
  std::size_t size() const {
    return (order.size() + pack_width<Number> - 1) / pack_width<Number>;
  }
  /// A place is a batch's number times its width, plus the lane. Places past the last cell repeat it.
  std::size_t cell_at(std::size_t place) const { return order[std::min(place, order.size() - 1)]; }
  /// In an array of doubles that goes by batch, then node, then lane.
  std::size_t index_of(std::size_t cell, int node) const {
    return (places[cell] / batch_size * n_nodes + node) * batch_size + places[cell] % batch_size;
  }
  /// Those that hold a cell of their own.
  template <typename Number>
  std::size_t n_lanes(std::size_t batch) const {
    return std::min(pack_width<Number>, order.size() - batch * pack_width<Number>);
  }

  template <typename Number>
  void gather(std::size_t batch, const Number *ghosted, Pack<Number> *values) const;
  /// The transpose of `gather`: it adds.
  template <typename Number>
  void scatter(std::size_t batch, const Pack<Number> *values, Number *ghosted) const;

  /// What the two read of their tables, in single precision.
  std::size_t bytes() const;

private:
  /// Where the bit of a lane is set, its index is `start` plus the lane.
  struct Run {
    int start;
    std::uint32_t lanes;
  };
  /// A lane outside its run.
  struct Single {
    int position_in_batch;
    int index;
  };
  template <typename Number>
  struct Table {
    /// One for each node of each batch, or none if the vector is shorter than a pack.
    std::vector<Run> runs;
    std::vector<Single> singles;
    std::vector<std::size_t> first_single;
  };

  /// Filled at its first use, since an assembly needs none.
  template <typename Number>
  const Table<Number> &table() const;
  template <typename Number>
  void fill_table() const;

  const NodeMap &nodes;
  int n_nodes;
  std::vector<std::size_t> order;
  std::vector<std::size_t> places;
  mutable std::tuple<Table<float>, Table<double>> tables;
};

} // namespace phasefield
