#pragma once

#include <cstddef>
#include <vector>

namespace phasefield {

/// Neighbour exchange for arrays that hold a rank's own entries, then copies of other ranks' (ghosts).
class Halo {
public:
  Halo() = default;
  /// `ghosts` are global indices, grouped by owner in rank order. Collective.
  Halo(std::size_t n_owned, std::vector<int> ghosts);

  std::size_t n_owned() const { return n_own; }
  std::size_t size() const { return n_own + ghosts.size(); }
  int global_index(std::size_t i) const {
    return i < n_own ? first + static_cast<int>(i) : ghosts[i - n_own];
  }

  /// Fills the ghosts from their owners.
  template <typename Number>
  void update(Number *values) const;

  enum class Combine { sum, max };
  /// Merges the ghosts into their owners' entries.
  void combine(double *values, Combine) const;

private:
  struct Neighbour {
    int rank;
    int begin;
    int count;
  };

  template <typename Number>
  static void exchange(const std::vector<Neighbour> &to, const Number *sent,
                       const std::vector<Neighbour> &from, Number *received);

  std::size_t n_own = 0;
  int first = 0;
  std::vector<int> ghosts;
  std::vector<int> shared;
  std::vector<Neighbour> owners;
  std::vector<Neighbour> borrowers;
};

} // namespace phasefield
