#include <phasefield/data/array_readers.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/data/csv_sheet.h>

namespace phasefield {
namespace {

/// Whether the first row, or else the first column, only numbers the others, as pandas writes it without
/// saying so. Throws InputError if that cannot be told.
bool starts_with_numbering(const csv::Sheet &sheet, bool is_row) {
  const std::size_t length = is_row ? sheet.n_columns() : sheet.n_rows();
  const std::size_t count = is_row ? sheet.n_rows() : sheet.n_columns();
  const auto at = [&](std::size_t k, std::size_t i) { return is_row ? sheet.at(k, i) : sheet.at(i, k); };
  const auto has_decimals = [&](std::size_t k, std::size_t i) {
    return is_row ? sheet.has_decimals(k, i) : sheet.has_decimals(i, k);
  };
  if (length < 3 || count < 2)
    return false;
  bool next_counts_too = true, next_has_decimals = true;
  for (std::size_t i = 0; i < length; ++i) {
    if (at(0, i) != static_cast<double>(i) || has_decimals(0, i))
      return false;
    next_counts_too = next_counts_too && std::abs(at(1, i) - at(1, 0) - static_cast<double>(i)) < 1e-9;
    next_has_decimals = next_has_decimals && has_decimals(1, i);
  }
  if (next_counts_too || next_has_decimals)
    return !next_counts_too;
  throw InputError(
      text("line ", sheet.line_of(0), ": the first ", is_row ? "row" : "column",
           " is 0, 1, 2 and so on, which may be labels or data. If they are labels, remove them, "
           "as by to_csv(header=False, index=False); if not, write the 0 as 0.0."));
}

/// Whether the first row, or else the first column, is evenly spaced after its corner, and the next is not.
bool resembles_coordinates(const csv::Sheet &sheet, bool is_row) {
  const std::size_t length = is_row ? sheet.n_columns() : sheet.n_rows();
  const auto is_even = [&](std::size_t k) {
    const auto at = [&](std::size_t i) { return is_row ? sheet.at(k, i) : sheet.at(i, k); };
    const double spacing = (at(length - 1) - at(1)) / static_cast<double>(length - 2);
    for (std::size_t i = 2; i < length; ++i)
      if (!(std::abs(at(i) - at(i - 1) - spacing) < 0.01 * std::abs(spacing)))
        return false;
    return true;
  };
  return length > 4 && (is_row ? sheet.n_rows() : sheet.n_columns()) > 1 && is_even(0) && !is_even(1);
}

bool is_list_of_points(const csv::Sheet &sheet) {
  const auto is_headed = [&](std::size_t column, char axis) {
    const std::vector<std::string> headings = sheet.headings(column);
    return std::any_of(headings.begin(), headings.end(), [&](const std::string &heading) {
      const std::string word = heading.substr(0, heading.find_first_of(" ([/_"));
      return word == std::string(1, axis) || word == std::string(1, static_cast<char>(axis - 'a' + 'A'));
    });
  };
  return sheet.n_columns() > 2 && is_headed(0, 'x') && is_headed(1, 'y');
}

} // namespace

Array read_csv_matrix(std::string_view bytes) {
  csv::Sheet sheet(bytes);
  const bool has_labels = sheet.has_row_labels();
  if (has_labels)
    sheet.drop_first_column();
  if (is_list_of_points(sheet))
    throw InputError("its columns x and y make it a list of points. Save a matrix of the values alone, with "
                     "one row for each y.");
  for (std::size_t column = 0; column < sheet.n_columns(); ++column)
    sheet.require_numbers(column);
  std::vector<std::string> warnings;
  if (sheet.headings(0).empty() && starts_with_numbering(sheet, true)) {
    warnings.push_back(text("line ", sheet.line_of(0),
                            " is taken as the numbers of the columns; if it is data, "
                            "write its 0 as 0.0, and else remove it"));
    sheet.drop_first_row();
  }
  if (!has_labels && starts_with_numbering(sheet, false)) {
    warnings.emplace_back(
        "the first column is taken as the numbers of the rows; if it is data, write its 0 as "
        "0.0, and else remove it");
    sheet.drop_first_column();
  }
  for (const bool is_row : {true, false})
    if (resembles_coordinates(sheet, is_row))
      warnings.push_back(text("the first ", is_row ? "row" : "column",
                              " is evenly spaced, and is read as data; if it holds labels or coordinates, "
                              "remove it"));

  Array array({sheet.n_columns(), sheet.n_rows(), 1}, {});
  array.bytes.resize(array.size() * sizeof(double));
  for (std::size_t position = 0; position < array.size(); ++position)
    array.store(position, sheet.at(position / sheet.n_columns(), position % sheet.n_columns()));
  array.n_axes = 2;
  array.is_picture = true;
  array.kind = "a CSV matrix (" + sheet.description() + ")";
  array.warnings = warnings;
  return array;
}

} // namespace phasefield
