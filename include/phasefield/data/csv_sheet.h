#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace phasefield::csv {

inline constexpr std::size_t max_bytes = std::size_t{128} << 20;
inline constexpr std::size_t max_cells = std::size_t{4096} * 4096;
inline constexpr std::size_t max_columns = 1'000'000;

/// The rectangle of numbers in a CSV file, without the text above and below it.
class Sheet {
public:
  /// Throws InputError, with the line, for all that is ambiguous.
  explicit Sheet(std::string_view bytes);

  std::size_t n_rows() const { return lines.size(); }
  std::size_t n_columns() const { return width - first_column; }
  double at(std::size_t row, std::size_t column) const { return values[row * width + first_column + column]; }
  /// Whether the cell is written with a decimal sign.
  bool has_decimals(std::size_t row, std::size_t column) const {
    return signs[row * width + first_column + column] != 0;
  }
  std::size_t line_of(std::size_t row) const { return lines[row]; }

  /// Throws InputError unless all its cells are finite numbers.
  void require_numbers(std::size_t column) const;
  /// Its texts in the rows above the numbers that are as wide as those, from the top down.
  std::vector<std::string> headings(std::size_t column) const;
  /// Whether the first column is headed as pandas and R head the labels of the rows.
  bool has_row_labels() const;

  void drop_first_row();
  void drop_first_column() { ++first_column; }

  /// As in "lines 3 to 12, with decimal commas".
  std::string description() const;

private:
  friend class SheetReader;

  std::size_t width = 0;
  std::size_t first_column = 0;
  std::vector<double> values;
  std::vector<char> signs;
  std::vector<std::size_t> lines;
  std::vector<std::vector<std::string>> heading_rows;
  /// For each column, the message about its first bad cell.
  std::vector<std::string> faults;
  char decimal_sign = '.';
};

} // namespace phasefield::csv
