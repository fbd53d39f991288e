#pragma once

#include <phasefield/scheme/weights.h>
#include <phasefield/time/combination.h>

#include <deque>
#include <utility>

namespace phasefield {

/// The newest levels of a solution, oldest first.
template <typename VectorType>
struct History {
  std::vector<double> times;
  std::deque<VectorType> levels;

  std::size_t size() const { return times.size(); }

  /// Takes the contents of `level`, and leaves there those of a level that was dropped, to be used again.
  void push(double time, VectorType &level, std::size_t capacity) {
    using std::swap;
    times.push_back(time);
    swap(levels.emplace_back(), level);
    if (size() > capacity)
      swap(levels.front(), level);
    keep_newest(capacity);
  }

  void keep_newest(std::size_t n) {
    while (size() > n) {
      times.erase(times.begin());
      levels.pop_front();
    }
  }

  std::vector<double> newest_times(std::size_t n) const { return {times.end() - n, times.end()}; }

  std::vector<const VectorType *> newest_levels(std::size_t n) const {
    std::vector<const VectorType *> pointers;
    for (std::size_t j = size() - n; j < size(); ++j)
      pointers.push_back(&levels[j]);
    return pointers;
  }

  /// The polynomial through the newest `n` levels, or through all if there are fewer.
  void interpolate(double time, std::size_t n, VectorType &result) const {
    n = std::min(n, size());
    combine(newest_levels(n),
            std::vector<Combination<VectorType>>{{&result, 1, value_weights(newest_times(n), time)}});
  }
};

} // namespace phasefield
