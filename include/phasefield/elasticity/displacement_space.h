#pragma once

#include <phasefield/space/space.h>

namespace phasefield {

/// The displacements on a space: where they are held, and the rigid motions that this leaves free.
///
/// A vector holds one component after the other. With a symmetry, the first is the radial displacement over
/// the radius. The domain must be in one piece. All functions are collective.
class DisplacementSpace {
public:
  /// `held_faces` has a set for each component.
  DisplacementSpace(const Space &, std::vector<FaceSet> held_faces);

  std::size_t size() const { return held_faces.size() * space.size(); }

  /// For algebraic multigrid: the translations and rotations, whether or not a wall or a period forbids them.
  /// With a symmetry they are those of the section, which cost little energy far from the axis.
  std::vector<Vector> rigid_body_modes() const;

  void remove_free_motions(double *displacement) const;
  /// Takes off the part of some nodal forces that would accelerate the body.
  void balance(double *forces) const;
  /// The largest net force or moment of loads for each unit of volume, over what it would be if they all
  /// acted together.
  double imbalance(const Vector &loads) const;

  const Space &space;
  const std::vector<FaceSet> held_faces;
  std::vector<std::vector<int>> held_nodes;
  /// Orthonormal, with the mass as the weight.
  std::vector<Vector> free_motions;

private:
  /// The displacement of a translation along `first`, or with another `second` of a rotation in their plane.
  Vector rigid_motion(int first, int second) const;
  void find_free_motions();
  Vector times_mass(Vector) const;
};

/// The number of pieces of a domain that share no face.
std::size_t count_pieces(const Domain &);

} // namespace phasefield
