#include <phasefield/space/hanging_nodes.h>

#include <bitset>

namespace phasefield {

HangingNodes::HangingNodes(const ReferenceCell &cell) : dimension(cell.dimension) {
  for (int half = 0; half < 2; ++half) {
    to_half[half] = cell.interpolation_to_part(1, half);
    from_half[half] = to_half[half].transposed();
  }
  for (int code = 0; code < (dimension == 2 ? 16 : 512); ++code)
    patterns.push_back(decode(cell, code));
}

HangingNodes::Pattern HangingNodes::decode(const ReferenceCell &cell, int code) {
  const int dim = cell.dimension;
  const auto bit = [&](int group, int direction) { return code >> (group * dim + direction) & 1; };
  Pattern pattern;
  pattern.is_hanging.resize(cell.n_nodes);
  for (int along = 0; along < dim; ++along)
    for (int first = 0; first < cell.n_nodes; ++first) {
      if (cell.index_along(first, along) != 0)
        continue;
      bool in_hanging_face = false;
      bool on_parents_edge = true;
      bool on_cells_edge = true;
      for (int across = 0; across < dim; ++across)
        if (across != along) {
          const bool on_parents_face = cell.is_on_face(first, 2 * across + bit(0, across));
          in_hanging_face = in_hanging_face || (on_parents_face && bit(1, across));
          on_parents_edge = on_parents_edge && on_parents_face;
          on_cells_edge = on_cells_edge && cell.index_along(first, across) % cell.degree == 0;
        }
      if (!in_hanging_face && !(on_parents_edge && bit(2, along)))
        continue;
      const int stride = cell.stride(along);
      pattern.lines.push_back({first, stride, bit(0, along)});
      for (int i = 0; i <= cell.degree; ++i)
        pattern.is_hanging[first + i * stride] = true;
      if (on_cells_edge)
        pattern.edges.push_back({first, first + cell.degree * stride});
    }
  return pattern;
}

void HangingNodes::apply(const LineMatrix &matrix, const Line &line, double *values) {
  std::array<double, 8> old{};
  for (int j = 0; j < matrix.n_rows; ++j)
    old[j] = values[line.first + j * line.stride];
  for (int i = 0; i < matrix.n_rows; ++i) {
    double sum = 0;
    for (int j = 0; j < matrix.n_rows; ++j)
      sum += matrix(i, j) * old[j];
    values[line.first + i * line.stride] = sum;
  }
}

void HangingNodes::interpolate(int code, double *values) const {
  for (const Line &line : patterns[code].lines)
    apply(to_half[line.half], line, values);
}

void HangingNodes::distribute(int code, double *values) const {
  const std::vector<Line> &lines = patterns[code].lines;
  for (auto line = lines.rbegin(); line != lines.rend(); ++line)
    apply(from_half[line->half], *line, values);
}

int HangingNodes::n_hanging_faces(int code) const {
  return static_cast<int>(std::bitset<3>(code >> dimension & ((1 << dimension) - 1)).count());
}

} // namespace phasefield
