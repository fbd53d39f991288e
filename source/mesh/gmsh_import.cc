#include <phasefield/mesh/gmsh_import.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/data/file_bytes.h>
#include <phasefield/mesh/gmsh_elements.h>
#include <phasefield/mesh/gmsh_hanging.h>
#include <phasefield/mesh/gmsh_mpi_guard.h>
#include <phasefield/mesh/gmsh_orientation.h>
#include <phasefield/mesh/gmsh_split.h>

#include <algorithm>
#include <iterator>
#include <utility>

namespace phasefield {
namespace {

using Cells = std::vector<std::vector<unsigned>>;

/// Checks the size, decides between a plane and a surface, and makes a plane's z exactly constant.
void classify(CoarseMesh &mesh) {
  Box box = empty_box();
  for (const Point &vertex : mesh.vertices)
    extend(box, vertex);
  // Products of up to six lengths must neither overflow nor underflow.
  if (const double size = diagonal(box); size < 1e-30 || size > 1e30)
    throw InputError("the mesh's size is outside 1e-30 to 1e30. Use other units.");
  mesh.is_surface = mesh.dimension == 2 && !is_planar(box);
  if (mesh.dimension == 2 && !mesh.is_surface) {
    const double z = box.lower[2] <= 0 && box.upper[2] >= 0 ? 0 : box.lower[2];
    for (Point &vertex : mesh.vertices)
      vertex[2] = z;
  }
}

/// Gmsh goes round the bottom and the top of a cell.
std::vector<unsigned> lexicographic(std::vector<unsigned> corners) {
  for (std::size_t v = 2; v < corners.size(); v += 4)
    std::swap(corners[v], corners[v + 1]);
  return corners;
}

/// Fills in the cells, and splits the groups' faces with them if need be.
void make_cells(CoarseMesh &mesh, GmshElements &elements) {
  const bool must_split =
      std::any_of(elements.cells.begin(), elements.cells.end(),
                  [&](const GmshElement &cell) { return cell.corners.size() != 1U << mesh.dimension; });
  ElementSplitter splitter(mesh.vertices);
  for (const auto &[tag, corners] : elements.cells) {
    Cells cells = must_split ? splitter.split_cell(corners, mesh.dimension) : Cells{lexicographic(corners)};
    orient_element(cells, mesh, tag);
    std::move(cells.begin(), cells.end(), std::back_inserter(mesh.cells));
  }
  if (!must_split)
    return;

  if (mesh.dimension == 3)
    splitter.check_faces_match();
  for (Boundary &group : elements.groups)
    for (const std::vector<unsigned> &face : std::exchange(group.faces, {}))
      for (std::vector<unsigned> &child : splitter.split_face(face, mesh.dimension - 1))
        group.faces.push_back(std::move(child));
  mesh.notes.push_back("The mesh's " + std::to_string(elements.cells.size()) + " elements were split into " +
                       std::to_string(mesh.cells.size()) +
                       (mesh.dimension == 2 ? " quadrilaterals." : " hexahedra."));
}

void make_boundaries(CoarseMesh &mesh, const std::vector<Boundary> &groups,
                     const std::set<FaceKey> &outside) {
  for (const Boundary &group : groups) {
    Boundary boundary{group.names, {}};
    std::set<FaceKey> seen;
    for (const std::vector<unsigned> &face : group.faces)
      if (const FaceKey key = face_key(face); outside.count(key) > 0 && seen.insert(key).second)
        boundary.faces.push_back(face);
    if (boundary.faces.empty())
      mesh.notes.push_back("The physical group \"" + group.names.front() +
                           "\" has only interior or detached faces, so it is not a boundary.");
    else
      mesh.boundaries.push_back(std::move(boundary));
  }
}

/// Parts that touch without sharing nodes may be a crack that the user wants, but are more often a slip.
void note_coincident_vertices(CoarseMesh &mesh) {
  std::vector<Point> sorted = mesh.vertices;
  std::sort(sorted.begin(), sorted.end());
  if (const auto twin = std::adjacent_find(sorted.begin(), sorted.end()); twin != sorted.end())
    mesh.notes.push_back("Separate nodes coincide at " + point_text(*twin) +
                         ", so the cells there are not joined. To join them, use Coherence in Gmsh.");
}

CoarseMesh make_mesh(GmshElements elements) {
  CoarseMesh mesh;
  mesh.dimension = elements.dimension;
  mesh.vertices = std::move(elements.vertices);
  classify(mesh);
  note_coincident_vertices(mesh);
  if (elements.is_high_order)
    mesh.notes.emplace_back(
        "The curvature of the mesh's high-order elements was dropped: edges are straight.");
  make_cells(mesh, elements);
  make_boundaries(mesh, elements.groups, orient_neighbors(mesh));
  check_hanging_nodes(mesh, elements.cells);
  return mesh;
}

} // namespace

CoarseMesh read_gmsh(const std::filesystem::path &file) {
  try {
    GmshElements elements;
    keep_mpi_error_handler([&] { elements = read_gmsh_elements(read_file_bytes(file)); });
    return make_mesh(std::move(elements));
  } catch (const InputError &error) {
    throw InputError(file.string() + ": " + error.what());
  }
}

} // namespace phasefield
