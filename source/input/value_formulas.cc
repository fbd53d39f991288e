#include <phasefield/input/value.h>

#include <phasefield/base/text.h>
#include <phasefield/formula/tokens.h>
#include <phasefield/input/setting.h>
#include <phasefield/input/text.h>

#include <algorithm>
#include <cmath>

namespace phasefield {
namespace {

/// Searching for the nearest name takes time, and only the first error is shown.
constexpr std::size_t max_bad_formulas = 100;

template <typename Predicate>
bool has_token(const std::string &text, const Predicate &is_wanted) {
  for (FormulaToken token = next_formula_token(text, 0); token.kind != FormulaToken::Kind::end;
       token = next_formula_token(text, token.end()))
    if (is_wanted(std::string(token.text)))
      return true;
  return false;
}

bool mentions(const std::string &text, const std::set<std::string> &names) {
  return !names.empty() && has_token(text, [&](const std::string &name) { return names.count(name) != 0; });
}

/// Whether it uses a name whose definition was left out, for a reason that is already reported.
bool uses_lost_name(const std::string &text, const prm::State &state) {
  return has_token(text, [&](const std::string &name) {
    return state.broken_names.count(name) != 0 && !state.symbols.is_taken(name);
  });
}

/// Why a key that allows only these variables refuses the formula, if it does.
std::optional<std::string> refusal_of(const Expression &formula, const std::set<std::string> &allowed,
                                      const Symbols &symbols) {
  std::optional<std::string> refused;
  for (const std::string &variable : formula.variables()) {
    if (allowed.count(variable) != 0)
      continue;
    if (const std::string description = symbols.description_of(variable); !description.empty())
      return "cannot use " + description;
    refused = refused.value_or(variable);
  }
  if (!refused)
    return std::nullopt;
  std::vector<std::string> names;
  std::copy_if(allowed.begin(), allowed.end(), std::back_inserter(names), is_identifier);
  return "cannot depend on `" + *refused + (names.empty() ? "`" : "`, only on " + joined(names));
}

} // namespace

void Value::fail(const std::string &cause) const {
  if (!failed() && !mentions(text(), state->broken_names))
    record(cause);
  setting->failed = true;
}

void Value::record_formula_error(const std::string &part, const std::string &cause) const {
  ++setting->n_bad_formulas;
  setting->failed = true;
  if (!uses_lost_name(part, *state))
    record(cause);
}

std::optional<Expression> Value::parse(const std::string &part,
                                       const std::set<std::string> *allowed_variables,
                                       const std::string &defined_name) const {
  FormulaContext context{
      setting->entry.section + "/" + setting->entry.key, allowed_variables, {}, state->n_repeated_tokens};
  if (!defined_name.empty())
    context.place += "/" + defined_name;
  else if (part != text())
    context.place += "/" + std::to_string(setting->n_parts_read++);

  std::optional<Expression> result;
  try {
    if (setting->n_bad_formulas < max_bad_formulas)
      result = parse_formula(prm::unquote(part), state->symbols, context);
  } catch (const FormulaError &error) {
    record_formula_error(part, error.what());
  }
  state->n_repeated_tokens = context.n_repeated_tokens;
  if (defined_name.empty())
    state->used_names.merge(context.used_names);
  else
    state->definitions.emplace_back(defined_name, context.used_names);

  if (result && !std::isfinite(result->constant_value().value_or(0))) {
    fail(cite(part) +
         " is not a finite number; look for a division by zero or a function outside its domain");
    result.reset();
  }
  if (!result || mentions(part, state->broken_names)) {
    for (auto [entry, end] = setting->assigned_names.equal_range(part); entry != end; ++entry)
      state->broken_names.insert(entry->second);
    setting->assigned_names.erase(part);
  }
  return result;
}

Expression Value::formula() const {
  return empty() ? Expression() : formula(text());
}

Expression Value::formula(const std::string &part) const {
  return parse(part, nullptr).value_or(Expression());
}

Expression Value::formula(const std::string &part, const std::set<std::string> &allowed_variables) const {
  Expression result = parse(part, &allowed_variables).value_or(Expression());
  if (const std::optional<std::string> refusal = refusal_of(result, allowed_variables, state->symbols)) {
    fail(*refusal);
    return {};
  }
  return result;
}

void Value::restrict_variables(const Expression &formula,
                               const std::set<std::string> &allowed_variables) const {
  if (const std::optional<std::string> refusal = refusal_of(formula, allowed_variables, state->symbols))
    fail(*refusal);
}

std::optional<double> Value::number(const std::string &part) const {
  const std::set<std::string> none;
  const std::optional<Expression> parsed = part.empty() ? std::nullopt : parse(part, &none);
  if (!parsed)
    return std::nullopt;
  if (!parsed->constant_value() && !failed()) {
    const std::set<std::string> variables = parsed->variables();
    const std::string variable = variables.empty() ? "x" : *variables.begin();
    const std::string description = state->symbols.description_of(variable);
    fail(description.empty() ? cite(part) + " depends on " + cite(variable) + "; give a constant"
                             : "must be a constant, and cannot use " + description);
  }
  return parsed->constant_value();
}

void Value::define_symbols(const std::function<bool(const std::string &)> &is_reserved) const {
  Symbols &symbols = state->symbols;
  for (const auto &[left_side, formula] : assignments(true)) {
    const auto [name, arguments] = prm::read_signature(left_side);
    if (is_reserved(name) || symbols.is_taken(name)) {
      fail("`" + name +
           "` is a field, its chemical potential, a table or a built-in name; choose another name");
    } else if (arguments.empty()) {
      symbols.define(name, parse(formula, nullptr, name).value_or(Expression()));
    } else if (setting->n_bad_formulas < max_bad_formulas) {
      FormulaContext context{setting->entry.section + "/" + setting->entry.key + "/" + name,
                             nullptr,
                             {},
                             state->n_repeated_tokens};
      try {
        symbols.define_function(name,
                                parse_function(name, arguments, prm::unquote(formula), symbols, context));
        if (mentions(formula, state->broken_names))
          state->broken_names.insert(name);
      } catch (const FormulaError &error) {
        const bool calls_itself = symbols.function(name) == nullptr && mentions(formula, {name}) &&
                                  std::count(arguments.begin(), arguments.end(), name) == 0;
        record_formula_error(
            formula, "in the definition of " + cite(name) + ": " +
                         (calls_itself ? "it uses itself; use only earlier definitions" : error.what()));
        state->broken_names.insert(name);
      }
      state->n_repeated_tokens = context.n_repeated_tokens;
      state->definitions.emplace_back(name, context.used_names);
    } else {
      state->broken_names.insert(name);
    }
  }
}

} // namespace phasefield
