#include <phasefield/space/cell_batches.h>

#include <phasefield/space/node_order.h>

namespace phasefield {

CellBatches::CellBatches(const NodeMap &nodes, const ReferenceCell &reference, const Domain &domain,
                         const std::vector<Cell> &cells)
    : nodes(nodes), n_nodes(reference.n_nodes), order(cells_in_rows(nodes, domain, cells)),
      places(order.size()) {
  for (std::size_t place = 0; place < order.size(); ++place)
    places[order[place]] = place;
}

template <typename Number>
void CellBatches::fill_table() const {
  constexpr int width = pack_width<Number>;
  const int last_start = static_cast<int>(nodes.ghosted_size()) - width;
  auto &[runs, singles, first_single] = std::get<Table<Number>>(tables);
  first_single.push_back(0);
  for (std::size_t b = 0; b < size<Number>(); ++b) {
    const int n_used = static_cast<int>(n_lanes<Number>(b));
    for (int i = 0; i < n_nodes; ++i) {
      std::array<int, width> starts{};
      for (int lane = 0; lane < n_used; ++lane)
        starts[lane] = nodes.indices_of(order[b * width + lane])[i] - lane;
      Run longest{0, 0};
      for (int lane = 0; lane + __builtin_popcount(longest.lanes) < n_used; ++lane) {
        Run run{starts[lane], 0};
        for (int other = 0; other < width; ++other)
          run.lanes |= static_cast<std::uint32_t>(starts[other] == run.start && other < n_used) << other;
        if (run.start >= 0 && run.start <= last_start &&
            __builtin_popcount(run.lanes) > __builtin_popcount(longest.lanes))
          longest = run;
      }
      if (last_start >= 0)
        runs.push_back(longest);
      for (int lane = 0; lane < n_used; ++lane)
        if ((longest.lanes >> lane & 1) == 0)
          singles.push_back({i * width + lane, starts[lane] + lane});
    }
    first_single.push_back(singles.size());
  }
  singles.shrink_to_fit();
}

template <typename Number>
auto CellBatches::table() const -> const Table<Number> & {
  const auto &own = std::get<Table<Number>>(tables);
  if (own.first_single.empty())
    fill_table<Number>();
  return own;
}

template <typename Number>
void CellBatches::gather(std::size_t batch, const Number *ghosted, Pack<Number> *values) const {
  const auto &[runs, singles, first_single] = table<Number>();
  if (const int n = n_nodes; !runs.empty()) {
    const Run *run = &runs[batch * n];
#pragma GCC unroll 4
    for (int i = 0; i < n; ++i)
      values[i] = load_pack(ghosted + run[i].start);
  }
  auto *lanes = reinterpret_cast<Number *>(values);
  const Single *const end = singles.data() + first_single[batch + 1];
#pragma GCC unroll 4
  for (const Single *single = singles.data() + first_single[batch]; single != end; ++single)
    lanes[single->position_in_batch] = ghosted[single->index];
  for (std::size_t lane = n_lanes<Number>(batch); lane < pack_width<Number>; ++lane)
    for (int i = 0; i < n_nodes; ++i)
      values[i][lane] = values[i][lane - 1];
}

template <typename Number>
void CellBatches::scatter(std::size_t batch, const Pack<Number> *values, Number *ghosted) const {
  const auto &[runs, singles, first_single] = table<Number>();
  if (const int n = n_nodes; !runs.empty()) {
    const Run *run = &runs[batch * n];
#pragma GCC unroll 4
    for (int i = 0; i < n; ++i) {
      Number *first = ghosted + run[i].start;
      store_pack(load_pack(first) + in_lanes<Number>(run[i].lanes, values[i]), first);
    }
  }
  const auto *lanes = reinterpret_cast<const Number *>(values);
  const Single *const end = singles.data() + first_single[batch + 1];
#pragma GCC unroll 4
  for (const Single *single = singles.data() + first_single[batch]; single != end; ++single)
    ghosted[single->index] += lanes[single->position_in_batch];
}

template void CellBatches::gather(std::size_t, const float *, Pack<float> *) const;
template void CellBatches::gather(std::size_t, const double *, Pack<double> *) const;
template void CellBatches::scatter(std::size_t, const Pack<float> *, float *) const;
template void CellBatches::scatter(std::size_t, const Pack<double> *, double *) const;

std::size_t CellBatches::bytes() const {
  return table<float>().runs.size() * sizeof(Run) + table<float>().singles.size() * sizeof(Single);
}

} // namespace phasefield
