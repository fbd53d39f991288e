#include <phasefield/grains/grain_survey.h>

#include <phasefield/base/parallel.h>

#include <map>
#include <unordered_map>

namespace phasefield {
namespace {

constexpr int none = Watershed::none;
/// Of the threshold: the level that connects a piece, and the floor of its tail.
constexpr double piece_level = 2 * GrainSurvey::touching;
constexpr double tail_floor = 2e-5;

} // namespace

GrainSurvey::GrainSurvey(const NodeGraph &graph, const std::vector<const double *> &fields, double threshold)
    : graph(graph), threshold(threshold),
      watershed(graph, fields, piece_level * threshold, tail_floor * threshold),
      numbers(watershed.pieces.size(), unnumbered) {}

int GrainSurvey::highest_entry(std::size_t cell, int field) const {
  const int *entries = graph.space.nodes().indices_of(cell);
  const Vector &u = watershed.values[field];
  return *std::max_element(entries, entries + graph.space.reference().n_nodes,
                           [&](int a, int b) { return u[a] < u[b]; });
}

void GrainSurvey::give_number(std::size_t piece, long long number) {
  if (numbers[piece] == unnumbered)
    numbers[piece] = number;
  else if (numbers[piece] != number)
    merged = {numbers[piece], number};
}

void GrainSurvey::recognize(const std::vector<GrainMark> &marks) {
  const std::vector<Cell> &cells = graph.space.cells();
  Vector found(marks.size(), none);
  for (std::size_t m = 0; m < marks.size(); ++m) {
    const CurvePosition position = first_position(marks[m].cell);
    const auto cell = std::partition_point(cells.begin(), cells.end(),
                                           [&](const Cell &own) { return last_position(own) < position; });
    if (cell == cells.end() || position < first_position(*cell))
      continue;
    const int field = marks[m].field;
    if (const int entry = highest_entry(cell - cells.begin(), field);
        watershed.values[field][entry] > piece_level * threshold)
      found[m] = watershed.piece_at[field][entry];
  }
  parallel::max(found);
  const std::vector<long long> before = numbers;
  for (std::size_t m = 0; m < marks.size(); ++m)
    if (const auto piece = static_cast<int>(found[m]); piece != none && before[piece] == unnumbered)
      give_number(piece, marks[m].number);
}

void GrainSurvey::recognize(const std::function<std::optional<long long>(int, std::size_t)> &number_at) {
  // For each piece, the largest number and minus the least.
  Vector bounds(2 * numbers.size(), -std::numeric_limits<double>::infinity());
  for (std::size_t f = 0; f < watershed.values.size(); ++f)
    for (std::size_t i = 0; i < graph.space.size(); ++i)
      if (watershed.values[f][i] > threshold)
        if (const auto number = number_at(static_cast<int>(f), i)) {
          double *own = &bounds[2L * watershed.piece_at[f][i]];
          own[0] = std::max(own[0], static_cast<double>(*number));
          own[1] = std::max(own[1], -static_cast<double>(*number));
        }
  parallel::max(bounds);
  for (std::size_t k = 0; k < bounds.size(); ++k)
    if (std::isfinite(bounds[k]))
      give_number(k / 2, std::llabs(std::llround(bounds[k])));
}

void GrainSurvey::recognize(const GrainSurvey &before) {
  recognize([&](int field, std::size_t node) -> std::optional<long long> {
    if (before.watershed.values[field][node] <= threshold)
      return std::nullopt;
    return before.numbers[before.watershed.piece_at[field][node]];
  });
}

void GrainSurvey::gather_grains(long long &next_number) {
  const std::vector<Watershed::Piece> &pieces = watershed.pieces;
  for (const long long number : numbers)
    next_number = std::max(next_number, number + 1);
  const auto pass_numbers_on = [&] {
    for (bool has_passed = true; std::exchange(has_passed, false);)
      for (const auto &[a, b, height] : watershed.saddles)
        if (height > touching * threshold && (numbers[a] == unnumbered) != (numbers[b] == unnumbered)) {
          numbers[a] = numbers[b] = std::max(numbers[a], numbers[b]);
          has_passed = true;
        }
  };
  const auto gather = [&] {
    std::map<std::pair<long long, int>, int> known;
    grains.clear();
    grain_of.clear();
    for (std::size_t p = 0; p < pieces.size(); ++p)
      if (numbers[p] != unnumbered)
        known.emplace(std::pair(numbers[p], pieces[p].field), 0);
    // In the order of their numbers, so that the ranks do not decide which of two grains moves.
    for (auto &[key, place] : known) {
      place = static_cast<int>(grains.size());
      grains.push_back({key.first, key.second, false});
    }
    for (std::size_t p = 0; p < pieces.size(); ++p) {
      if (numbers[p] == unnumbered) {
        grain_of.push_back(static_cast<int>(grains.size()));
        grains.push_back({unnumbered, pieces[p].field, false});
      } else
        grain_of.push_back(known.at({numbers[p], pieces[p].field}));
      if (pieces[p].peak > threshold)
        grains[grain_of[p]].is_counted = true;
    }
  };
  pass_numbers_on();
  gather();

  std::vector<std::size_t> born;
  for (std::size_t p = 0; p < pieces.size(); ++p)
    if (numbers[p] == unnumbered && pieces[p].peak > threshold)
      born.push_back(p);
  if (born.empty())
    return;
  // The order of the pieces depends on the ranks, and that of their centres does not.
  const std::vector<Measures> measures = born.size() > 1 ? measure() : std::vector<Measures>();
  const auto order_of = [&](std::size_t piece) {
    const double unit = 1e-4 * diagonal(graph.space.domain().bounds);
    Point rounded = measures[grain_of[piece]].center;
    for (double &coordinate : rounded)
      coordinate = std::floor(coordinate / unit + 0.4142135);
    return std::pair(pieces[piece].field, rounded);
  };
  std::sort(born.begin(), born.end(), [&](auto a, auto b) { return order_of(a) < order_of(b); });
  for (const std::size_t piece : born)
    if (numbers[piece] == unnumbered) {
      numbers[piece] = next_number++;
      pass_numbers_on();
    }
  gather();
}

std::size_t GrainSurvey::count() const {
  return std::count_if(grains.begin(), grains.end(), std::mem_fn(&Grain::is_counted));
}

double GrainSurvey::highest_value() const {
  double highest = 0;
  for (const Vector &field : watershed.values)
    for (const double value : field)
      highest = std::max(highest, value);
  return parallel::max(highest);
}

std::vector<GrainMark> GrainSurvey::marks() const {
  std::vector<GrainMark> all;
  for (std::size_t p = 0; p < numbers.size(); ++p)
    if (numbers[p] != unnumbered)
      all.push_back({numbers[p], grains[grain_of[p]].field, watershed.pieces[p].cell});
  return all;
}

std::vector<GrainGraph::Edge> GrainSurvey::saddles() const {
  std::vector<GrainGraph::Edge> edges;
  for (const auto &[a, b, height] : watershed.saddles)
    if (grain_of[a] != grain_of[b])
      edges.push_back({grain_of[a], grain_of[b], height / threshold});
  return edges;
}

GrainGraph GrainSurvey::closeness() const {
  const std::size_t n_fields = watershed.values.size(), n = grains.size() + n_fields;
  // Two tails would meet where they are equal, with twice the value of each.
  std::unordered_map<std::size_t, double> heights;
  std::vector<std::pair<int, double>> present;
  for (std::size_t i = 0; i < graph.space.size(); ++i) {
    present.clear();
    for (std::size_t f = 0; f < n_fields; ++f)
      if (const double value = watershed.values[f][i]; value > tail_floor * threshold) {
        const int grain = grain_at(f, i) == none ? static_cast<int>(grains.size() + f) : grain_at(f, i);
        for (const auto &[other, other_value] : present) {
          double &height = heights[other * n + grain];
          height = std::max(height, 2 * std::min(value, other_value) / threshold);
        }
        present.emplace_back(grain, value);
      }
  }
  std::vector<GrainGraph::Edge> edges;
  edges.reserve(heights.size());
  for (const auto &[pair, height] : heights)
    edges.push_back({static_cast<int>(pair / n), static_cast<int>(pair % n), height});
  edges = parallel::concatenated(edges);
  for (const GrainGraph::Edge &saddle : saddles())
    edges.push_back(saddle);
  return {n, edges, n_fields};
}

void GrainSurvey::move_grains(const std::vector<double *> &fields) const {
  std::vector<bool> is_left(fields.size());
  for (std::size_t p = 0; p < numbers.size(); ++p)
    if (grains[grain_of[p]].field != watershed.pieces[p].field)
      is_left[watershed.pieces[p].field] = true;
  // All leave before any arrives, since one may take another's place.
  std::vector<std::pair<double *, double>> arrivals;
  for (std::size_t f = 0; f < fields.size(); ++f)
    for (std::size_t i = 0; is_left[f] && i < graph.space.size(); ++i)
      if (const int grain = grain_at(f, i); grain != none && grains[grain].field != static_cast<int>(f))
        arrivals.emplace_back(fields[grains[grain].field] + i, std::exchange(fields[f][i], 0));
  for (const auto &[place, value] : arrivals)
    *place += value;
}

} // namespace phasefield
