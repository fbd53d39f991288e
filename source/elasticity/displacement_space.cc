#include <phasefield/elasticity/displacement_space.h>

#include <phasefield/base/disjoint_sets.h>
#include <phasefield/base/parallel.h>

namespace phasefield {
namespace {

/// A motion that crosses the domain is free if it moves the held nodes by less than this share of that.
constexpr double unnoticed_motion = 1e-9;

double global_product(const Vector &a, const double *b) {
  return parallel::sum(weighted_sum(a, b));
}

/// Gram and Schmidt's step, in the product with these weights. Returns the norm that is left.
double orthogonalize(Vector &vector, const std::vector<Vector> &basis, const Vector &weights) {
  Vector weighted(vector.size());
  const auto product_with = [&](const Vector &other) {
    std::transform(weights.begin(), weights.end(), vector.begin(), weighted.begin(), std::multiplies());
    return global_product(weighted, other.data());
  };
  for (const Vector &other : basis)
    add_scaled(vector, -product_with(other), other, vector);
  return std::sqrt(std::max(product_with(vector), 0.));
}

Vector divided(Vector vector, double divisor) {
  for (double &value : vector)
    value /= divisor;
  return vector;
}

} // namespace

DisplacementSpace::DisplacementSpace(const Space &space, std::vector<FaceSet> faces)
    : space(space), held_faces(std::move(faces)) {
  for (const FaceSet &held : held_faces)
    held_nodes.push_back(space.boundary_nodes(held).nodes);
  find_free_motions();
}

Vector DisplacementSpace::rigid_motion(int first, int second) const {
  const Domain &domain = space.domain();
  const std::size_t n = space.size();
  const double diameter = domain.diameter();
  const auto lever = [&](int d, std::size_t node) {
    return (space.coordinates()[d][node] - (domain.bounds.lower[d] + domain.bounds.upper[d]) / 2) / diameter;
  };
  Vector motion(size());
  for (std::size_t i = 0; i < n; ++i) {
    motion[first * n + i] = first == second ? 1 : -lever(second, i);
    if (first != second)
      motion[second * n + i] = lever(first, i);
    if (domain.symmetry != Symmetry::none)
      motion[i] /= space.coordinates()[0][i];
  }
  return motion;
}

std::vector<Vector> DisplacementSpace::rigid_body_modes() const {
  std::vector<Vector> modes;
  for (int second = 0; second < space.domain().dimension; ++second)
    for (int first = 0; first <= second; ++first)
      modes.push_back(rigid_motion(first, second));
  return modes;
}

void DisplacementSpace::find_free_motions() {
  const Domain &domain = space.domain();
  Vector is_held(size());
  for (std::size_t c = 0; c < held_nodes.size(); ++c)
    for (const int node : held_nodes[c])
      is_held[c * space.size() + node] = 1;
  const double n_held = global_product(is_held, is_held.data());
  const Vector mass = times_mass(Vector(size(), 1));

  std::vector<Vector> prevented;
  // A body of revolution can only move along its axis.
  for (int second = 0; second < domain.dimension; ++second)
    for (int first = domain.symmetry == Symmetry::none ? 0 : 1; first <= second; ++first) {
      if (first != second && (domain.periodic[first] || domain.periodic[second]))
        continue;
      Vector motion = rigid_motion(first, second);
      if (const double at_walls = orthogonalize(motion, prevented, is_held);
          at_walls > unnoticed_motion * std::sqrt(n_held)) {
        prevented.push_back(divided(std::move(motion), at_walls));
        continue;
      }
      for (std::size_t i = 0; i < motion.size(); ++i)
        motion[i] *= 1 - is_held[i];
      const double norm = orthogonalize(motion, free_motions, mass);
      free_motions.push_back(divided(std::move(motion), norm));
    }
}

Vector DisplacementSpace::times_mass(Vector vector) const {
  for (auto first = vector.begin(); first != vector.end(); first += space.size())
    std::transform(space.mass().begin(), space.mass().end(), first, first, std::multiplies());
  return vector;
}

void DisplacementSpace::remove_free_motions(double *displacement) const {
  if (free_motions.empty())
    return;
  const Vector weighted = times_mass({displacement, displacement + size()});
  Vector shares;
  for (const Vector &motion : free_motions)
    shares.push_back(weighted_sum(motion, weighted.data()));
  parallel::sum(shares);
  for (std::size_t k = 0; k < shares.size(); ++k)
    add_shift(-shares[k], &free_motions[k], size(), displacement);
}

void DisplacementSpace::balance(double *forces) const {
  if (free_motions.empty())
    return;
  Vector shares;
  for (const Vector &motion : free_motions)
    shares.push_back(weighted_sum(motion, forces));
  parallel::sum(shares);
  Vector acceleration(size());
  for (std::size_t k = 0; k < shares.size(); ++k)
    add_shift(shares[k], &free_motions[k], size(), acceleration.data());
  const Vector inertia = times_mass(std::move(acceleration));
  add_shift(-1, &inertia, size(), forces);
}

double DisplacementSpace::imbalance(const Vector &loads) const {
  const Vector forces = times_mass(loads);
  const std::size_t n = space.size();
  const auto length_at = [&](const Vector &vector, std::size_t node) {
    double square = 0;
    // A radial load is a moment, and always in balance.
    for (std::size_t c = space.domain().symmetry == Symmetry::none ? 0 : 1; c < held_faces.size(); ++c)
      square += std::pow(vector[c * n + node], 2);
    return std::sqrt(square);
  };
  double largest = 0;
  for (const Vector &motion : free_motions) {
    Vector sums{weighted_sum(motion, forces.data()), 0};
    for (std::size_t i = 0; i < n; ++i)
      sums[1] += length_at(motion, i) * length_at(forces, i);
    parallel::sum(sums);
    largest = std::max(largest, sums[1] > 0 ? std::abs(sums[0]) / sums[1] : 0);
  }
  return largest;
}

std::size_t count_pieces(const Domain &domain) {
  DisjointSets pieces(domain.trees.size());
  for (unsigned tree = 0; tree < domain.trees.size(); ++tree)
    for (const FaceNeighbor &neighbor : domain.trees[tree].neighbors)
      if (neighbor.exists())
        pieces.unite(tree, neighbor.cell);
  std::size_t count = 0;
  for (unsigned tree = 0; tree < domain.trees.size(); ++tree)
    count += pieces.find(tree) == tree ? 1 : 0;
  return count;
}

} // namespace phasefield
