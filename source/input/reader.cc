#include <phasefield/input/document.h>

#include <phasefield/base/encoding.h>
#include <phasefield/formula/nearest_name.h>
#include <phasefield/input/escapes.h>
#include <phasefield/input/limits.h>
#include <phasefield/input/lines.h>
#include <phasefield/input/text.h>

#include <algorithm>
#include <fstream>

namespace phasefield::prm {
namespace {

namespace fs = std::filesystem;

/// Sections and keys are cited in messages and stored with every entry.
constexpr std::size_t max_name_length = 200;

class Reader {
public:
  Document read(const fs::path &path) {
    document.file_name = path.string();
    read_file(path, "", Origin{});
    if (is_broken)
      throw_messages(document.errors);
    return std::move(document);
  }

private:
  struct File {
    fs::path path;
    fs::path folder;
    /// Starts as the section that holds the `include`, if any.
    std::string section;
    /// The `subsection` line of this file that awaits its `end`.
    std::optional<Origin> opening;
    std::map<Address, std::size_t> line_of_key;
  };

  void refuse(const Origin &origin, const std::string &cause) {
    document.errors.push_back({origin.order, origin.prefix + cause});
    is_broken = true;
  }

  /// For errors after which further ones would only be noise.
  [[noreturn]] void give_up(const Origin &origin, const std::string &cause) {
    refuse(origin, cause);
    document.errors.erase(document.errors.begin() + std::min(document.errors.size(), max_reported_errors) - 1,
                          document.errors.end() - 1);
    throw_messages(document.errors);
  }

  std::string load(const fs::path &path, const Origin &origin) {
    const std::string name = "the parameter file '" + path.string() + "' ";
    if (const auto reason = why_unreadable(path))
      give_up(origin, name + *reason + "; check the path");
    std::error_code error;
    const std::uintmax_t size = fs::file_size(path, error);
    if (!error && size > max_input_bytes - n_bytes)
      give_up(origin, name + "makes the input larger than " + std::to_string(max_input_bytes >> 20) +
                          " MiB; check that it is the right file");
    std::string bytes(error ? 0 : size, '\0');
    if (error || !std::ifstream(path, std::ios::binary).read(bytes.data(), bytes.size()))
      give_up(origin, name + "cannot be read to its end; check the file and its disk");
    n_bytes += size;
    std::optional<std::string> text = decode_text(bytes);
    if (!text)
      give_up(origin, name + "is binary, not text; save it as plain text");
    return *std::move(text);
  }

  void read_file(const fs::path &path, const std::string &section, const Origin &included_at) {
    const std::string text = load(path, included_at);
    std::error_code error;
    for (const fs::path &open_file : open_files)
      if (fs::equivalent(open_file, path, error))
        give_up(included_at,
                "'" + path.string() + "' includes itself; remove this include to break the cycle");

    open_files.push_back(path);
    File file{path, fs::absolute(path, error).parent_path(), section, {}, {}};
    Lines lines(text);
    for (Line line = lines.next(); !line.text.empty(); line = lines.next())
      read_statement(file, line);
    if (file.opening)
      refuse(*file.opening, "subsection " + cite(file.section) + " is never closed; add 'end'");
    open_files.pop_back();
  }

  void read_statement(File &file, const Line &line) {
    const Origin origin{file.path.string() + ":" + std::to_string(line.number) + ": ", ++document.n_lines};
    if (document.n_lines > max_input_statements)
      give_up(origin, "the input has more than " + std::to_string(max_input_statements) +
                          " statements; check that it is the right file");
    const auto [word, rest] = split_first_word(line.text);
    const std::string keyword = fold(word);
    if (line.has_open_quote)
      refuse(origin, "a double quote is not closed in " + cite(line.text) + "; close it on the same line");
    else if (keyword == "set")
      read_set(file, rest, origin, line.number);
    else if (keyword == "subsection")
      open_section(file, normalize(rest), origin);
    else if (keyword == "end")
      close_section(file, rest, origin);
    else if (keyword == "include")
      include(file, unquote(rest), origin);
    else
      refuse(origin,
             "cannot read " + cite(line.text) +
                 "; a line starts with set, subsection, end or include, or follows one that ends in \\");
  }

  void read_set(File &file, std::string_view text, const Origin &origin, std::size_t line_number) {
    const std::size_t equals = text.find('=');
    const std::string key = normalize(text.substr(0, equals));
    if (equals == std::string_view::npos || key.empty() || key.size() > max_name_length)
      return refuse(origin, "cannot read " + cite("set " + std::string(text)) + "; write set KEY = VALUE");
    const auto [first, is_new] = file.line_of_key.emplace(address_of(file.section, key), line_number);
    if (is_new)
      document.add(
          {file.section, key, std::string(trim(unescape(text.substr(equals + 1)))), origin, file.folder});
    else
      document.errors.push_back({origin.order, origin.prefix + file.section + "/" + key +
                                                   ": set twice in this file, first on line " +
                                                   std::to_string(first->second) + "; remove one"});
  }

  void open_section(File &file, const std::string &name, const Origin &origin) {
    if (name.empty() || name.size() > max_name_length)
      refuse(origin, "cannot read the subsection's name; write subsection NAME");
    else if (!file.section.empty())
      refuse(origin, "subsection " + cite(name) + " starts inside " + cite(file.section) +
                         "; close that with 'end' first");
    file.section = name.substr(0, max_name_length);
    file.opening = origin;
    document.headings.emplace(fold_section(file.section), Heading{file.section, origin});
  }

  void close_section(File &file, std::string_view rest, const Origin &origin) {
    if (!rest.empty() && rest.front() == '=')
      return refuse(origin, "'set' is missing; write set End = VALUE");
    if (!file.opening)
      return refuse(origin, "'end' closes no subsection of this file; remove it");
    if (!rest.empty())
      refuse(origin, cite(rest) + " follows 'end'; remove it, or put # before it");
    file.section.clear();
    file.opening.reset();
  }

  void include(const File &file, const std::string &name, const Origin &origin) {
    if (name.empty())
      return refuse(origin, "no file is named; write include FILE");
    if (open_files.size() > max_include_depth)
      give_up(origin, "includes are nested more than " + std::to_string(max_include_depth) +
                          " deep; merge some of the files");
    if (++n_includes > max_included_files)
      give_up(origin,
              "more than " + std::to_string(max_included_files) + " files are included; merge some of them");
    read_file(file.path.parent_path() / name, file.section, origin);
  }

  Document document;
  std::vector<fs::path> open_files;
  std::size_t n_bytes = 0;
  std::size_t n_includes = 0;
  bool is_broken = false;
};

} // namespace

Document read_document(const std::filesystem::path &file) {
  return Reader().read(file);
}

} // namespace phasefield::prm
