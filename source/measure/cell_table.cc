#include <phasefield/measure/cell_table.h>

namespace phasefield {

void SignTable::assign(const CellTable &table) {
  n_points = table.n_points;
  n_words = (n_points + word_size - 1) / word_size;
  words.resize(table.n_batches() * n_words);
  auto nans = is_nan(Batch{});
  for (std::size_t b = 0; b < table.n_batches(); ++b)
    for (int k = 0; k < n_words; ++k) {
      const Batch *values = table.batch(b) + k * word_size;
      Words bits{};
      for (int point = std::min(word_size, n_points - k * word_size); point-- > 0;) {
        bits = values[point] > 0 ? 2 * bits + 1 : 2 * bits;
        nans |= is_nan(values[point]);
      }
      words[b * n_words + k] = bits;
    }
  has_nan = any_lane(nans);
}

} // namespace phasefield
