#include <phasefield/space/cell_data.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>

#include <algorithm>
#include <numeric>

namespace phasefield {
namespace {

struct Range {
  Cell first;
  bool is_empty;
};

CellData send_to_overlapping_ranks(const CellData &data, const std::vector<Cell> &cells) {
  std::vector<CurvePosition> starts;
  std::vector<int> ranks;
  const auto ranges = parallel::all_gather(Range{cells.empty() ? Cell{} : cells.front(), cells.empty()});
  for (int rank = 0; rank < parallel::n_ranks(); ++rank)
    if (!ranges[rank].is_empty) {
      starts.push_back(first_position(ranges[rank].first));
      ranks.push_back(rank);
    }
  const auto holder = [&](const CurvePosition &position) {
    return std::upper_bound(starts.begin(), starts.end(), position) - starts.begin() - 1;
  };
  std::vector<std::vector<Cell>> outgoing_cells(parallel::n_ranks());
  std::vector<Vector> outgoing_values(parallel::n_ranks());
  for (std::size_t c = 0; c < data.cells.size(); ++c)
    for (auto h = holder(first_position(data.cells[c])), last = holder(last_position(data.cells[c]));
         h <= last; ++h) {
      outgoing_cells[ranks[h]].push_back(data.cells[c]);
      Vector &values = outgoing_values[ranks[h]];
      values.insert(values.end(), data.of(c), data.of(c + 1));
    }
  return {data.n_per_cell, parallel::all_to_all(outgoing_cells), parallel::all_to_all(outgoing_values)};
}

void sort_along_curve(CellData &data) {
  const auto precedes = [](const Cell &a, const Cell &b) { return first_position(a) < first_position(b); };
  if (std::is_sorted(data.cells.begin(), data.cells.end(), precedes))
    return;
  std::vector<std::size_t> order(data.cells.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](auto a, auto b) { return precedes(data.cells[a], data.cells[b]); });
  CellData sorted{data.n_per_cell, {}, {}};
  for (const std::size_t c : order) {
    sorted.cells.push_back(data.cells[c]);
    sorted.values.insert(sorted.values.end(), data.of(c), data.of(c + 1));
  }
  data = std::move(sorted);
}

} // namespace

void for_each_overlap(
    const CellData &data, const std::vector<Cell> &cells,
    const std::function<void(std::size_t, const CellData &, std::size_t, std::size_t)> &visit) {
  CellData fetched = send_to_overlapping_ranks(data, cells);
  sort_along_curve(fetched);
  parallel::together([&] {
    std::size_t begin = 0;
    for (std::size_t c = 0; c < cells.size(); ++c) {
      const CurvePosition first = first_position(cells[c]);
      const CurvePosition last = last_position(cells[c]);
      while (begin < fetched.cells.size() && last_position(fetched.cells[begin]) < first)
        ++begin;
      std::size_t end = begin;
      while (end < fetched.cells.size() && first_position(fetched.cells[end]) <= last)
        ++end;
      if (end == begin)
        throw RunError("the stored cells do not cover the mesh");
      visit(c, fetched, begin, end);
    }
  });
}

void adapt_to_levels(Forest &forest, const CellData &levels) {
  for (bool is_first_pass = true;; is_first_pass = false) {
    const std::vector<Cell> cells = forest.cells();
    std::vector<unsigned> targets(cells.size());
    bool must_change = false;
    for_each_overlap(
        levels, cells, [&](std::size_t c, const CellData &fetched, std::size_t begin, std::size_t end) {
          targets[c] = static_cast<unsigned>(*std::max_element(fetched.of(begin), fetched.of(end)));
          if (!is_first_pass)
            targets[c] = std::max(targets[c], cells[c].level);
          must_change = must_change || targets[c] != cells[c].level;
        });
    if (!parallel::any(must_change))
      return;
    forest.adapt(targets);
  }
}

} // namespace phasefield
