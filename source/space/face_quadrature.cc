#include <phasefield/space/face_quadrature.h>

#include <phasefield/space/cell_geometry.h>

namespace phasefield {

FaceQuadrature::FaceQuadrature(const Space &space, const FaceSet &faces) : space(space) {
  const ReferenceCell &element = space.reference();
  CellGeometry geometry(space);
  for (std::size_t c = 0; c < space.cells().size(); ++c)
    for (int face = 0; face < 2 * element.dimension; ++face) {
      const Cell &cell = space.cells()[c];
      if (!faces[6 * cell.tree + face] || !touches_tree_face(cell, face))
        continue;
      const std::vector<Jacobian> &jacobians = geometry.jacobians(cell);
      for (int i = 0; i < element.n_nodes; ++i)
        if (element.is_on_face(i, face)) {
          places.emplace_back(c, i);
          weights.push_back(element.weights[i] / element.lobatto.weights[0] *
                            jacobians[i].face_measure(face / 2));
        }
    }
}

const std::array<Vector, 3> &FaceQuadrature::coordinates() const {
  if (point_coordinates[0].size() == size())
    return point_coordinates;
  CellGeometry geometry = CellGeometry::just_inside(space);
  const std::vector<Point> *positions = nullptr;
  for (std::size_t q = 0; q < size(); ++q) {
    const auto [cell, node] = places[q];
    if (!positions || cell != places[q - 1].first)
      positions = &geometry.positions(space.cells()[cell]);
    for (int d = 0; d < 3; ++d)
      point_coordinates[d].push_back((*positions)[node][d]);
  }
  return point_coordinates;
}

Vector FaceQuadrature::evaluate(const double *nodal) const {
  const Vector ghosted = space.nodes().with_ghosts(nodal);
  Vector values(size());
  for (std::size_t q = 0; q < size(); ++q)
    values[q] = ghosted[space.nodes().indices_of(places[q].first)[places[q].second]];
  return values;
}

Vector FaceQuadrature::integrate(const Vector &values) const {
  Vector sums(space.nodes().ghosted_size());
  for (std::size_t q = 0; q < size(); ++q)
    sums[space.nodes().indices_of(places[q].first)[places[q].second]] += weights[q] * values[q];
  space.nodes().compress(sums);
  sums.resize(space.size());
  return sums;
}

} // namespace phasefield
