#pragma once

#include "data_files.h"

#include <phasefield/base/text.h>
#include <phasefield/data/file_bytes.h>
#include <phasefield/mesh/gmsh_import.h>
#include <phasefield/mesh/gmsh_session.h>

#include <gmsh.h>

#include <algorithm>
#include <cmath>
#include <iomanip>

namespace phasefield {

/// The area or volume, with its sign unless on a surface. Two Gauss points are exact but for warped quads.
inline double measure(const CoarseMesh &mesh) {
  const int n = 1 << mesh.dimension;
  const double offset = 0.5 / std::sqrt(3.);
  double sum = 0;
  for (const auto &cell : mesh.cells)
    for (int q = 0; q < n; ++q) {
      std::array<Point, 3> axes{};
      for (int d = 0; d < mesh.dimension; ++d)
        for (int v = 0; v < n; ++v) {
          double weight = (v >> d & 1) != 0 ? 1 : -1;
          for (int e = 0; e < mesh.dimension; ++e)
            weight *= e == d ? 1 : ((v ^ q) >> e & 1) != 0 ? 0.5 - offset : 0.5 + offset;
          add_multiple(axes[d], weight, mesh.vertices[cell[v]]);
        }
      const Point normal = cross(axes[0], axes[1]);
      sum += (mesh.dimension == 3 ? dot(normal, axes[2]) : mesh.is_surface ? length(normal) : normal[2]) / n;
    }
  return sum;
}

/// The length or area of the boundary with this name, whose faces must be flat and lexicographic.
inline double boundary_measure(const CoarseMesh &mesh, const std::string &name) {
  double sum = 0;
  for (const Boundary &boundary : mesh.boundaries)
    if (std::count(boundary.names.begin(), boundary.names.end(), name) > 0)
      for (const auto &face : boundary.faces) {
        const auto chord = [&](int a, int b) {
          return difference(mesh.vertices[face[a]], mesh.vertices[face[b]]);
        };
        sum += face.size() == 2 ? length(chord(0, 1)) : length(cross(chord(0, 3), chord(1, 2))) / 2;
      }
  return sum;
}

inline bool has_note(const CoarseMesh &mesh, const std::string &part) {
  return joined(mesh.notes).find(part) != std::string::npos;
}

/// A 2 x 1 rectangle of two squares, the second one clockwise. Curve 1 is in two groups, and 7 is interior.
inline const std::string rectangle = R"(
  Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0};
  Point(4) = {2, 1, 0}; Point(5) = {1, 1, 0}; Point(6) = {0, 1, 0}; Point(7) = {9, 9, 9};
  For i In {1:6}
    Line(i) = {i, i % 6 + 1};
  EndFor
  Line(7) = {2, 5};
  Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
  Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2};
  Transfinite Curve{:} = 3;
)";
inline const std::string groups = R"(
  Physical Curve("the floor", 11) = {1, 2}; Physical Curve(12) = {-1, 6, 3}; Physical Curve("seam") = {7};
  Physical Surface("all of it") = {1, 2}; Physical Surface("half") = {2}; Physical Point("unused") = {7};
)";
inline const std::string block = R"(
  SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 2, 3}; MeshSize{:} = 2;
)";

class GmshTest : public FileTest {
protected:
  /// The bytes of the file that Gmsh makes from a script.
  std::string mesh_file(const std::string &script, int n_partitions = 0) const {
    const GmshSession session;
    // Gmsh would keep the options of the script before.
    const std::string defaults = "Delete Options; General.Terminal = 0; General.AbortOnError = 2;\n";
    gmsh::open(save("script.geo", defaults + script + "\n").string());
    gmsh::model::mesh::generate(3);
    if (n_partitions > 0)
      gmsh::model::mesh::partition(n_partitions);
    gmsh::write((folder / "made.msh").string());
    return read_file_bytes(folder / "made.msh");
  }

  /// A 2.2 file. Nodes count from 1, and an element is its type and its nodes.
  static std::string listed(const std::vector<Point> &nodes, const std::vector<std::vector<int>> &elements,
                            int n_digits = 17) {
    std::string file = text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n", nodes.size(), "\n");
    for (std::size_t n = 0; n < nodes.size(); ++n)
      file += text(std::setprecision(n_digits), n + 1, " ", nodes[n][0], " ", nodes[n][1], " ", nodes[n][2],
                   "\n");
    file += text("$EndNodes\n$Elements\n", elements.size(), "\n");
    for (std::size_t e = 0; e < elements.size(); ++e) {
      file += text(e + 1, " ", elements[e][0], " 2 0 1");
      for (std::size_t n = 1; n < elements[e].size(); ++n)
        file += text(" ", elements[e][n]);
      file += "\n";
    }
    return file + "$EndElements\n";
  }

  CoarseMesh read(const std::string &bytes) const { return read_gmsh(save("mesh.msh", bytes)); }

  testing::AssertionResult refuses(const std::string &bytes, const std::string &cause) const {
    return is_refused([&] { read(bytes); }, cause);
  }

  const std::vector<std::string> formats{
      "Mesh.MshFileVersion = 2.2; Mesh.Binary = 0;", "Mesh.MshFileVersion = 2.2; Mesh.Binary = 1;",
      "Mesh.MshFileVersion = 4.1; Mesh.Binary = 0;", "Mesh.MshFileVersion = 4.1; Mesh.Binary = 1;"};
  const std::vector<Point> square{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}};
};

} // namespace phasefield
