#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace phasefield {

/// The start of each VTK file, by which a later run knows it as ours.
inline const std::string vtk_prologue = "<?xml version=\"1.0\"?>\n<!-- phasefield -->\n";

struct PointArray {
  std::string name;
  /// With the components of a point together. Those of a symmetric tensor are xx, yy, zz, xy, yz and xz.
  std::vector<double> values;
  std::size_t n_components = 1;
};

/// One rank's cells. They share no points, so the arrays are written as they lie in memory.
struct VtuPiece {
  int dimension = 2;
  int degree = 1;
  std::size_t n_cells = 0;
  /// x, y and z of (degree + 1)^dimension equispaced points a cell, lexicographic, cell after cell.
  std::vector<double> points;
  /// In the order of the points. The first array is the one that ParaView shows.
  std::vector<PointArray> point_data;
  std::vector<std::pair<std::string, std::vector<std::int32_t>>> cell_data;
};

/// Hands the bytes of a .vtu file to `sink`, in order. Throws RunError beyond 2^31 - 1 points.
void write_vtu(const VtuPiece &piece, double time,
               const std::function<void(const void *, std::size_t)> &sink);

/// The .pvtu file that joins pieces with the same array names as `piece`.
std::string pvtu_text(const VtuPiece &piece, const std::vector<std::string> &piece_files);

/// The .pvd file of a series of times and file names.
std::string pvd_text(const std::vector<std::pair<double, std::string>> &series);

} // namespace phasefield
