#include <phasefield/formula/formula_reader.h>

#include <phasefield/formula/name_range.h>

#include <algorithm>
#include <utility>

namespace phasefield {
namespace {

using Kind = FormulaToken::Kind;

/// Sums and calls inside each other multiply the work, so it has limits: for a formula, and for an input.
constexpr std::size_t max_repeated_tokens = 1'000'000;
constexpr std::size_t max_repeated_tokens_in_all = 5'000'000;
constexpr std::size_t max_call_depth = 50;

const char *const sum_form = "write sum(g^2, g in g1..g12), with names or ranges after 'in'";

/// An error that already names the definition in which it arose.
class BodyError : public FormulaError {
public:
  using FormulaError::FormulaError;
};

std::vector<std::string> usable_names(const Symbols &symbols, const std::set<std::string> *allowed) {
  std::vector<std::string> names = symbols.names();
  if (allowed == nullptr)
    return names;
  std::vector<Expression> values;
  values.reserve(names.size());
  for (const std::string &name : names)
    values.push_back(symbols.at(name));
  std::set<const graph::Node *> refused;
  const auto is_refused = [&](const Expression &value) { return refused.count(&value.node()) != 0; };
  for (const graph::Node *node : graph::post_order(values))
    if (node->operation == graph::Operation::variable
            ? allowed->count(node->name) == 0
            : std::any_of(node->operands.begin(), node->operands.end(), is_refused))
      refused.insert(node);
  names.erase(std::remove_if(names.begin(), names.end(),
                             [&](const std::string &name) { return is_refused(symbols.at(name)); }),
              names.end());
  return names;
}

} // namespace

FormulaReader::FormulaReader(std::string_view formula, const Symbols &known, FormulaContext &context)
    : text(formula), symbols(known), context(context), token(next_formula_token(formula, 0)),
      token_limit(std::min(context.n_repeated_tokens + max_repeated_tokens, max_repeated_tokens_in_all)) {}

void FormulaReader::count_repeated_token() {
  if (++context.n_repeated_tokens > token_limit)
    throw BodyError(
        "written out, the sums and calls of definitions have more than " +
        std::to_string(token_limit == max_repeated_tokens_in_all ? token_limit : max_repeated_tokens) +
        " names, numbers and signs; nest fewer of them");
}

const FormulaReader::Local *FormulaReader::local(std::string_view name) const {
  const auto found =
      std::find_if(locals.rbegin(), locals.rend(), [&](const Local &other) { return other.name == name; });
  return found == locals.rend() ? nullptr : &*found;
}

bool FormulaReader::is_index(const FormulaToken &name) const {
  const Local *found = local(name.text);
  return found != nullptr && found >= locals.data() + n_arguments;
}

Expression FormulaReader::symbol(const std::string &name) {
  if (const Local *found = local(name))
    return found->value;
  if (symbols.contains(name)) {
    if (body == nullptr)
      context.used_names.insert(name);
    return symbols.at(name);
  }
  if (name == "pi")
    return M_PI;
  if (const Function *function = symbols.function(name))
    throw FormulaError(cite(name) + " is a function; write " +
                       (function->usage.empty() ? name + "(...)" : function->usage));
  if (name == "not")
    refuse({"'not' follows an operator that binds more tightly", "put it in parentheses with its condition"});
  std::vector<std::string> names = usable_names(symbols, context.allowed_variables);
  for (const Local &other : locals)
    names.insert(names.begin(), other.name);
  throw FormulaError(hints::unknown_value(name, names));
}

Expression FormulaReader::call(const std::string &name) {
  const Function *function = symbols.function(name);
  const bool is_hidden = local(name) != nullptr && function != nullptr && !function->is_built_in;
  if (function == nullptr && name == "sum")
    return sum_over_names();
  if (is_hidden ||
      (function == nullptr && (name == "pi" || symbols.contains(name) || local(name) != nullptr)))
    refuse({cite(name) + " is not a function", "write * to multiply"});
  if (function == nullptr && name == "not")
    refuse({"'not' follows an operator that binds more tightly", "put it in parentheses with its condition"});
  if (function == nullptr)
    throw FormulaError(hints::unknown_function(name, symbols));
  if (body == nullptr && (!function->is_built_in || is_check))
    context.used_names.insert(name);
  std::map<std::size_t, std::size_t> &sites = ordinals[name];
  const std::size_t ordinal = sites.emplace(token.begin, sites.size()).first->second;

  advance();
  std::vector<Expression> arguments;
  bool suspect_comma = false;
  if (token.text != ")")
    do {
      arguments.push_back(disjunction());
      suspect_comma = suspect_comma || may_be_decimal_comma(text, token.begin);
    } while (accept(","));
  close_parenthesis();
  // With any number of arguments allowed, max(a, 0,5) would be misread.
  const bool is_ambiguous =
      suspect_comma && arguments.size() > 2 && function->is_built_in && (name == "min" || name == "max");
  if (arguments.size() < function->min_arguments || arguments.size() > function->max_arguments ||
      is_ambiguous)
    throw FormulaError(hints::wrong_argument_count(name, *function, arguments.size(), suspect_comma));

  if (is_check)
    return Expression::variable(name + "()");
  if (function->body)
    return expand(*function->body, arguments);
  return function->call(arguments, {body != nullptr ? body->place : context.place, ordinal});
}

Expression FormulaReader::expand(FunctionBody &called, const std::vector<Expression> &arguments) {
  std::vector<const graph::Node *> nodes;
  nodes.reserve(arguments.size());
  for (const Expression &argument : arguments)
    nodes.push_back(&argument.node());
  if (const auto known = called.calls.find(nodes); known != called.calls.end())
    return known->second.result;

  FormulaReader inner(called.text, called.scope, context);
  inner.body = &called;
  inner.nesting = nesting;
  inner.token_limit = token_limit;
  inner.n_arguments = arguments.size();
  for (std::size_t k = 0; k < arguments.size(); ++k)
    inner.locals.push_back({called.arguments[k], arguments[k]});
  try {
    return called.calls.emplace(nodes, FunctionBody::Call{arguments, inner.whole()}).first->second.result;
  } catch (const BodyError &) {
    throw;
  } catch (const FormulaError &error) {
    throw BodyError("in the definition of " + cite(called.name) + ": " + error.what());
  }
}

/// The indices stand after the term that uses them, so they are read first.
Expression FormulaReader::sum_over_names() {
  const bool was_in_sum = std::exchange(is_in_sum, true);
  advance();
  const FormulaToken start = token;
  for (int depth = 0; depth > 0 || token.text != ","; advance()) {
    depth += token.text == "(" ? 1 : token.text == ")" ? -1 : 0;
    if (depth < 0 || token.kind == Kind::end)
      refuse({"the sum has no index after a comma", sum_form});
  }
  const std::vector<Index> indices = read_indices();
  const FormulaToken closing = token;
  Expression total = add_terms(start, indices, 0);
  token = closing;
  close_parenthesis();
  is_in_sum = was_in_sum;
  return total;
}

std::vector<FormulaReader::Index> FormulaReader::read_indices() {
  const auto read_name = [&] {
    if (token.kind != Kind::name)
      refuse({"cannot read the sum's index", sum_form});
    advance();
    return previous.text;
  };
  std::vector<Index> indices;
  std::set<std::string> listed;
  while (accept(",")) {
    std::string_view first = read_name();
    if (accept("in")) {
      indices.push_back({std::string(first), {}});
      listed.clear();
      first = read_name();
    }
    if (indices.empty())
      refuse({"cannot read the sum's index", sum_form});
    for (const std::string &name :
         accept("..") ? names_between(first, read_name()) : std::vector{std::string(first)}) {
      count_repeated_token();
      if (local(name) == nullptr && !symbols.contains(name))
        refuse({"the sum runs over " + cite(name) + ", which is no field or definition,",
                "list only names that exist"});
      if (!listed.insert(name).second)
        refuse({"the sum lists " + cite(name) + " twice", "remove one"});
      indices.back().values.push_back(symbol(name));
    }
  }
  if (token.text != ")" && token.kind != Kind::end)
    refuse({"cannot read the sum's index", sum_form});
  return indices;
}

Expression FormulaReader::add_terms(const FormulaToken &start, const std::vector<Index> &indices,
                                    std::size_t n_bound) {
  if (n_bound == indices.size()) {
    token = start;
    Expression term = disjunction();
    if (token.text != ",")
      refuse(hints::after_value(text, previous, token));
    return term;
  }
  descend();
  Expression total;
  for (const Expression &value : indices[n_bound].values) {
    locals.push_back({indices[n_bound].name, value});
    total = total + add_terms(start, indices, n_bound + 1);
    locals.pop_back();
  }
  --nesting;
  return total;
}

void FormulaReader::check_body(const std::vector<std::string> &arguments) {
  is_check = true;
  n_arguments = arguments.size();
  for (const std::string &name : arguments)
    locals.push_back({name, Expression::variable(name)});
  whole();
}

Function parse_function(const std::string &name, const std::vector<std::string> &arguments,
                        const std::string &text, const Symbols &symbols, FormulaContext &context) {
  FormulaReader(text, symbols, context).check_body(arguments);
  const auto body =
      std::make_shared<FunctionBody>(FunctionBody{name, arguments, text, context.place, {}, 1, {}});
  for (const std::string &used : context.used_names) {
    if (symbols.contains(used))
      body->scope.define(used, symbols.at(used));
    if (const Function *function = symbols.function(used)) {
      body->scope.define_function(used, *function);
      if (function->body)
        body->depth = std::max(body->depth, function->body->depth + 1);
    }
  }
  if (body->depth > max_call_depth)
    throw FormulaError("definitions with arguments call each other more than " +
                       std::to_string(max_call_depth) + " deep; merge some of them");
  return {arguments.size(), arguments.size(), name + "(" + list_names(arguments) + ")", false, nullptr, body};
}

} // namespace phasefield
