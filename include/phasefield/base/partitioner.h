#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace phasefield {

/// The layout of arrays that hold a rank's own entries, then copies of other ranks' (ghosts), and the
/// exchange between them. It is deal.II's `Utilities::MPI::Partitioner`, without deal.II's headers.
class Partitioner {
public:
  Partitioner() = default;
  /// Entries are numbered rank after rank. `ghosts` are global indices, in increasing order. Collective.
  Partitioner(std::size_t n_owned, std::vector<int> ghosts);

  std::size_t n_owned() const { return n_own; }
  std::size_t size() const { return n_own + ghosts.size(); }
  int global_index(std::size_t i) const {
    return i < n_own ? first + static_cast<int>(i) : ghosts[i - n_own];
  }
  /// Of an entry that is owned or a ghost.
  int local_index(int global) const;

  /// Fills the ghosts from their owners.
  template <typename Number>
  void update_ghosts(Number *values) const {
    start_update(values);
    finish_update(values);
  }
  /// The same in two parts, between which the owned entries may be read.
  template <typename Number>
  void start_update(Number *values) const;
  template <typename Number>
  void finish_update(Number *values) const;

  enum class Operation { sum, max };
  /// Merges the ghosts into their owners' entries.
  template <typename Number>
  void compress(Number *values, Operation) const;

  /// Those that this rank has sent so far, through any partitioner.
  static std::size_t n_messages();

private:
  struct Exchange;

  std::size_t n_own = 0;
  int first = 0;
  std::vector<int> ghosts;
  /// Null on a rank that has nothing to send or receive.
  std::shared_ptr<Exchange> exchange;
};

/// The distinct indices outside the range of `n_owned` from `first`, in increasing order.
std::vector<int> ghosts_among(const std::vector<int> &indices, int first, std::size_t n_owned);

} // namespace phasefield
