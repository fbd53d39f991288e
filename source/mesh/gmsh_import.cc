#include <phasefield/mesh/gmsh_import.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/data/file_bytes.h>
#include <phasefield/mesh/gmsh_curvature.h>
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
void classify(CoarseMesh &mesh, const std::vector<GmshElement> &elements, bool keeps_curvature) {
  Box box = empty_box();
  for (const Point &vertex : mesh.vertices)
    extend(box, vertex);
  for (const GmshElement &element : elements)
    for (std::size_t n = 0; n < element.nodes.size() && keeps_curvature; ++n)
      extend(box, element.nodes[n]);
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

/// Fills in the cells, and splits the groups' faces with them if need be.
void make_cells(CoarseMesh &mesh, GmshElements &elements, bool keeps_curvature) {
  const bool must_split =
      std::any_of(elements.cells.begin(), elements.cells.end(),
                  [&](const GmshElement &cell) { return cell.corners.size() != 1U << mesh.dimension; });
  ElementSplitter splitter(mesh.vertices);
  CurvatureSampler sampler(mesh, must_split);
  for (const GmshElement &element : elements.cells) {
    const std::vector<unsigned> &corners = element.corners;
    Cells cells = must_split ? splitter.split_cell(corners, mesh.dimension) : Cells{lexicographic(corners)};
    std::vector<CurvedCell> curved;
    if (keeps_curvature)
      curved = sampler.curved_cells(element, cells, mesh.cells.size());
    orient_element(cells, mesh, element.tag);
    for (CurvedCell &cell : curved) {
      sampler.check_jacobian(cell, element.tag);
      mesh.curved_cells.push_back(std::move(cell));
    }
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

CoarseMesh make_mesh(GmshElements elements, const std::string &reason_for_straight_edges) {
  const bool keeps_curvature = reason_for_straight_edges.empty();
  CoarseMesh mesh;
  mesh.dimension = elements.dimension;
  mesh.vertices = std::move(elements.vertices);
  classify(mesh, elements.cells, keeps_curvature);
  note_coincident_vertices(mesh);
  make_cells(mesh, elements, keeps_curvature);
  const auto is_high_order = [](const GmshElement &element) { return !element.nodes.empty(); };
  if (!keeps_curvature && std::any_of(elements.cells.begin(), elements.cells.end(), is_high_order))
    mesh.notes.push_back("The curvature of the mesh's high-order elements was dropped, because " +
                         reason_for_straight_edges + ".");
  if (!mesh.curved_cells.empty())
    mesh.notes.push_back(text(mesh.curved_cells.size(), " of the mesh's ", mesh.cells.size(),
                              " coarse cells are curved, and keep their shape of order ",
                              mesh.curved_cells.front().displacement.degree, "."));
  make_boundaries(mesh, elements.groups, orient_neighbors(mesh));
  check_hanging_nodes(mesh, elements.cells);
  return mesh;
}

} // namespace

CoarseMesh read_gmsh(const std::filesystem::path &file, const std::string &reason_for_straight_edges) {
  try {
    GmshElements elements;
    keep_mpi_error_handler([&] { elements = read_gmsh_elements(read_file_bytes(file)); });
    return make_mesh(std::move(elements), reason_for_straight_edges);
  } catch (const InputError &error) {
    throw InputError(file.string() + ": " + error.what());
  }
}

} // namespace phasefield
