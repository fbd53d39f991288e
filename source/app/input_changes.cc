#include <phasefield/app/input_changes.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/input/escapes.h>
#include <phasefield/output/file.h>
#include <phasefield/output/folder.h>

namespace phasefield {
namespace {

std::string name_of(const Parameters::Change &change) {
  return change.section + "/" + change.key;
}

/// A mesh file may move, since the checkpoint knows the mesh itself.
bool is_routine(const Parameters::Change &change) {
  const std::string name = name_of(change);
  return change.section == "Checkpoint" || name == "Output/Directory" || name == "Mesh/File" ||
         name == "Time/Stop when" || (name == "Time/End" && change.is_increase);
}

std::string shown(const std::string &value) {
  return value.empty() ? "not set" : "`" + prm::printable(value) + "`";
}

} // namespace

InputChanges::InputChanges(const Problem &problem) : file(problem.output.directory / "parameters.prm") {
  parallel::on_root([&] {
    if (file_start(file).rfind(parameters_heading, 0) != 0)
      return;
    try {
      changes = problem.input.changes_since(file);
      is_known = true;
    } catch (const InputError &) {
      // A damaged record must not cost the checkpoint. `report` says that nothing was compared.
    }
  });
  is_known = parallel::any(is_known);
  alters = parallel::any(!std::all_of(changes.begin(), changes.end(), is_routine));
}

void InputChanges::report(Log &log) const {
  if (!is_known)
    log.note(
        text("Note: ", file.string(), " is missing or damaged, so changes of the input cannot be listed."));
  for (const Parameters::Change &change : changes) {
    const std::string line =
        text(name_of(change), " was ", shown(change.was), " and is now ", shown(change.now));
    if (!is_routine(change))
      log.warn(line + "; if that is not meant, resume with the last launch's input, --set and --define");
    else if (name_of(change) != "Output/Directory")
      log.note("Note: " + line + ".");
  }
}

} // namespace phasefield
