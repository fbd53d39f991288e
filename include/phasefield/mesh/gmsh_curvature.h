#pragma once

#include <phasefield/mesh/gmsh_elements.h>

#include <map>

namespace phasefield {

/// Finds the curvature of the cells that Gmsh's elements of higher order become.
///
/// A cell is the multilinear image of a part of the reference element. An element of order k is therefore a
/// polynomial of degree k in each of the cell's directions, and nothing of its shape is lost.
class CurvatureSampler {
public:
  /// `is_split` says whether each element becomes one cell for each corner.
  CurvatureSampler(const CoarseMesh &mesh, bool is_split) : mesh(mesh), is_split(is_split) {}

  /// Those of an element's cells that are not straight, numbered from `first_cell`. The cells must be as the
  /// splitter gave them.
  std::vector<CurvedCell> curved_cells(const GmshElement &, const std::vector<std::vector<unsigned>> &cells,
                                       std::size_t first_cell);

  /// Throws InputError if the curvature turns a part of the cell inside out.
  void check_jacobian(const CurvedCell &, std::size_t tag) const;

private:
  struct Basis {
    int order = 1;
    /// The values of the element's basis functions: by cell, then by point of its lattice, then by node.
    std::vector<double> values;
  };
  const Basis &basis_of(int type);

  const CoarseMesh &mesh;
  bool is_split;
  std::map<int, Basis> bases;
};

} // namespace phasefield
