#include <phasefield/data/table.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/data/csv_sheet.h>

#include <strings.h>

namespace phasefield {
namespace {

bool counts_rows(const csv::Sheet &sheet) {
  for (std::size_t row = 0; row < sheet.n_rows(); ++row)
    if (sheet.at(row, 0) != sheet.at(0, 0) + static_cast<double>(row) || sheet.has_decimals(row, 0))
      return false;
  return true;
}

/// A heading may end in a unit, as in `T (K)` or `T/K`.
bool is_headed(const csv::Sheet &sheet, std::size_t column, const std::string &name,
               bool in_any_case = false) {
  const std::vector<std::string> headings = sheet.headings(column);
  return std::any_of(headings.begin(), headings.end(), [&](const std::string &heading) {
    const std::string word = heading.substr(0, heading.find_first_of(" ([/"));
    return in_any_case ? strcasecmp(word.c_str(), name.c_str()) == 0 : word == name;
  });
}

std::size_t column_of_values(const csv::Sheet &sheet, const std::string &name) {
  if (sheet.n_columns() == 2)
    return is_headed(sheet, 0, name) && !is_headed(sheet, 1, name) ? 0 : 1;
  std::vector<std::size_t> found;
  for (const bool in_any_case : {false, true})
    if (found.empty())
      for (std::size_t column = 1; column < sheet.n_columns(); ++column)
        if (is_headed(sheet, column, name, in_any_case))
          found.push_back(column);
  if (found.size() == 1)
    return found.front();
  if (sheet.n_columns() == 1) {
    sheet.require_numbers(0);
    throw InputError("it has one column, and a table needs two: the argument, and the value.");
  }
  throw InputError(
      text("it has ", sheet.n_columns(), " columns from line ", sheet.line_of(0),
           " on, and a table needs two: the argument, and the value. Remove the others, or head one `", name,
           "`; a comma within a number needs semicolons between the cells."));
}

/// Whether the first row is 0,1 above rows that all have decimals, as when pandas numbers the columns.
bool may_start_with_numbering(const csv::Sheet &sheet) {
  bool may = sheet.n_rows() > 2 && sheet.headings(0).empty() && sheet.at(0, 0) == 0 && sheet.at(0, 1) == 1 &&
             !sheet.has_decimals(0, 0) && !sheet.has_decimals(0, 1);
  for (std::size_t row = 1; row < sheet.n_rows(); ++row)
    may = may && sheet.has_decimals(row, 0) && sheet.has_decimals(row, 1);
  return may;
}

/// In a file with commas and a column of remarks, 1,200 looks like a 1 with the remark 200.
void refuse_split_thousands(const csv::Sheet &sheet, std::size_t column) {
  for (std::size_t row = 1; column + 1 < sheet.n_columns() && row < sheet.n_rows(); ++row) {
    const double before = sheet.at(row - 1, column), value = sheet.at(row, column);
    if (std::isnan(sheet.at(row - 1, column + 1)) && !sheet.has_decimals(row, column) && value >= 1 &&
        std::abs(1000 * value + sheet.at(row, column + 1) - before) < std::abs(value - before))
      throw InputError(text("line ", sheet.line_of(row), ": the cells ", value, " and ",
                            sheet.at(row, column + 1),
                            " may be one number. Save the file without separators of thousands."));
  }
}

void fill(TableRows &rows, const csv::Sheet &sheet, std::size_t column) {
  const std::size_t arguments = column == 0 ? 1 : 0;
  const bool descends = sheet.at(sheet.n_rows() - 1, arguments) < sheet.at(0, arguments);
  for (std::size_t row = 0; row < sheet.n_rows(); ++row) {
    const double argument = sheet.at(row, arguments), value = sheet.at(row, column);
    if (row > 0 && argument == rows.arguments.back()) {
      if (value == rows.values.back())
        continue;
      throw InputError(text("lines ", sheet.line_of(row - 1), " and ", sheet.line_of(row),
                            " give two values for ", argument,
                            ". Remove one; for a jump, make their arguments differ a little."));
    }
    if (row > 0 && (argument < rows.arguments.back()) != descends)
      throw InputError(text("line ", sheet.line_of(row), ": the argument ", argument, " follows ",
                            rows.arguments.back(),
                            ", which is out of order. Sort the rows by their arguments."));
    rows.arguments.push_back(argument);
    rows.values.push_back(value);
  }
  if (descends) {
    std::reverse(rows.arguments.begin(), rows.arguments.end());
    std::reverse(rows.values.begin(), rows.values.end());
  }
}

} // namespace

TableRows read_table_rows(std::string_view bytes, const std::string &name) {
  csv::Sheet sheet(bytes);
  if (sheet.n_rows() > max_table_rows)
    throw InputError(
        text("it has ", sheet.n_rows(), " rows, and the limit is ", max_table_rows, ". Thin it out."));
  TableRows rows;
  const bool has_labels = sheet.n_columns() > 2 && sheet.has_row_labels();
  if (has_labels && !is_headed(sheet, 1, name)) {
    if (!counts_rows(sheet))
      rows.remarks.warnings.emplace_back("the first column has no heading, and is taken as the labels of the "
                                         "rows; if it is the argument, give it a heading");
    sheet.drop_first_column();
  }
  const std::size_t column = column_of_values(sheet, name);
  sheet.require_numbers(0);
  sheet.require_numbers(std::max<std::size_t>(column, 1));
  refuse_split_thousands(sheet, column);
  if (column == 0)
    rows.remarks.warnings.push_back(
        text("its first column is headed `", name,
             "`, so the second is taken as the argument; if that is not meant, rename the function"));

  if (may_start_with_numbering(sheet)) {
    // What writes a whole number as 0.0 would not have written the first row so.
    if (sheet.at(1, 0) == std::round(sheet.at(1, 0)))
      sheet.drop_first_row();
    rows.remarks.warnings.push_back(
        text("the first row, 0 and 1, may only number the columns, and the table is read from line ",
             sheet.line_of(0), "; write it as 0.0 and 1.0 if it is data, and else remove it"));
  }
  fill(rows, sheet, column);
  if (rows.arguments.size() < 2)
    throw InputError(
        "it has one row of numbers, and a table needs two or more. Type a constant in Definitions.");

  const auto [lowest, highest] = std::minmax_element(rows.values.begin(), rows.values.end());
  rows.remarks.description = text(rows.arguments.size(), " rows (", sheet.description(),
                                  "), with arguments from ", rows.arguments.front(), " to ",
                                  rows.arguments.back(), " and values from ", *lowest, " to ", *highest);
  if (sheet.n_columns() > 2 && (column > 1 || has_labels) && counts_rows(sheet))
    rows.remarks.warnings.emplace_back(
        "the argument is the first column, which only counts the rows; if it is "
        "another, keep two columns alone");
  return rows;
}

} // namespace phasefield
