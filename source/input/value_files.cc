#include <phasefield/input/value.h>

#include <phasefield/base/text.h>
#include <phasefield/input/setting.h>
#include <phasefield/input/text.h>

namespace phasefield {

std::filesystem::path Value::resolve(const std::string &typed) const {
  const std::filesystem::path path = setting->entry.folder / typed;
  if (const auto reason = prm::why_unreadable(path)) {
    record("'" + path.string() + "' " + *reason + "; check the path, which starts at " +
           (setting->entry.folder.empty() ? "the working directory" : "the folder of the file that sets it"));
    return {};
  }
  // The file's own name stays, even if it is a link: its extension tells the format.
  std::error_code error;
  const std::filesystem::path absolute = std::filesystem::absolute(path, error);
  const std::filesystem::path folder = std::filesystem::canonical(absolute.parent_path(), error);
  return error ? absolute : folder / path.filename();
}

std::vector<std::pair<std::string, std::filesystem::path>> Value::named_files() const {
  std::vector<std::pair<std::string, std::filesystem::path>> files;
  std::vector<std::string> resolved;
  // The value as typed, since a file's name may hold what `text` would make plain.
  const std::string typed = empty() ? "" : prm::without_trailing_separator(setting->entry.value);
  for (const std::string_view entry : prm::split(typed, ';')) {
    if (entry.empty())
      continue;
    const auto assignment = prm::split_assignment(entry);
    if (!assignment || !is_identifier(assignment->first) || assignment->second.empty()) {
      record("cannot read " + cite(entry) + "; write name = file, with ';' between entries");
      if (assignment)
        state->broken_names.insert(assignment->first.substr(0, assignment->first.find('(')));
      continue;
    }
    files.emplace_back(assignment->first, resolve(prm::unquote(assignment->second)));
    resolved.push_back(files.back().first + " = " + prm::quote(files.back().second.string()));
  }
  if (!resolved.empty())
    setting->resolved_text = joined(resolved, "; ");
  return files;
}

} // namespace phasefield
