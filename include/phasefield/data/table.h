#pragma once

#include <phasefield/data/remarks.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace phasefield {

inline constexpr std::size_t max_table_rows = 1'000'000;

/// Two or more rows, with increasing arguments.
struct TableRows {
  std::vector<double> arguments;
  std::vector<double> values;
  Remarks remarks;
};

/// From the two columns of a CSV file; of more, from the first and the one that is headed `name`. Throws an
/// InputError that leaves it to the caller to name the file.
TableRows read_table_rows(std::string_view bytes, const std::string &name);

/// A function through the rows of a table, which is constant past its ends.
class Table {
public:
  /// The spline is the cubic one with not-a-knot ends, which is of fourth order up to them.
  enum Interpolation { linear, spline };
  using Range = std::array<double, 2>;

  /// Throws InputError if its slopes overflow.
  Table(TableRows, Interpolation);

  int degree() const { return interpolation == spline ? 3 : 1; }
  double first() const { return rows.arguments.front(); }
  double last() const { return rows.arguments.back(); }
  /// Whether it lies past an end by more than the rounding of a printed number.
  bool is_past_ends(double argument) const;

  /// Of the derivative of this order. `piece` is tried first, and becomes the one that was used.
  double value(double argument, int order, std::size_t &piece) const;
  /// The lowest and the highest of those values between two arguments.
  Range range(double from, double to, int order) const;

  std::uint64_t hash() const;

  const TableRows rows;
  const Interpolation interpolation;

private:
  std::size_t piece_at(double argument) const;
  double value_in(std::size_t piece, double argument, int order) const;
  Range range_in(std::size_t piece, double from, double to, int order) const;

  /// Of each piece, in powers of the distance from its first row.
  std::vector<std::array<double, 4>> coefficients;
  /// For each order, a binary tree of ranges whose leaves are the pieces.
  std::vector<std::vector<Range>> range_trees;
};

/// The arguments at which a time step should end: the corners and peaks that shape the function, but not
/// those of its noise. They are sorted.
std::vector<double> prominent_arguments(const Table &);

/// A few rows of a long log, whose polygon keeps all but its noise. Nothing for a short table.
std::optional<TableRows> rows_without_noise(const TableRows &);

} // namespace phasefield
