#include <phasefield/data/csv_sheet.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/data/csv_number.h>
#include <phasefield/data/csv_rows.h>

#include <map>
#include <utility>

namespace phasefield::csv {
namespace {

std::string quoted(std::string_view cell) {
  std::size_t end = std::min<std::size_t>(cell.size(), 40);
  while (end < cell.size() && (cell[end] & 0xC0) == 0x80) // inside a UTF-8 character
    --end;
  return text('`', cell.substr(0, end), end < cell.size() ? "...`" : "`");
}

std::size_t n_empty_at_start(const Row &row) {
  return std::find_if(row.cells.begin(), row.cells.end(), [](auto cell) { return !cell.empty(); }) -
         row.cells.begin();
}

bool is_missing_value(std::string_view cell) {
  return cell.empty() || cell == "NA" || cell == "N/A" || cell == "n/a" || cell == "null" ||
         is_spreadsheet_error(cell);
}

/// A title, a header or a row of units, and not a row of numbers with a mistake in it.
bool is_text(const Row &row) {
  if (row.cells.size() > 1 && std::all_of(row.cells.begin(), row.cells.end(), is_missing_value))
    return false;
  const std::size_t n_numbers = std::count_if(row.cells.begin(), row.cells.end(), resembles_number);
  return n_numbers == 0 || (2 * n_numbers < row.cells.size() - n_empty_at_start(row) &&
                            !read_number(row.cells[n_empty_at_start(row)]));
}

/// What pandas writes above unnamed columns and their index: an empty cell, and then 0, 1, 2 and so on.
bool is_numbered_header(const Row &row) {
  for (std::size_t column = 1; column < row.cells.size(); ++column)
    if (row.cells[column] != std::to_string(column - 1))
      return false;
  return row.cells.front().empty();
}

/// No title or note above a header starts with a number and has another.
bool is_surely_data(const Row &row) {
  const auto is_number = [](std::string_view cell) { return read_number(cell).has_value(); };
  return resembles_number(row.cells[n_empty_at_start(row)]) &&
         std::count_if(row.cells.begin(), row.cells.end(), is_number) >= 2;
}

std::string fault_of(std::string_view cell, bool is_number) {
  if (cell.empty())
    return "is empty. Fill it in, or remove the row.";
  if (is_number)
    return "is " + quoted(cell) + ", which is not finite. Put a number there, or remove the row.";
  const auto count = [&](char sign) { return std::count(cell.begin(), cell.end(), sign); };
  if (resembles_number(cell) && (count(':') > 0 || count('/') == 2 || count('-') == 2))
    return "is the date or clock time " + quoted(cell) +
           ". Write it as a number, in the model's unit of time.";
  return "is " + quoted(cell) + ", which is not a number. Write one, without a unit; if the line holds no " +
         "data, put # before it.";
}

} // namespace

class SheetReader {
public:
  SheetReader(Sheet &sheet, std::string_view bytes) : sheet(sheet), rows(bytes) {
    find_numbers();
    sheet.faults.resize(sheet.width);
    rows.for_each([&](const Row &row) {
      if (row.line < first_line)
        add_heading(row);
      else if (row.line <= last_line && !repeats_heading(row))
        add_numbers(row);
      return true;
    });
    if (sheet.heading_rows.empty() && sheet.n_columns() > 2)
      add_heading(rows.comment_above(first_line));
    settle_decimal_sign();
  }

private:
  /// A cell that tells, or might tell, the decimal sign.
  struct Witness {
    std::size_t line = 0;
    std::string cell;
  };

  /// Finds the lines and the columns that the numbers span.
  void find_numbers() {
    std::size_t first_of_all = 0;
    bool is_sure = false, follows_numbered_header = false;
    rows.for_each([&](const Row &row) {
      // Only the next row tells such a header from numbers that stand in the second column of a sheet.
      if (std::exchange(follows_numbered_header, !is_sure && is_numbered_header(row)) &&
          !row.cells.front().empty())
        first_line = first_of_all = 0;
      if (is_text(row) && !is_surely_data(row))
        first_line = is_sure ? first_line : 0;
      else {
        first_of_all = first_of_all == 0 ? row.line : first_of_all;
        first_line = first_line == 0 ? row.line : first_line;
        last_line = row.line;
        is_sure = is_sure || is_surely_data(row);
      }
      return true;
    });
    if (last_line == 0)
      throw InputError("it has no rows of numbers. Save it as CSV, with one number in each cell.");
    // A single column has no row with two numbers, and all from its first number on must be data.
    if (!is_sure)
      first_line = first_of_all;

    std::size_t n_rows = 0;
    sheet.first_column = max_columns;
    rows.for_each([&](const Row &row) {
      if (row.line >= first_line && row.line <= last_line) {
        ++n_rows;
        sheet.width = std::max(sheet.width, row.cells.size());
        sheet.first_column = std::min(sheet.first_column, n_empty_at_start(row));
      }
      return true;
    });
    if (sheet.width > max_columns || n_rows > max_cells / sheet.width)
      throw InputError(text("it has ", n_rows, " rows of up to ", sheet.width, " cells, and the limits are ",
                            max_cells, " cells and ", max_columns,
                            " columns. Save it as .npy, or thin it out."));
  }

  void add_heading(Row row) {
    // Blanks also part a heading from its unit.
    const auto is_unit = [](std::string_view cell) { return cell.find_first_of("([") == 0; };
    if (rows.separator() == ' ' && row.cells.size() > sheet.width)
      row.cells.erase(std::remove_if(row.cells.begin(), row.cells.end(), is_unit), row.cells.end());
    if (row.cells.size() == sheet.width && sheet.heading_rows.size() < 20)
      sheet.heading_rows.emplace_back(row.cells.begin(), row.cells.end());
  }

