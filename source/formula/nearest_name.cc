#include <phasefield/formula/nearest_name.h>

#include <algorithm>
#include <numeric>

namespace phasefield {
namespace {

constexpr std::size_t longest_compared_name = 64;
constexpr std::size_t longest_citation = 60;
constexpr std::size_t max_listed_names = 20;

/// Counts insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(const std::string &a, const std::string &b) {
  std::vector<std::size_t> older(b.size() + 1), previous(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row.back();
}

std::string shorten(std::string_view text) {
  if (text.size() <= longest_citation)
    return std::string(text);
  std::size_t end = longest_citation;
  while (end > 0 && (static_cast<unsigned char>(text[end]) & 0xC0) == 0x80) // inside a UTF-8 character
    --end;
  return std::string(text.substr(0, end)) + "...";
}

} // namespace

std::optional<std::string> nearest_name(const std::string &name, const std::vector<std::string> &candidates) {
  if (name.size() > longest_compared_name)
    return std::nullopt;
  const std::string typed = ascii_lower_case(name);
  std::optional<std::string> nearest;
  std::size_t min_distance = std::string::npos;
  for (const std::string &candidate : candidates) {
    if (candidate.size() > longest_compared_name)
      continue;
    const std::string valid = ascii_lower_case(candidate);
    const std::string &shorter = typed.size() < valid.size() ? typed : valid;
    const std::string &longer = typed.size() < valid.size() ? valid : typed;
    const std::size_t distance = edit_distance(typed, valid);
    const bool is_slip = distance <= (longer.size() + 1) / 3;
    const bool is_part = shorter.size() >= 3 && longer.find(shorter) != std::string::npos; // End time, End
    if ((is_slip || is_part) && distance < min_distance) {
      min_distance = distance;
      nearest = candidate;
    }
  }
  return nearest;
}

std::string suggest_name(const std::string &name, const std::vector<std::string> &candidates) {
  if (const std::optional<std::string> nearest = nearest_name(name, candidates))
    return "did you mean " + cite(*nearest) + "?";
  return "use one of: " + list_names(candidates);
}

std::string list_names(const std::vector<std::string> &names) {
  std::string list;
  for (std::size_t i = 0; i < std::min(names.size(), max_listed_names); ++i)
    list += (i == 0 ? "" : ", ") + shorten(names[i]);
  return names.size() > max_listed_names ? list + ", ..." : list;
}

std::string cite(std::string_view text) {
  return "'" + shorten(text) + "'";
}

bool is_among(std::string_view word, const std::string &words) {
  return (" " + words + " ").find(" " + std::string(word) + " ") != std::string::npos;
}

std::string ascii_lower_case(std::string_view text) {
  std::string result(text);
  for (char &letter : result)
    if (letter >= 'A' && letter <= 'Z')
      letter += 'a' - 'A';
  return result;
}

} // namespace phasefield
