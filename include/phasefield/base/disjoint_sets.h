#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace phasefield {

/// Equivalence classes of the numbers below n (union-find). A class is known by its smallest member.
class DisjointSets {
public:
  explicit DisjointSets(std::size_t n) : parents(n) { std::iota(parents.begin(), parents.end(), 0U); }

  unsigned find(unsigned member) {
    while (parents[member] != member)
      member = parents[member] = parents[parents[member]];
    return member;
  }

  void unite(unsigned a, unsigned b) {
    a = find(a);
    b = find(b);
    parents[std::max(a, b)] = std::min(a, b);
  }

private:
  std::vector<unsigned> parents;
};

} // namespace phasefield
