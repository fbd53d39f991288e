#include <phasefield/app/measuring_parameters.h>

#include <phasefield/base/text.h>
#include <phasefield/input/text.h>
#include <phasefield/measure/measurer.h>
#include <phasefield/model/elasticity.h>
#include <phasefield/model/operands.h>

namespace phasefield {
namespace {

/// Fails the key unless the formula is one number for the whole domain.
Expression read_scalar(const Value &key, const std::string &formula_text, const Model &model,
                       const std::vector<Column> &columns) {
  std::set<std::string> offered = model.state_variables();
  for (const std::string &name : model.unknown_names())
    offered.insert(name);
  for (const std::string &name : model.elastic_names())
    offered.insert(name);
  for (const Column &column : columns)
    offered.insert(column_variable(column.name));
  Expression formula = key.formula_offering(formula_text, offered);
  const auto refuse_local = [&](const Expression &scalar, const std::string &cure) {
    for (const std::string &name : scalar.variables())
      if (name != "t" && name.find(' ') == std::string::npos)
        key.fail(text("`", name, "` varies from place to place, so ", cure));
  };
  refuse_local(formula, "it is not one number; put it inside mean(), at(), largest() or the like");
  for (const std::size_t k : functionals_in({formula}, *model.functionals)) {
    const Functional &functional = (*model.functionals)[k];
    for (const Expression &coordinate : functional.coordinates)
      refuse_local(coordinate, "it cannot be a coordinate in " + functional.function + "(); write a number");
    if (holds_rate(functional.formula))
      key.fail("cannot use rate(), which is only for a Source or a Current; measure `mu_NAME`, or take "
               "differences "
               "between the rows");
    for (const std::string &name : elastic_output_names())
      if (offered.count(name) == 0 &&
          (functional.formula.depends_on(name) || holds_gradient_of(functional.formula, name)))
        key.fail(text("cannot use `", name, "`, since there is no Elasticity/Stiffness"));
    for (const std::string &name : model.elastic_names())
      if (functional.formula.depends_on(column_variable(name)))
        key.fail(text("inside ", functional.function, "(), `", name,
                      "` could be the local value or the earlier column of that name; rename the column"));
    for (const char *name : {"noise", "data", "voronoi"})
      if (functional.formula.depends_on(name))
        key.fail(text("cannot use `", name, "`, which is only for an Initial condition"));
    if (offered.count("distance") == 0 && functional.formula.depends_on("distance"))
      key.fail("cannot use `distance`, which is only for Nucleation/Nucleus");
  }
  return formula;
}

/// The two points may each stand in brackets.
Vector read_coordinates(const Value &key, const std::string &name, const std::string &list) {
  std::string plain = list;
  std::replace(plain.begin(), plain.end(), '[', '(');
  std::replace(plain.begin(), plain.end(), ']', ')');
  std::vector<std::string_view> items = prm::split(plain, ',');
  const auto is_point = [](std::string_view item) {
    return item.size() > 2 && item.front() == '(' && item.back() == ')' &&
           prm::split(item.substr(1, item.size() - 2), ',').size() > 1;
  };
  if (items.size() == 2 && is_point(items[0]) && is_point(items[1])) {
    const std::vector<std::string_view> to = prm::split(items[1].substr(1, items[1].size() - 2), ',');
    items = prm::split(items[0].substr(1, items[0].size() - 2), ',');
    if (items.size() != to.size())
      key.fail(text("the two ends of `", name, "` differ in their number of coordinates"));
    items.insert(items.end(), to.begin(), to.end());
  }
  Vector coordinates;
  for (const std::string_view item : items)
    coordinates.push_back(key.formula(std::string(item), {}).constant_value().value_or(NAN));
  if (!all_finite(coordinates.data(), coordinates.size()))
    key.fail(text("the coordinates of `", name, "` must be numbers"));
  return coordinates;
}

} // namespace

MeasuringParameters::MeasuringParameters(Parameters &input, const Model &model,
                                         std::vector<Column> &columns) {
  values_key = input.get("Output", "Values", "",
                         "Measurements that add columns to the statistics, as in `name = formula; ...`. Each "
                         "may use `t`, earlier columns, and `integral`, `mean`, `largest`, `smallest`, `at`, "
                         "`front`, `volume`, `contour` and `count` of formulas.");
  lines_key = input.get("Output", "Lines", "",
                        "Segments, as in `name = from, to; ...`, each with the coordinates of two points. At "
                        "the output times, the fields along each are written to `lines/NAME.csv`.");
  stop_key = input.get("Time", "Stop when", "",
                       "A condition on `t` and the columns of the statistics. The run finishes as soon as it "
                       "holds, or else at End.");
  for (const auto &[name, list] : lines_key.assignments())
    lines.emplace_back(name, read_coordinates(lines_key, name, list));
  const std::vector<std::string> fields = model.unknown_names();
  const auto is_field = [&](const std::string &name) {
    return std::find(fields.begin(), fields.end(), name) != fields.end();
  };
  if (!lines.empty() && (is_field("time") || is_field("distance")))
    lines_key.fail("has the columns `time` and `distance`, so no field may have those names");

  Symbols &symbols = input.symbols();
  const auto add_symbol = [&](const std::string &name) {
    symbols.define(name, Expression::variable(column_variable(name)));
  };
  for (const Column &column : columns)
    if (column.kind == Column::integral || !symbols.contains(column.name))
      add_symbol(column.name);
  for (const auto &[name, formula] : values_key.assignments()) {
    const std::vector<std::string> taken = names_of(columns);
    if (is_reserved_name(name) || is_field(name) ||
        std::find(taken.begin(), taken.end(), name) != taken.end()) {
      values_key.fail(text(
          "`", name, "` is already the name of a field, a built-in value or another column; choose another"));
      continue;
    }
    columns.push_back({name, nullptr, Column::integral});
    values.emplace_back(name, read_scalar(values_key, formula, model, columns));
    add_symbol(name);
  }

  if (!stop_key.given() || stop_key.is("never") || stop_key.is("none") || values_key.failed())
    return;
  stop_condition = read_scalar(stop_key, stop_key.text(), model, columns);
  if (!is_condition(*stop_condition))
    stop_key.fail("is not a condition; compare a column with a number, as in `free_energy < 10`");
}

void MeasuringParameters::check_against(const Model &model, const Domain &domain) const {
  const std::vector<Expression> all = formulas();
  for (std::size_t f = 0; f < all.size(); ++f)
    for (const std::size_t k : functionals_in({all[f]}, *model.functionals))
      if (const std::string refusal = refusal_of((*model.functionals)[k], domain); !refusal.empty())
        (f < values.size() ? values_key : stop_key).fail(refusal);
  for (const auto &[name, coordinates] : lines)
    if (const std::string refusal = refusal_of_segment(coordinates, domain); !refusal.empty())
      lines_key.fail(text("`", name, "` ", refusal));
}

std::vector<Expression> MeasuringParameters::formulas() const {
  std::vector<Expression> all;
  for (const auto &[name, formula] : values)
    all.push_back(formula);
  if (stop_condition)
    all.push_back(*stop_condition);
  return all;
}

std::vector<std::string> MeasuringParameters::line_names() const {
  std::vector<std::string> names;
  for (const auto &[name, coordinates] : lines)
    names.push_back(name);
  return names;
}

std::vector<Segment> MeasuringParameters::segments() const {
  std::vector<Segment> all;
  for (const auto &[name, coordinates] : lines)
    all.push_back(Segment::between_points(coordinates));
  return all;
}

} // namespace phasefield
