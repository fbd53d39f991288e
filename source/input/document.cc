#include <phasefield/input/document.h>

#include <phasefield/base/errors.h>
#include <phasefield/input/escapes.h>
#include <phasefield/input/limits.h>
#include <phasefield/input/text.h>

#include <algorithm>
#include <fstream>

namespace phasefield::prm {

Address address_of(const std::string &section, const std::string &key) {
  return {fold_section(section), fold(key)};
}

void Document::add(Entry entry) {
  Address address = address_of(entry.section, entry.key);
  if (!entry.section.empty())
    headings.emplace(address.first, Heading{entry.section, entry.origin});
  if (const auto old = entries.find(address);
      old != entries.end() && !entry.value.empty() && address != address_of("Model", "Definitions"))
    replaced_values.push_back(old->second.value);
  entries.insert_or_assign(std::move(address), std::move(entry));
}

std::optional<std::string> why_unreadable(const std::filesystem::path &path) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(path, error);
  if (status.type() == std::filesystem::file_type::not_found)
    return "does not exist";
  if (error)
    return "cannot be read (" + error.message() + ")";
  if (std::filesystem::is_directory(status))
    return "is a folder, not a file";
  // Opening a pipe could wait for ever, and only one rank would get its content.
  if (!std::filesystem::is_regular_file(status))
    return "is a pipe or a device, not a regular file";
  if (!std::ifstream(path))
    return "cannot be opened for reading";
  return std::nullopt;
}

void throw_messages(std::vector<Message> messages) {
  std::stable_sort(messages.begin(), messages.end(),
                   [](const Message &a, const Message &b) { return a.order < b.order; });
  std::string report;
  for (std::size_t i = 0; i < std::min(messages.size(), max_reported_errors); ++i)
    report += (i == 0 ? "" : "\n") + printable(messages[i].text);
  if (messages.size() > max_reported_errors)
    report += "\nand " + std::to_string(messages.size() - max_reported_errors) + " more";
  throw InputError(report);
}

} // namespace phasefield::prm
