#include <phasefield/model/field_reader.h>

#include <phasefield/base/text.h>
#include <phasefield/model/elasticity.h>
#include <phasefield/model/gradients.h>
#include <phasefield/model/operands.h>

#include <algorithm>

namespace phasefield {
namespace {

using Names = std::set<std::string>;

/// Reads the keys of one `Field` section.
class FieldReader {
public:
  FieldReader(Parameters &input, Model &model, std::size_t number)
      : input(input), model(model), number(number), field(model.fields[number]) {}

  void read_equation(bool may_be_unused) {
    const Value equation =
        get("Equation", may_be_unused ? "diffusion" : "",
            "The field's law, which is `Allen-Cahn`, `Cahn-Hilliard`, `diffusion` or `steady`.")
            .required();
    is_unused = may_be_unused && !equation.given();
    field.equation = static_cast<Equation>(equation.choice({equation_names.begin(), equation_names.end()}));
    is_known = !equation.failed();
  }

  void read_gradient_flow() {
    field.mobility_key =
        get_if(field.follows_energy(), "Mobility", "1",
               "The mobility M of an Allen-Cahn or Cahn-Hilliard field, which must not be negative. Like "
               "every coefficient, it may depend on the fields, their gradients, position and time.",
               "is for Allen-Cahn and Cahn-Hilliard fields; this one takes a Diffusivity");
    field.mobility = coefficient(field.mobility_key);
    if (field.mobility.constant_value().value_or(0) < 0)
      field.mobility_key.fail("must not be negative");

    const bool needs_default = field.follows_energy() && !holds_gradient_of(model.energy, field.name);
    field.gradient_key = get("Gradient coefficient", needs_default ? "1" : "0",
                             "The coefficient kappa, which adds kappa |grad u|^2 / 2 to the free energy. The "
                             "default is 0 if the Free energy holds the field's gradient, and for diffusion "
                             "and steady fields. Set 0 for a Cahn-Hilliard field that only diffuses.");
    field.gradient_coefficient = coefficient(field.gradient_key);
    if (field.gradient_coefficient.constant_value().value_or(0) < 0)
      field.gradient_key.fail("must be at least 0");

    field.cross_mobility_key =
        get_if(field.equation == Equation::cahn_hilliard, "Cross mobility", "",
               "The mobility by which each of two Cahn-Hilliard fields follows the other's chemical "
               "potential. Give it with one of the two, as in `other = formula; ...`.",
               "is only for Cahn-Hilliard fields");
    read_cross_mobilities();
    field.has_fixed_integral =
        get_if(field.equation == Equation::allen_cahn, "Conserve", "false",
               "Whether an Allen-Cahn field keeps its integral. A uniform multiplier is then taken off its "
               "chemical potential.",
               "is for Allen-Cahn fields; a Cahn-Hilliard or diffusion field keeps its mass by itself")
            .boolean();
    if (field.has_fixed_integral && field.mobility.is_zero() && !field.mobility_key.failed())
      field.mobility_key.fail("is 0, so no multiplier can keep the integral; remove Conserve");
  }

  void read_transport() {
    field.capacity_key =
        get_if(field.equation == Equation::diffusion, "Capacity", "1",
               "The capacity C of a diffusion field, which multiplies its time derivative. It must be "
               "positive, and is 1 if not set.",
               field.is_steady() ? "is for diffusion fields; a steady field has no time derivative"
                                 : "is for diffusion fields; divide the Mobility and the Source by it");
    if (field.equation == Equation::diffusion)
      field.capacity = coefficient(field.capacity_key);
    if (field.capacity.constant_value().value_or(1) <= 0)
      field.capacity_key.fail(
          "must be positive; for a field without a time derivative, set Equation = steady");

    field.diffusivity_key = get_if(
        !field.follows_energy(), "Diffusivity", is_unused ? "0" : "1",
        "The diffusivity D of a diffusion or steady field, which is 1 if not set. It must not be negative, "
        "and that of a steady field must not be 0.",
        field.equation == Equation::cahn_hilliard
            ? "is for diffusion and steady fields; set Mobility, which times f'' is the diffusivity of this "
              "one"
            : "is for diffusion and steady fields; this one takes a Mobility and a Gradient coefficient");
    field.diffusivity = coefficient(field.diffusivity_key);
    if (const double value = field.diffusivity.constant_value().value_or(1);
        value < 0 || (value == 0 && field.is_steady()))
      field.diffusivity_key.fail(field.is_steady() ? "must be positive" : "must not be negative");

    field.current_key = get("Current", "0",
                            "A flux J of your own, with one formula for each direction. Its divergence is "
                            "taken off the field's rate of change. It may use `rate`.");
    for (const std::string &component : field.current_key.list())
      field.current.push_back(field.current_key.formula(component, with_rates()));
    if (std::all_of(field.current.begin(), field.current.end(), std::mem_fn(&Expression::is_zero)))
      field.current.clear();
  }

