#include <phasefield/data/csv_rows.h>

#include <phasefield/base/encoding.h>
#include <phasefield/base/errors.h>
#include <phasefield/data/csv_number.h>

#include <algorithm>
#include <map>

namespace phasefield::csv {
namespace {

constexpr std::size_t npos = std::string_view::npos;
constexpr std::string_view blanks = " \t\v\f";

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

bool is_letter(char letter) {
  return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z');
}

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

/// The ASCII for a typographic minus, quote or blank, or else 0. A blank that does not break, and stands
/// between digits, groups thousands as an apostrophe does.
char plain_sign(char32_t code, bool is_between_digits) {
  if (code == 0x2212 || (code >= 0x2010 && code <= 0x2014))
    return '-';
  if (code == 0xA0 || code == 0x2009 || code == 0x202F)
    return is_between_digits ? '\'' : ' ';
  if (code >= 0x201C && code <= 0x201E)
    return '"';
  return code == 0x2019 ? '\'' : 0;
}

std::string with_plain_signs(std::string_view text) {
  std::string plain;
  plain.reserve(text.size());
  for (std::size_t i = 0; i < text.size();) {
    const auto [code, length] = character_at(text, i);
    const bool is_between_digits =
        i > 0 && is_digit(text[i - 1]) && i + length < text.size() && is_digit(text[i + length]);
    if (const char sign = plain_sign(code, is_between_digits))
      plain += sign;
    else if (code != 0x200B)
      plain += text.substr(i, length);
    i += length;
  }
  return plain;
}

std::string_view without_comment(std::string_view line) {
  const std::string_view start = trimmed(line);
  if (start.substr(0, 1) == "%" || start.substr(0, 2) == "//")
    return {};
  bool is_quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    is_quoted ^= line[i] == '"';
    if (line[i] == '#' && !is_quoted && (i == 0 || blanks.find(line[i - 1]) != npos) &&
        !is_spreadsheet_error(line.substr(i)))
      return line.substr(0, i);
  }
  return line;
}

void split(std::string_view line, char separator, std::vector<std::string_view> &cells) {
  cells.clear();
  bool is_quoted = false;
  for (std::size_t i = 0, start = 0; i <= line.size(); ++i) {
    is_quoted ^= i < line.size() && line[i] == '"';
    if (i < line.size() &&
        (is_quoted || (separator == ' ' ? blanks.find(line[i]) == npos : line[i] != separator)))
      continue;
    std::string_view cell = trimmed(line.substr(start, i - start));
    start = i + 1;
    if (cell.empty() && separator == ' ')
      continue;
    if (cell.size() > 1 && cell.front() == cell.back() && (cell.front() == '"' || cell.front() == '\''))
      cell = trimmed(cell.substr(1, cell.size() - 2));
    cells.push_back(cell);
  }
  while (!cells.empty() && cells.back().empty())
    cells.pop_back();
}

/// The one that gives the most numbers. A comma may be a decimal sign, and a blank mere padding, so of two
/// equals the other separators go first.
char separator_of(std::string_view line) {
  bool is_quoted = false;
  std::string found;
  char previous = ',';
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char letter = line[i];
    const bool is_blank = blanks.find(letter) != npos;
    if (!is_quoted &&
        (letter == ',' || letter == ';' || letter == '|' || (letter == '\t' && previous != ',')))
      found += letter;
    else if (!is_quoted && i > 0 && line[i - 1] == ' ' &&
             (is_digit(previous) || previous == '.' || previous == '"') &&
             (is_digit(letter) || std::string_view("+-.\"").find(letter) != npos))
      found += ' ';
    is_quoted ^= letter == '"';
    previous = is_blank ? previous : letter;
  }
  char best = ' ';
  std::ptrdiff_t most = -1;
  std::vector<std::string_view> cells;
  for (const char separator : {';', '|', '\t', ' ', ','}) {
    if (found.find(separator) == npos)
      continue;
    split(line.substr(0, 1000), separator, cells);
    if (const auto count = std::count_if(cells.begin(), cells.end(),
                                         [](auto cell) { return read_number(cell).has_value(); });
        count > most) {
      most = count;
      best = separator;
    }
  }
  return best;
}

} // namespace

bool is_spreadsheet_error(std::string_view rest) {
  for (const std::string_view name :
       {"#N/A", "#NV", "#DIV/0!", "#VALUE!", "#WERT!", "#REF!", "#NUM!", "#NAME?", "#NULL!"})
    if (rest.substr(0, name.size()) == name)
      return true;
  return false;
}

bool resembles_number(std::string_view cell) {
  const std::size_t first = cell.find_first_not_of("+-.,('");
  return read_number(cell).has_value() ||
         (first != npos && is_digit(cell[first]) && cell.substr(0, 2) != "1/" &&
          std::count_if(cell.begin(), cell.end(), is_digit) >=
              std::count_if(cell.begin(), cell.end(), is_letter));
}

Rows::Rows(std::string_view bytes) {
  const std::optional<std::string> decoded = decode_text(bytes);
  if (!decoded)
    throw InputError("it is not a text file. Save it as CSV.");
  text = with_plain_signs(*decoded);
  // Excel's hint.
  if (text.size() > 5 && (text.rfind("sep=", 0) == 0 || text.rfind("SEP=", 0) == 0) && text[4] != '\n') {
    chosen_separator = text[4];
    text.erase(0, text.find('\n'));
  } else
    chosen_separator = likeliest_separator();
}

void Rows::for_each_line(const std::function<bool(std::size_t, std::string_view)> &visit) const {
  for (std::size_t start = 0, number = 1; start < text.size(); ++number) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    if (!visit(number, without_comment(std::string_view(text).substr(start, end - start))))
      return;
    start = end + 1;
  }
}

char Rows::likeliest_separator() const {
  // The lines that start with a number vote, and the later of two equals wins, since titles come first.
  std::map<char, std::size_t> votes;
  char winner = ',';
  bool has_numbers = false;
  for_each_line([&](std::size_t, std::string_view line) {
    const std::size_t first = line.find_first_not_of(" \t,;|\"'+-.");
    if (first == npos || (has_numbers && !is_digit(line[first])))
      return true;
    if (!has_numbers && is_digit(line[first])) {
      has_numbers = true;
      votes.clear();
    }
    if (const char separator = separator_of(trimmed(line)); ++votes[separator] >= votes[winner])
      winner = separator;
    return votes[winner] < 1000;
  });
  return winner;
}

Row Rows::comment_above(std::size_t line) const {
  Row row;
  for (std::size_t start = 0, number = 1; number < line; ++number) {
    const std::size_t end = text.find('\n', start);
    const std::string_view own = trimmed(std::string_view(text).substr(start, end - start));
    if (number + 1 == line && !own.empty() && without_comment(own).empty()) {
      row.line = number;
      split(own.substr(std::min(own.find_first_not_of("#%/ "), own.size())), chosen_separator, row.cells);
    }
    start = end + 1;
  }
  return row;
}

void Rows::for_each(const std::function<bool(const Row &)> &visit) const {
  Row row;
  for_each_line([&](std::size_t number, std::string_view line) {
    row.line = number;
    split(line, chosen_separator, row.cells);
    return line.find_first_not_of(" \t,;") == npos || row.cells.empty() || visit(row);
  });
}

} // namespace phasefield::csv
