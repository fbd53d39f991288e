#include <phasefield/model/model.h>

#include <phasefield/base/text.h>
#include <phasefield/formula/graph.h>
#include <phasefield/model/data_files.h>
#include <phasefield/model/elasticity.h>
#include <phasefield/model/field_reader.h>
#include <phasefield/model/gradients.h>
#include <phasefield/model/operands.h>
#include <phasefield/model/random_field.h>

#include <algorithm>

namespace phasefield {
namespace {

using Names = std::set<std::string>;

std::vector<std::string> read_field_names(const Value &key) {
  std::vector<std::string> names;
  for (const std::string &name : key.names())
    if (!is_identifier(name))
      key.fail(text("`", name, "` is not a name; use letters, digits and _, and separate names with commas"));
    else if (is_reserved_name(name))
      key.fail(text("`", name, "` already has a meaning in formulas; choose another name"));
    else if (std::find(names.begin(), names.end(), name) != names.end())
      key.fail(text("`", name, "` is listed twice"));
    else if (names.size() == max_fields)
      key.fail(text("lists more than the limit of ", max_fields, " fields"));
    else
      names.push_back(name);
  for (const std::string &name : names)
    if (std::find(names.begin(), names.end(), "mu_" + name) != names.end())
      key.fail(text("`mu_", name, "` is the chemical potential of `", name, "`; choose another name"));
  if (names.empty())
    key.fail("needs at least one name");
  return names;
}

std::vector<std::string> elastic_names_beside(const std::vector<std::string> &unknowns) {
  std::vector<std::string> names;
  for (const std::string &name : elastic_output_names())
    if (std::find(unknowns.begin(), unknowns.end(), name) == unknowns.end())
      names.push_back(name);
  return names;
}

/// They exist without elasticity too, so that their use gets a helpful message.
void define_elastic_outputs(Symbols &symbols, const std::vector<std::string> &names) {
  for (const std::string &name : names) {
    symbols.add_built_in_variable(name);
    symbols.describe_variable(name, text("`", name,
                                         "`: it needs Elasticity/Stiffness, and is only for the "
                                         "Values, Integrals and Derived of Output"));
    for (int d = 0; d < 3; ++d)
      symbols.describe_variable(variable_name(name, gradient_operand(d)),
                                text("the gradient of `", name, "`: it is only for Output/Values"));
  }
}

} // namespace

const Names &starting_variables() {
  static const Names names{"x", "y", "z", "t", "noise", "data", "voronoi"};
  return names;
}

bool is_reserved_name(const std::string &name) {
  return is_built_in_name(name) || starting_variables().count(name) > 0;
}

Model::Model(Parameters &input) {
  Symbols &symbols = input.symbols();
  for (const std::string &name : starting_variables())
    symbols.add_variable(name);
  // The seed may use definitions, and they may use random fields.
  const auto shared_seed = std::make_shared<std::uint64_t>();
  RandomField::define_in(symbols, shared_seed, extent);
  const Value fields_key =
      input.get("Model", "Fields", "phi",
                "The names of the fields, or ranges such as `g1..g12`, separated by commas. Each field has a "
                "section `Field NAME`, or shares one such as `Field g1..g12`.");
  for (const std::string &name : read_field_names(fields_key)) {
    fields.emplace_back().name = name;
    symbols.add_variable(name);
    symbols.add_variable(fields.back().potential_name());
  }
  input.share_sections("Field", field_names(), fields_key);
  files = std::make_shared<DataFiles>(input);
  std::vector<std::string> differentiable = unknown_names();
  const std::vector<std::string> elastic = elastic_names_beside(differentiable);
  differentiable.insert(differentiable.end(), elastic.begin(), elastic.end());
  define_gradients(symbols, differentiable);
  define_elastic_outputs(symbols, elastic);
  define_functionals(symbols, functionals);
  if (!symbols.contains("distance")) {
    symbols.add_built_in_variable("distance");
    symbols.describe_variable("distance", "`distance`: it is only for Nucleation/Nucleus");
  }
  definitions_key = input.get("Model", "Definitions", "",
                              "Your own constants and formulas, as in `name = formula; ...`, or with "
                              "arguments `name(a, b) = formula`. Each may use earlier ones, the fields, "
                              "position and time. Every other formula may use them.");
  definitions_key.define_symbols(is_reserved_name);
  energy_key = input.get(
      "Model", "Free energy", "",
      "The density f of the free energy. It is a formula of the fields, and may use their gradients, "
      "position and time. It may be left out with Elasticity, or with diffusion and steady fields alone.");
  if (!energy_key.empty())
    energy = with_unit_normals(energy_key.formula(energy_key.text(), coefficient_variables()));
  wall_energy =
      read_boundary_data(input.get("Model", "Wall energy", "",
                                   "The energy w for each unit of a wall's area, which sets the contact "
                                   "angle. Its form is `left, right: formula; top: formula`."),
                         state_variables());
  seed = input
             .get("Model", "Seed", "1",
                  "The seed of all random numbers, for `noise`, `random_field`, `voronoi` and nucleation. "
                  "Another seed gives another pattern.")
             .integer(0, 1LL << 53);
  *shared_seed = seed;
  grains = GrainParameters(input, field_names());

  elasticity = Elasticity::read(input, *this);
  read_fields(input, *this, elasticity && !fields_key.given() && !energy_key.given());
  files->check_energies(*this);
  grains.check_pattern(input, *this);
}

std::vector<std::string> Model::field_names() const {
  std::vector<std::string> names;
  names.reserve(fields.size());
  for (const Field &field : fields)
    names.push_back(field.name);
  return names;
}

std::vector<std::string> Model::unknown_names() const {
  std::vector<std::string> names = field_names();
  for (const Field &field : fields)
    names.push_back(field.potential_name());
  return names;
}

std::vector<std::string> Model::elastic_names() const {
  return elasticity ? elastic_names_beside(unknown_names()) : std::vector<std::string>();
}

Names Model::state_variables() const {
  Names names{"x", "y", "z", "t"};
  for (const Field &field : fields)
    names.insert(field.name);
  return names;
}

Names Model::coefficient_variables() const {
  Names names = state_variables();
  for (const Field &field : fields)
    for (int d = 0; d < 3; ++d)
      names.insert(variable_name(field.name, gradient_operand(d)));
  return names;
}

Expression Model::in_domain(const Expression &formula) const {
  return without_directions_from(n_coordinates(), formula, field_names());
}

Expression Model::energy_density() const {
  Expression density = energy;
  for (const Field &field : fields) {
    Expression square;
    for (int d = 0; d < 3; ++d)
      square = square + pow(Expression::variable(variable_name(field.name, gradient_operand(d))), 2);
    density = density + field.gradient_coefficient / 2 * square;
  }
  return in_domain(density);
}

Expression Model::bulk_energy() const {
  return without_directions_from(0, energy, field_names());
}

Expression Model::gradient_stiffness(std::size_t field, std::size_t other) const {
  const Expression density = energy_density();
  const auto along = [&](int d) {
    return at_rest(density.derivative(variable_name(fields[field].name, gradient_operand(d)))
                       .derivative(variable_name(fields[other].name, gradient_operand(d))),
                   field_names(), d);
  };
  Expression least = along(0);
  for (int d = 1; d < n_coordinates() && field == other; ++d)
    least = graph::apply(graph::Operation::min, {least, along(d)});
  return least;
}

Functionals Model::source_means() const {
  std::vector<Expression> sources;
  sources.reserve(fields.size());
  for (const Field &field : fields)
    sources.push_back(field.source);
  Functionals means;
  for (const std::size_t k : functionals_in(sources, *functionals)) {
    means.push_back((*functionals)[k]);
    means.back().formula = in_domain(means.back().formula);
  }
  return means;
}

bool Model::holds_rate_of(const Field &field, const Field &other) const {
  std::vector<Expression> formulas = field.current;
  formulas.push_back(field.source);
  for (const std::size_t k : functionals_in({field.source}, *functionals))
    formulas.push_back((*functionals)[k].formula);
  return std::any_of(formulas.begin(), formulas.end(), [&](const Expression &formula) {
    return formula.depends_on(variable_name(other.name, Operand::rate));
  });
}

Expression Field::diffusivity_in_current(const Field &other) const {
  Expression sum;
  for (std::size_t d = 0; d < current.size(); ++d)
    sum = sum - map_orientations(current[d], [](const Expression &) { return Expression(); })
                        .derivative(variable_name(other.name, gradient_operand(static_cast<int>(d)))) /
                    static_cast<double>(current.size());
  return sum;
}

bool Field::is_fixed() const {
  return !is_steady() && mobility.is_zero() && cross_mobilities.empty() && diffusivity.is_zero() &&
         current.empty() && source.is_zero() && !has_manufactured_source && flux.entries.empty() &&
         reservoir.entries.empty();
}

std::vector<Expression> Field::coefficients() const {
  std::vector<Expression> all{mobility, gradient_coefficient, capacity, diffusivity};
  all.insert(all.end(), current.begin(), current.end());
  for (const auto &[other, formula] : cross_mobilities)
    all.push_back(formula);
  return all;
}

std::vector<Expression> Model::formulas() const {
  std::vector<Expression> all{energy};
  const auto add = [&](const BoundaryData &data) {
    for (const BoundaryData::Entry &entry : data.entries)
      all.push_back(entry.formula);
  };
  add(wall_energy);
  for (const Field &field : fields) {
    const std::vector<Expression> coefficients = field.coefficients();
    all.insert(all.end(), coefficients.begin(), coefficients.end());
    all.push_back(field.has_manufactured_source ? field.exact_solution.value_or(0) : field.source);
    add(field.dirichlet);
    add(field.reservoir);
    add(field.flux);
  }
  for (const Functional &mean : source_means())
    all.push_back(mean.formula);
  if (elasticity)
    for (const Expression &formula : elasticity->formulas())
      all.push_back(formula);
  return all;
}

bool Model::is_static() const {
  if (!elasticity || !std::all_of(fields.begin(), fields.end(), std::mem_fn(&Field::is_fixed)))
    return false;
  const std::vector<Expression> all = formulas();
  return std::none_of(all.begin(), all.end(),
                      [](const Expression &formula) { return formula.depends_on("t"); });
}

bool Model::has_bounded_domain() const {
  // The root in a normal has no edge.
  bool is_bounded = map_orientations(energy_density(), [](const Expression &) {
                      return Expression::variable("orientation");
                    }).has_bounded_domain();
  for (const BoundaryData::Entry &entry : wall_energy.entries)
    is_bounded = is_bounded || entry.formula.has_bounded_domain();
  return is_bounded;
}

} // namespace phasefield
