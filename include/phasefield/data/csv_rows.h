#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

/// The text of a CSV file, as spreadsheets, loggers and scripts save it, cut into rows and cells.
namespace phasefield::csv {

struct Row {
  /// From 1.
  std::size_t line = 0;
  /// Without their quotes and outer blanks, and without empty ones at the end.
  std::vector<std::string_view> cells;
};

class Rows {
public:
  /// Finds the encoding and the separator. Throws InputError if the bytes are not text.
  explicit Rows(std::string_view bytes);

  /// Leaves out comments and empty rows. It stops when `visit` returns false.
  void for_each(const std::function<bool(const Row &)> &visit) const;

  /// The cells of a comment just above a line of the file, where NumPy puts a header.
  Row comment_above(std::size_t line) const;

  /// A blank stands for any run of blanks and tabs.
  char separator() const { return chosen_separator; }

private:
  void for_each_line(const std::function<bool(std::size_t number, std::string_view)> &visit) const;
  char likeliest_separator() const;

  std::string text;
  char chosen_separator = 0;
};

/// Whether the text starts as a cell without a value does, such as #N/A or #DIV/0!. That is no comment.
bool is_spreadsheet_error(std::string_view);

/// Whether it is a number, or may be meant as one: `3OO`, `20%` and `00:01:30` do, but not `2theta` or `1/s`.
bool resembles_number(std::string_view cell);

} // namespace phasefield::csv
