#include <phasefield/formula/symbols.h>

#include <phasefield/formula/math_functions.h>

namespace phasefield {
namespace {

template <typename Map>
std::vector<std::string> keys_of(const Map &map) {
  std::vector<std::string> keys;
  keys.reserve(map.size());
  for (const auto &entry : map)
    keys.push_back(entry.first);
  return keys;
}

} // namespace

void Symbols::add_built_in_variable(const std::string &name) {
  if (values.emplace(name, Expression::variable(name)).second)
    built_in_values.insert(name);
}

void Symbols::define(const std::string &name, const Expression &value) {
  values.insert_or_assign(name, value);
  built_in_values.erase(name);
}

std::vector<std::string> Symbols::names() const {
  return keys_of(values);
}

void Symbols::define_function(const std::string &name, Function function) {
  const auto known = functions.find(name);
  if (known == functions.end() || known->second.is_built_in || !function.is_built_in)
    functions.insert_or_assign(name, std::move(function));
}

const Function *Symbols::function(const std::string &name) const {
  for (const std::map<std::string, Function> *table : {&functions, &math_functions()})
    if (const auto found = table->find(name); found != table->end())
      return &found->second;
  return nullptr;
}

std::vector<std::string> Symbols::function_names() const {
  return keys_of(functions);
}

bool Symbols::is_taken(const std::string &name) const {
  const Function *known = function(name);
  return (contains(name) && built_in_values.count(name) == 0) || (known != nullptr && !known->is_built_in);
}

void Symbols::describe_variable(const std::string &name, const std::string &description) {
  descriptions.insert_or_assign(name, description);
}

std::string Symbols::description_of(const std::string &variable) const {
  const auto found = descriptions.find(variable);
  return found == descriptions.end() ? "" : found->second;
}

} // namespace phasefield
