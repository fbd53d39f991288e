#pragma once

#include <phasefield/output/vtu_format.h>
#include <phasefield/space/space.h>

#include <filesystem>

namespace phasefield {

/// The VTU files of a run, one a rank and time, and `solution.pvd`, which lists only those that are whole.
class SnapshotSeries {
public:
  using Entries = std::vector<std::pair<double, std::string>>;

  /// A resumed run passes the entries that it keeps. Collective.
  SnapshotSeries(std::filesystem::path folder, Entries kept);

  /// `points` are this rank's equispaced `CellPoints`, and `arrays` have values there. Collective.
  void write(double time, const Space &, const std::array<Vector, 3> &points, std::vector<PointArray> arrays);

  /// Waits until the disk has all that was written. Collective.
  void sync();

  const Entries &entries() const { return listed; }

private:
  void write_list() const;

  std::filesystem::path folder;
  Entries listed;
  std::vector<std::string> unsynced;
};

} // namespace phasefield