  void read_start() {
    field.initial_key =
        get("Initial condition", is_unused ? "0" : "",
            "Required unless the field is steady or has an Exact solution. It gives the field at t = 0, as a "
            "formula of position. It may use `data`, `voronoi`, `random_field(length)` and `noise`, which is "
            "a random number in [-1, 1] at each node. For a steady field it is only a first guess.");
    field.data_key =
        get("Initial data", "",
            "A file whose value the Initial condition may use as `data`. It may be a PNG or TIFF picture, a "
            "TIFF stack, a .npy array, a CSV matrix, a .vti image, or a .vtu or .pvtu snapshot.");
    field.exact_key =
        get("Exact solution", "",
            "A known solution, as a formula of position and time. It adds the L2 error to the statistics.");
    if (field.exact_key.given())
      field.exact_solution = formula(field.exact_key, position_and_time);
    if (!field.initial_key.empty())
      field.initial_condition = formula(field.initial_key, starting_variables());
    else if (field.exact_solution)
      field.initial_condition = *field.exact_solution;
    else if (!field.is_steady() || field.data_key.given())
      field.initial_key.fail(field.data_key.given() ? "is required; set it to `data`, or to a formula of that"
                                                    : "is required, unless there is an Exact solution");
    if (field.data_key.given())
      field.initial_data = field.data_key.input_path();
    const bool uses_data = field.initial_condition.depends_on("data");
    if (uses_data && !field.data_key.given())
      field.initial_key.fail("uses `data`; name its file in Initial data");
    if (!uses_data && field.data_key.given() && !field.initial_key.failed())
      field.data_key.fail("is not used; write `data` in Initial condition");
    if (field.initial_condition.depends_on("voronoi") && !model.grains.has_pattern())
      field.initial_key.fail("uses `voronoi`; set Model/Voronoi grains or Model/Grain map");
  }

  void read_source() {
    field.source_key =
        get("Source", "0",
            "The source s, a formula of position, time, the fields and their gradients. It may use `rate`, "
            "`mean` and `integral`. The word `manufactured` derives it from the exact solutions.");
    field.has_manufactured_source = field.source_key.is("manufactured");
    if (field.has_manufactured_source || field.source_key.empty())
      return;
    Names allowed = with_rates();
    const Expression source = field.source_key.formula_offering(field.source_key.text(), allowed);
    std::vector<Expression> parts{source};
    for (const std::size_t k : functionals_in({source}, *model.functionals))
      if (const Functional &call = (*model.functionals)[k];
          call.kind == Functional::mean || call.kind == Functional::integral) {
        allowed.insert(call.variable);
        parts.push_back(call.formula);
      }
    for (const Expression &part : parts)
      field.source_key.restrict_variables(part, allowed);
    if (field.source_key.failed())
      return;
    field.source = source;
    const Expression own = source.derivative(variable_name(field.name, Operand::rate));
    if (field.is_steady() && !own.is_zero())
      field.source_key.fail(text("holds rate(", field.name, "), so the field is not steady; set Equation = ",
                                 "diffusion, with that term's factor as the Capacity"));
  }

  void read_boundaries() {
    field.dirichlet = read_boundary_data(
        get("Dirichlet", "",
            "The field's values on walls, as in `left, right: 1; top: cos(t)`. No mass of a Cahn-Hilliard "
            "field passes such a wall, unless it also has a Flux or a Reservoir."),
        position_and_time);
    field.reservoir =
        read_boundary_data(get_if(field.equation == Equation::cahn_hilliard, "Reservoir", "",
                                  "The chemical potential of a Cahn-Hilliard field on walls, in the form of "
                                  "Dirichlet. Mass passes those walls freely.",
                                  "is for Cahn-Hilliard fields; use Dirichlet to hold this one at a value"),
                           position_and_time);
    field.flux = read_boundary_data(
        get("Flux", "",
            "The inward flux through walls, in the form of Dirichlet. It may depend on the fields."),
        model.state_variables());
  }

