#pragma once

#include <phasefield/mesh/coarse_mesh.h>

#include <cstddef>
#include <string_view>

namespace phasefield {

struct GmshElementType {
  int dimension = 0;
  int n_nodes = 0;
  int n_corners = 0;
  int number = 0;
  int order = 1;
  std::vector<Point> reference_corners;
};

/// Throws InputError if the number is not that of an ordinary element. Needs a GmshSession.
GmshElementType gmsh_element_type(int number);

struct GmshElement {
  /// Its number in the file, for messages.
  std::size_t tag = 0;
  /// In Gmsh's order.
  std::vector<unsigned> corners;
  /// Gmsh's number for its type.
  int type = 0;
  /// Above order 1, the positions of all its nodes.
  std::vector<Point> nodes{};
};

/// A mesh as the file has it: any element shapes, in any orientation.
struct GmshElements {
  int dimension = 0;
  /// Only the corners of cells.
  std::vector<Point> vertices;
  /// The elements of the highest dimension, each once.
  std::vector<GmshElement> cells;
  /// The physical groups of one dimension less, with interior faces too. Corners are in Gmsh's order.
  std::vector<Boundary> groups;
};

/// Reads the content of a mesh file through the Gmsh library.
GmshElements read_gmsh_elements(std::string_view text);

} // namespace phasefield
