#include <phasefield/output/snapshot_series.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/output/file.h>
#include <phasefield/output/folder.h>

namespace phasefield {

SnapshotSeries::SnapshotSeries(std::filesystem::path output_folder, Entries kept)
    : folder(std::move(output_folder)), listed(std::move(kept)) {
  parallel::on_root([&] { write_list(); });
}

void SnapshotSeries::write_list() const {
  // The user may have deleted some to make room.
  Entries present;
  std::copy_if(listed.begin(), listed.end(), std::back_inserter(present),
               [&](const auto &entry) { return std::filesystem::exists(folder / entry.second); });
  if (present.empty())
    std::filesystem::remove(folder / "solution.pvd");
  else
    replace_file(folder / "solution.pvd", pvd_text(present));
}

void SnapshotSeries::sync() {
  if (parallel::is_root())
    unsynced.insert(unsynced.end(), {"solution.pvd", "parameters.prm"});
  parallel::together([&] {
    for (const std::string &name : unsynced)
      sync_to_disk(folder / name);
  });
  unsynced.clear();
}

void SnapshotSeries::write(double time, const Space &space, const std::array<Vector, 3> &points,
                           std::vector<PointArray> arrays) {
  const std::size_t n_cells = space.cells().size();
  VtuPiece piece{space.domain().dimension,     space.reference().degree, n_cells,
                 Vector(3 * points[0].size()), std::move(arrays),        {}};
  for (std::size_t q = 0; q < points[0].size(); ++q)
    for (int d = 0; d < 3; ++d)
      piece.points[3 * q + d] = points[d][q];
  piece.cell_data = {{"level", {}}, {"rank", std::vector<std::int32_t>(n_cells, parallel::rank())}};
  for (const Cell &cell : space.cells())
    piece.cell_data[0].second.push_back(static_cast<std::int32_t>(cell.level));

  // A series has one kind of file, since a resumed run may have another number of ranks.
  const std::string stem = snapshot_stem(listed.size());
  const auto piece_file = [&](int rank) { return text(stem, ".", rank, ".vtu"); };
  const std::vector<std::size_t> sizes = parallel::all_gather(n_cells);
  parallel::together([&] {
    if (n_cells == 0)
      return;
    OutputFile file(folder / piece_file(parallel::rank()), OutputFile::replace);
    write_vtu(piece, time, [&](const void *bytes, std::size_t size) { file.write(bytes, size); });
    file.finish();
    unsynced.push_back(piece_file(parallel::rank()));
  });
  listed.emplace_back(time, stem + ".pvtu");
  parallel::on_root([&] {
    std::vector<std::string> pieces;
    for (int rank = 0; rank < parallel::n_ranks(); ++rank)
      if (sizes[rank] > 0)
        pieces.push_back(piece_file(rank));
    replace_file(folder / listed.back().second, pvtu_text(piece, pieces));
    unsynced.push_back(listed.back().second);
    write_list();
  });
}

} // namespace phasefield
