#pragma once

#include <phasefield/base/point.h>

#include <map>
#include <vector>

namespace phasefield {

/// Splits an element into one cell for each corner, through the centres of its edges, faces and interior.
/// The children are the images of parts of the reference element, so they fill their parent exactly.
class ElementSplitter {
public:
  /// New vertices are added to `vertices`.
  explicit ElementSplitter(std::vector<Point> &vertices) : vertices(vertices) {}

  /// The children, lexicographic and oriented as their parent, whose corners are in Gmsh's order.
  std::vector<std::vector<unsigned>> split_cell(const std::vector<unsigned> &corners, int dimension);

  /// The same for a face, once all cells are split. Empty if no cell has this face.
  std::vector<std::vector<unsigned>> split_face(const std::vector<unsigned> &corners, int dimension);

  /// Throws InputError if a quadrilateral face meets two triangles, which would leave a crack.
  void check_faces_match() const;

private:
  unsigned center_of(std::vector<unsigned> corners);

  std::vector<Point> &vertices;
  std::map<std::vector<unsigned>, unsigned> centers;
};

/// The corners of an element that is not split. Gmsh goes round the bottom and the top of a cell.
std::vector<unsigned> lexicographic(std::vector<unsigned> corners);

} // namespace phasefield
