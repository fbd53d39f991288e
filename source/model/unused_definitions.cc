#include <phasefield/model/unused_definitions.h>

#include <phasefield/base/text.h>
#include <phasefield/input/counterparts.h>

namespace phasefield {

std::vector<std::string> unused_definition_warnings(const Parameters &input, const Model &model) {
  std::vector<std::string> warnings;
  std::vector<std::string> others;
  const std::string start = model.definitions_key.location() + ": nothing uses ";
  for (const std::string &name : input.unused_definitions())
    if (const std::optional<prm::Counterpart> meant = prm::key_for_definition(name))
      warnings.push_back(
          text(start, cite(name), ", and a definition sets no key by itself; if it is meant for ", meant->key,
               ", write 'set ", meant->key, " = ", name, "' in subsection ",
               meant->section == "Field" && model.fields.size() == 1 ? "Field " + model.fields[0].name
               : meant->section == "Field"                           ? "Field NAME"
                                                                     : meant->section));
    else
      others.push_back(cite(name));
  if (!others.empty())
    warnings.push_back(start + list_names(others) +
                       (others.size() == 1 ? ", so it has no effect; use it in a key, or remove it"
                                           : ", so they have no effect; use them in a key, or remove them"));
  return warnings;
}

} // namespace phasefield
