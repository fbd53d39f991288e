#include <phasefield/nucleation/nucleation_parameters.h>

#include <phasefield/base/text.h>
#include <phasefield/formula/name_range.h>
#include <phasefield/formula/symbols.h>
#include <phasefield/input/text.h>

namespace phasefield {
namespace {

using Entries = std::vector<std::pair<std::string, std::string>>;

/// An entry for each field of `g = formula, g in g1..g12`, or none if the text has no such list.
Entries family_entries(const std::string &index, const std::string &typed) {
  std::vector<std::string_view> parts = prm::split(typed, ',');
  std::string name, word, first;
  std::istringstream list{std::string(parts.size() > 1 ? parts[1] : "")};
  if (!(list >> name >> word >> std::ws) || name != index || word != "in" || !std::getline(list, first))
    return {};
  parts[1] = first;
  Entries entries;
  for (std::size_t k = 1; k < parts.size(); ++k)
    for (const std::string &member : expand_range(parts[k]))
      // A sum of one term binds the index.
      entries.emplace_back(member, text("sum(", parts[0], ", ", index, " in ", member, ")"));
  return entries;
}

/// A field's own entry comes before those of families, and overrides them.
Entries expanded_entries(const Value &key) {
  Entries entries, of_families;
  for (const auto &[name, typed] : key.assignments())
    try {
      const Entries members = family_entries(name, typed);
      of_families.insert(of_families.end(), members.begin(), members.end());
      if (members.empty())
        entries.emplace_back(name, typed);
    } catch (const FormulaError &error) {
      key.fail(error.what());
    }
  const std::map<std::string, std::string> own(entries.begin(), entries.end());
  std::set<std::string> listed;
  for (const auto &entry : of_families)
    if (!listed.insert(entry.first).second)
      key.fail(text("`", entry.first, "` is listed twice; remove one"));
    else if (own.count(entry.first) == 0)
      entries.push_back(entry);
  return entries;
}

std::vector<std::pair<std::size_t, Expression>> read_nucleus(const Value &key, const Model &model) {
  std::set<std::string> variables = model.state_variables();
  variables.insert("distance");
  const std::vector<std::string> names = model.field_names();
  std::vector<std::pair<std::size_t, Expression>> nucleus;
  for (const auto &[name, formula] : expanded_entries(key)) {
    const std::size_t field = std::find(names.begin(), names.end(), name) - names.begin();
    if (field == names.size())
      key.fail(text("`", name, "` is not in Model/Fields, which lists ", joined(names)));
    else if (model.fields[field].is_steady())
      key.fail(text("`", name, "` is steady, so it follows the other fields at once; leave it out"));
    else
      nucleus.emplace_back(field, key.formula(formula, variables));
  }
  return nucleus;
}

} // namespace

NucleationParameters::NucleationParameters(Parameters &input, const Model &model, double end) {
  count_key = input.get("Nucleation", "Count", "0",
                        "The number of nuclei. They appear at uniformly random places and times.");
  count = count_key.integer(0, 100'000);
  rate_key = input.get("Nucleation", "Rate", "",
                       "The number of nuclei for each unit of volume and time, in place of Count. It is a "
                       "formula of position, time and the fields. Where it is negative there are none.");
  if (rate_key.given())
    rate = rate_key.formula(rate_key.text(), model.state_variables());
  if (rate && count > 0)
    rate_key.fail("takes the place of Count; remove one of the two");
  if (rate && rate->constant_value().value_or(0) < 0)
    rate_key.fail("must not be negative");

  during_key = input.get("Nucleation", "During", "",
                         "The first and the last time at which a nucleus may appear. `0, 0` puts them all at "
                         "the start. If it is not set, they appear throughout the run.");
  during = {0, rate ? std::numeric_limits<double>::infinity() : end};
  if (const std::vector<double> times = during_key.reals();
      times.size() == 2 && times[0] >= 0 && times[0] <= times[1])
    during = {times[0], times[1]};
  else if (during_key.given())
    during_key.fail("needs two times from 0 on, the earlier first, as in `0, 100`; they may be equal");
  if (rate && during[0] == during[1])
    during_key.fail("is an instant, in which a Rate gives no nucleus; lengthen it, or use Count");

  nucleus_key = input.get("Nucleation", "Nucleus", "",
                          "Required for nuclei. It gives the new values around each, as in `field = formula; "
                          "...`. The formulas may use the old fields, position, time and the `distance` from "
                          "the centre. `g = formula, g in g1..g12` sets a family.");
  nucleus = read_nucleus(nucleus_key, model);
  reach_key = input.get("Nucleation", "Reach", "",
                        "Required for nuclei. It is the distance beyond which a nucleus changes nothing. A "
                        "conserved field takes the nucleus's mass from within it.");
  reach = reach_key.positive();

  if (is_active() && !nucleus_key.given())
    nucleus_key.fail("is required with Count or Rate, as in `phi = max(phi, (1 - tanh(distance - 3)) / 2)`");
  if (is_active() && !reach_key.given())
    reach_key.fail("is required with Count or Rate; give the distance at which the Nucleus has died out");
  for (const Value *key : {&nucleus_key, &reach_key, &during_key})
    if (key->given() && !count_key.given() && !rate_key.given()) {
      key->fail("does nothing without Count or Rate; set one, or set Count = 0 for no nuclei");
      break;
    }
}

void NucleationParameters::check_against(const Domain &domain) const {
  if (is_active() && domain.symmetry != Symmetry::none)
    (rate ? rate_key : count_key)
        .fail("cannot be used with Mesh/Symmetry, where a nucleus would be a ring or a shell; put one on the "
              "axis with the Initial condition");
}

std::vector<Expression> NucleationParameters::formulas() const {
  std::vector<Expression> all{rate.value_or(0)};
  for (const auto &[field, formula] : nucleus)
    all.push_back(formula);
  return all;
}

} // namespace phasefield
