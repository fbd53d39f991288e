#pragma once

#include <cstddef>

namespace phasefield {

/// A parameter file and all that it includes, together.
constexpr std::size_t max_input_bytes = std::size_t{8} << 20;
constexpr std::size_t max_include_depth = 16;
constexpr std::size_t max_included_files = 1000;
/// In all files together. Comments and continuation lines do not count.
constexpr std::size_t max_input_statements = 20'000;
constexpr std::size_t max_list_items = 100'000;
/// Definitions, integrals or boundary entries in one value.
constexpr std::size_t max_value_entries = 10'000;
/// Further errors are counted, but not printed.
constexpr std::size_t max_reported_errors = 30;

} // namespace phasefield
