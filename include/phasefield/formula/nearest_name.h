#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace phasefield {

/// The candidate that `name` most likely misspells, if any is close. The first one wins a tie.
std::optional<std::string> nearest_name(const std::string &name, const std::vector<std::string> &candidates);

/// The cure for an unknown name: "did you mean 'a'?", or else "use one of: a, b, c".
std::string suggest_name(const std::string &name, const std::vector<std::string> &candidates);

/// "a, b, c", cut short if there are very many.
std::string list_names(const std::vector<std::string> &names);

/// A user's text in single quotes for a message, cut short if it is long.
std::string cite(std::string_view text);

/// Whether it is one of some words that blanks separate.
bool is_among(std::string_view word, const std::string &words);

/// Changes ASCII letters only, whatever the locale.
std::string ascii_lower_case(std::string_view text);

} // namespace phasefield
