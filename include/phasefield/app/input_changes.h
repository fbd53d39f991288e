#pragma once

#include <phasefield/app/problem.h>
#include <phasefield/output/log.h>

namespace phasefield {

/// How an input differs from the `parameters.prm` that the last launch left in its output folder.
class InputChanges {
public:
  /// Collective.
  explicit InputChanges(const Problem &);

  bool are_known() const { return is_known; }
  /// Whether there is more than a later end, or other checkpoint settings.
  bool may_alter_results() const { return alters; }
  /// Gives each key's old and new value: in a warning if it may alter the results, and else in a note.
  void report(Log &) const;

private:
  std::filesystem::path file;
  bool is_known = false;
  bool alters = false;
  std::vector<Parameters::Change> changes;
};

} // namespace phasefield