  /// As where two logs were joined.
  bool repeats_heading(const Row &row) const {
    return std::any_of(sheet.heading_rows.begin(), sheet.heading_rows.end(), [&](const auto &heading) {
      return std::equal(heading.begin(), heading.end(), row.cells.begin(), row.cells.end()) && is_text(row);
    });
  }

  void add_numbers(const Row &row) {
    if (sheet.lines.empty())
      n_cells_first = row.cells.size();
    // Only a column that the header names may be left out of a row, as one of remarks often is.
    if (row.cells.size() != n_cells_first && (sheet.heading_rows.empty() || may_be_shifted(row)))
      refuse_length(row);
    sheet.lines.push_back(row.line);
    for (std::size_t column = 0; column < sheet.width; ++column) {
      const std::string_view cell = column < row.cells.size() ? row.cells[column] : "";
      const std::optional<Number> read = read_number(cell);
      const Number number = read.value_or(Number{NAN});
      if (!std::isfinite(number.value) && sheet.faults[column].empty())
        sheet.faults[column] = text("line ", row.line, ": the cell in column ", column + 1, " ",
                                    fault_of(cell, read.has_value()));
      if (number.decimal_sign != 0)
        if (Witness &witness = (number.is_ambiguous ? doubts : proofs)[number.decimal_sign];
            witness.line == 0)
          witness = {row.line, quoted(cell)};
      if (number.is_ambiguous)
        doubtful_cells.push_back(sheet.values.size());
      sheet.values.push_back(number.value);
      sheet.signs.push_back(number.decimal_sign);
    }
  }

  /// Blanks cannot mark an empty cell, so the numbers after one would slip into the wrong columns.
  bool may_be_shifted(const Row &row) const {
    const std::size_t column = std::min(row.cells.size(), n_cells_first);
    return rows.separator() == ' ' && (column < row.cells.size() ? read_number(row.cells[column]).has_value()
                                                                 : std::isfinite(sheet.values[column]));
  }

  [[noreturn]] void refuse_length(const Row &row) const {
    throw InputError(text(
        "line ", sheet.lines.front(), " has ", n_cells_first, " cells, and line ", row.line, " has ",
        row.cells.size(), ". Give each row as many, and put # before a line that holds no data",
        rows.separator() == ',' ? "; a comma within a number needs semicolons between the cells." : "."));
  }

  /// Whether a column has both 20 and 1.200, as it would with thousands.
  bool has_whole_numbers() const {
    std::vector<bool> is_doubtful(sheet.width);
    for (const std::size_t cell : doubtful_cells)
      is_doubtful[cell % sheet.width] = true;
    for (std::size_t cell = 0; cell < sheet.values.size(); ++cell)
      if (is_doubtful[cell % sheet.width] && sheet.signs[cell] == 0 && std::abs(sheet.values[cell]) >= 1)
        return true;
    return false;
  }

  void settle_decimal_sign() {
    if (proofs.size() == 2)
      throw InputError(text("line ", proofs['.'].line, " has ", proofs['.'].cell, " and line ",
                            proofs[','].line, " has ", proofs[','].cell,
                            ". Use either a decimal point or a decimal comma."));
    const char usual = rows.separator() == ';' ? ',' : '.';
    sheet.decimal_sign = !proofs.empty() ? proofs.begin()->first : doubts.empty() ? '.' : usual;
    for (const auto &[sign, doubt] : doubts)
      if (proofs.empty() && (sign != usual || (rows.separator() != ',' && has_whole_numbers())))
        throw InputError(text("line ", doubt.line, ": ", doubt.cell, " is ambiguous, as its `", sign,
                              "` may mark thousands or decimals. Save the file without separators of "
                              "thousands, or give this number a fourth decimal."));
    for (const std::size_t cell : doubtful_cells)
      if (sheet.signs[cell] != sheet.decimal_sign) {
        sheet.values[cell] = std::round(1000 * sheet.values[cell]);
        sheet.signs[cell] = 0;
      }
  }

  Sheet &sheet;
  const Rows rows;
  std::size_t first_line = 0, last_line = 0;
  std::size_t n_cells_first = 0;
  /// The first of each sign.
  std::map<char, Witness> proofs, doubts;
  std::vector<std::size_t> doubtful_cells;
};

Sheet::Sheet(std::string_view bytes) {
  const SheetReader reader(*this, bytes);
}

void Sheet::require_numbers(std::size_t column) const {
  if (const std::string &fault = faults[first_column + column]; !fault.empty())
    throw InputError(fault);
}

std::vector<std::string> Sheet::headings(std::size_t column) const {
  std::vector<std::string> texts;
  texts.reserve(heading_rows.size());
  for (const std::vector<std::string> &row : heading_rows)
    texts.push_back(row[first_column + column]);
  return texts;
}

bool Sheet::has_row_labels() const {
  const std::vector<std::string> texts = headings(0);
  const auto heads_labels = [](const std::string &heading) {
    return heading.empty() || heading == "Unnamed: 0" || heading == "index";
  };
  // A title above a later column also leaves the first cell of its row empty.
  return n_columns() > 1 && !texts.empty() && std::all_of(texts.begin(), texts.end(), heads_labels) &&
         !headings(1).back().empty();
}

void Sheet::drop_first_row() {
  values.erase(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(width));
  signs.erase(signs.begin(), signs.begin() + static_cast<std::ptrdiff_t>(width));
  lines.erase(lines.begin());
}

std::string Sheet::description() const {
  return text("lines ", lines.front(), " to ", lines.back(),
              decimal_sign == ',' ? ", with decimal commas" : "");
}

} // namespace phasefield::csv
