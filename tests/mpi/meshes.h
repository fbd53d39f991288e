#pragma once

#include <phasefield/base/parallel.h>
#include <phasefield/base/sparse_matrix.h>
#include <phasefield/mesh/forest.h>
#include <phasefield/space/space.h>

#include <ostream>

// Meshes of every kind, with hanging nodes, for the tests of the discretization.

namespace phasefield {

struct MeshKind {
  std::string name;
  std::function<CoarseMesh()> make;
  std::array<bool, 3> periodic{};
  /// How often about a third of the cells are refined.
  unsigned n_random_changes = 2;
};

inline std::ostream &operator<<(std::ostream &stream, const MeshKind &kind) {
  return stream << kind.name;
}

const std::vector<MeshKind> &mesh_kinds();
const MeshKind &mesh_kind(const std::string &name);
/// `--gtest_random_seed=N` gives other refinements.
std::unique_ptr<Forest> make_forest(const MeshKind &);
inline std::unique_ptr<Forest> make_forest(const std::string &name) {
  return make_forest(mesh_kind(name));
}

/// Refines about a third of the cells, and coarsens some families, alike on any ranks.
void change_at_random(Forest &, unsigned seed);

template <typename Function>
Vector sample(const Space &space, const Function &function) {
  Vector values(space.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = function(space.position(i));
  return values;
}

inline double rough(const Point &p) {
  return 2 + std::sin(97 * p[0] + 61 * p[1] * p[1] + 43 * p[2]);
}

inline double integral(const Space &space, const Vector &values) {
  return parallel::sum(weighted_sum(space.mass(), values.data()));
}

/// The largest difference over all ranks, over the largest entry of `expected`.
template <typename Found, typename Expected>
double relative_distance(const Found &found, const Expected &expected) {
  Vector largest(2);
  for (std::size_t i = 0; i < expected.size(); ++i) {
    const double difference = std::abs(found[i] - expected[i]);
    largest[0] = std::max(largest[0], std::isnan(difference) ? HUGE_VAL : difference);
    largest[1] = std::max<double>(largest[1], std::abs(expected[i]));
  }
  parallel::max(largest);
  return largest[0] / largest[1];
}

/// The product of a distributed matrix, given in two parts, with a rank's entries of a vector.
Vector multiply(const SparseMatrix &off_diagonal, const Vector &diagonal, Vector x);

} // namespace phasefield