  /// For a field that follows the energy, though that lacks its gradient.
  void check_without_gradient_energy() const {
    if (field.equation == Equation::allen_cahn)
      return field.gradient_key.fail(
          "must be positive for an Allen-Cahn field; for a field that only reacts, "
          "set Equation = diffusion with Diffusivity = 0");
    const bool is_strained = model.elasticity && model.elasticity->depends_on(field.name);
    if (!field.mobility.is_zero() && field.current.empty() && !is_strained &&
        model.energy_density().derivative(field.name).derivative(field.name).is_zero())
      return field.gradient_key.fail(text(
          "is 0, and the Free energy is linear in `", field.name,
          "` or does not hold it, so nothing makes it diffuse; make this positive, or add a term such as ",
          field.name, "^2 / 2 for plain diffusion"));
    if (field.dirichlet.key.given())
      return field.dirichlet.key.fail(
          "cannot hold a field whose Gradient coefficient is 0 without letting "
          "mass pass; use Reservoir, with the slope of the free energy at that value");
    for (const BoundaryData::Entry &entry : model.wall_energy.entries)
      if (entry.formula.depends_on(field.name))
        model.wall_energy.key.fail(
            text("cannot depend on `", field.name, "`, whose Gradient coefficient is 0"));
  }

private:
  Value get(const std::string &key, const std::string &default_text, const std::string &documentation) {
    return input.get("Field " + field.name, key, default_text, documentation);
  }

  /// For a key that only some equations have. The others give it no default, and refuse a value.
  Value get_if(bool applies, const std::string &key, const std::string &default_text,
               const std::string &documentation, const std::string &refusal) {
    Value value = get(key, applies ? default_text : "", documentation);
    if (!applies && is_known && value.given())
      value.fail(refusal);
    return value;
  }

  static Expression formula(const Value &key, const Names &allowed) {
    return key.empty() ? Expression() : key.formula(key.text(), allowed);
  }
  Expression coefficient(const Value &key) const {
    return with_unit_normals(formula(key, model.coefficient_variables()));
  }
  Names with_rates() const {
    Names names = model.coefficient_variables();
    for (const Field &each : model.fields)
      names.insert(variable_name(each.name, Operand::rate));
    return names;
  }

  void read_cross_mobilities() {
    const Value &key = field.cross_mobility_key;
    const std::vector<std::string> names = model.field_names();
    for (const auto &[name, typed] : key.assignments()) {
      const std::size_t other = std::find(names.begin(), names.end(), name) - names.begin();
      const Expression mobility = with_unit_normals(key.formula(typed, model.coefficient_variables()));
      if (other == names.size())
        key.fail(text("`", name, "` is not a field; the fields are ", joined(names)));
      else if (other == number)
        key.fail(text("`", name, "` is this field itself; set its own in Mobility"));
      else if (!field.cross_mobilities.emplace(other, mobility).second)
        key.fail(
            text("`", name, "` already has one with `", field.name, "`; it is symmetric, so give it once"));
      else
        model.fields[other].cross_mobilities.emplace(number, mobility);
    }
  }

  const Names position_and_time{"x", "y", "z", "t"};
  Parameters &input;
  Model &model;
  std::size_t number;
  Field &field;
  bool is_known = false;
  bool is_unused = false;
};

} // namespace

BoundaryData read_boundary_data(const Value &key, const Names &allowed) {
  BoundaryData data{{}, key};
  for (const auto &[names, formula] : key.boundary_entries())
    data.entries.push_back({names, key.formula(formula, allowed)});
  return data;
}

void read_fields(Parameters &input, Model &model, bool may_be_unused) {
  std::vector<FieldReader> readers;
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    FieldReader &reader = readers.emplace_back(input, model, f);
    reader.read_equation(may_be_unused);
    reader.read_gradient_flow();
    reader.read_transport();
    reader.read_start();
    reader.read_source();
    reader.read_boundaries();
  }
  if (!model.elasticity &&
      std::any_of(model.fields.begin(), model.fields.end(), std::mem_fn(&Field::follows_energy)))
    model.energy_key.required();

  const Expression density = model.energy_density();
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    Field &field = model.fields[f];
    for (int d = 0; d < 3; ++d)
      field.has_gradient_energy =
          field.has_gradient_energy ||
          holds_gradient_of(density.derivative(variable_name(field.name, gradient_operand(d))), field.name);
    if (input.has_errors())
      continue;
    if (field.follows_energy() && !field.has_gradient_energy)
      readers[f].check_without_gradient_energy();
    for (const auto &[other, mobility] : field.cross_mobilities)
      if (model.fields[other].equation != Equation::cahn_hilliard)
        field.cross_mobility_key.fail(text("`", model.fields[other].name, "` is not a Cahn-Hilliard field; ",
                                           "couple the two by a Current"));
  }
}

} // namespace phasefield
