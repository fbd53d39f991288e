#include <phasefield/model/model.h>

#include <phasefield/base/text.h>
#include <phasefield/model/data_files.h>
#include <phasefield/model/gradients.h>
#include <phasefield/model/random_field.h>

#include <algorithm>

namespace phasefield {
namespace {

using Names = std::set<std::string>;

const Names &position_and_time() {
  static const Names names{"x", "y", "z", "t"};
  return names;
}

const Names &starting_variables() {
  static const Names names{"x", "y", "z", "t", "noise", "data", "voronoi"};
  return names;
}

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

BoundaryData read_boundary_data(const Value &key, const Names &allowed) {
  BoundaryData data{{}, key};
  for (const auto &[names, formula] : key.boundary_entries())
    data.entries.push_back({names, key.formula(formula, allowed)});
  return data;
}

/// Reads the keys of one `Field` section.
class FieldReader {
public:
  FieldReader(Parameters &input, const Model &model, Field &field)
      : input(input), model(model), field(field) {}

  void read_equation() {
    const Value equation = get("Equation", "", "Allen-Cahn or Cahn-Hilliard.").required();
    field.equation = static_cast<Equation>(equation.choice({equation_names.begin(), equation_names.end()}));
    is_known = !equation.failed();

    field.mobility_key = get(
        "Mobility", "1", "M, which must not be negative. It may depend on the fields, position and time.");
    field.mobility = formula(field.mobility_key, model.state_variables());
    if (field.mobility.constant_value().value_or(0) < 0)
      field.mobility_key.fail("must not be negative");

    const Value kappa = get("Gradient coefficient", "1",
                            "kappa, a positive constant; 0 for a Cahn-Hilliard field that only diffuses.");
    field.gradient_key = kappa;
    field.gradient_coefficient = kappa.at_least(0);
    if (field.gradient_coefficient == 0 && field.equation == Equation::allen_cahn && is_known)
      kappa.fail("must be positive for an Allen-Cahn field");
    if (field.gradient_coefficient == 0 && !input.has_errors() && !field.mobility.is_zero() &&
        model.energy.derivative(field.name).derivative(field.name).is_zero())
      kappa.fail(text("is 0, and the Free energy is linear in `", field.name,
                      "` or does not hold it, so nothing makes it diffuse; make this "
                      "positive, or add a term such as ",
                      field.name, "^2 / 2 for plain diffusion"));
  }

  void read_start() {
    field.initial_key =
        get("Initial condition", "",
            "A formula of position, which may use `data`, `voronoi`, and `noise`: a random number in "
            "[-1, 1] at each node. Unlike that, `random_field(length)` is the same on every mesh. Required "
            "unless there is an exact solution.");
    field.data_key = get(
        "Initial data", "",
        "A file whose value at a point is `data`: a PNG or TIFF picture, a TIFF stack, a .npy array, a CSV "
        "matrix, a .vti image, or a .vtu or .pvtu snapshot.");
    field.exact_key =
        get("Exact solution", "", "A formula of position and time. It adds the L2 error to the statistics.");
    if (field.exact_key.given())
      field.exact_solution = formula(field.exact_key, position_and_time());
    if (field.initial_key.given())
      field.initial_condition = formula(field.initial_key, starting_variables());
    else if (field.exact_solution)
      field.initial_condition = *field.exact_solution;
    else
      field.initial_key.fail(field.data_key.given() ? "is required; set it to `data`, or to a formula of that"
                                                    : "is required, unless there is an Exact solution");
    if (field.data_key.given())
      field.initial_data = field.data_key.input_path();
    const bool uses_data = field.initial_condition.depends_on("data");
    if (uses_data && !field.data_key.given())
      field.initial_key.fail("uses `data`; name its file in Initial data");
    if (!uses_data && field.data_key.given() && !field.initial_key.failed())
      field.data_key.fail("is not used; write `data` in Initial condition");
    if (field.initial_condition.depends_on("voronoi") && model.n_voronoi_grains == 0)
      field.initial_key.fail("uses `voronoi`; set Model/Voronoi grains");
  }

  void read_forcing() {
    field.source_key =
        get("Source", "0",
            "s, a formula of position, time and the fields; or `manufactured`, to derive it from "
            "the exact solutions.");
    field.has_manufactured_source = field.source_key.is("manufactured");
    if (!field.has_manufactured_source)
      field.source = formula(field.source_key, model.state_variables());
    field.dirichlet = read_boundary_data(
        get("Dirichlet", "",
            "Values on walls, as in `left, right: 1; top: cos(t)`. No mass of a Cahn-Hilliard field passes "
            "such a wall, unless it also has a Flux or a Reservoir."),
        position_and_time());
    if (field.gradient_coefficient == 0 && field.dirichlet.key.given() && !input.has_errors())
      field.dirichlet.key.fail("cannot hold a field whose Gradient coefficient is 0 without letting mass "
                               "pass; use Reservoir, with the slope of the free energy at that value");
    field.reservoir = read_boundary_data(
        get("Reservoir", "",
            "For a Cahn-Hilliard field: the chemical potential on walls, in the form of Dirichlet. Mass "
            "passes them freely."),
        position_and_time());
    if (field.equation != Equation::cahn_hilliard && field.reservoir.key.given() && is_known)
      field.reservoir.key.fail("is for Cahn-Hilliard fields; use Dirichlet to hold this one at a value");
    field.flux = read_boundary_data(
        get("Flux", "",
            "The inward flux through walls, in the form of Dirichlet. It may depend on the fields."),
        model.state_variables());
  }

private:
  Value get(const std::string &key, const std::string &default_text, const std::string &documentation) {
    return input.get("Field " + field.name, key, default_text, documentation);
  }
  static Expression formula(const Value &key, const Names &allowed) {
    return key.empty() ? Expression() : key.formula(key.text(), allowed);
  }

  Parameters &input;
  const Model &model;
  Field &field;
  bool is_known = false;
};

} // namespace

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
  const Value fields_key = input.get(
      "Model", "Fields", "phi",
      "Names, or ranges such as `g1..g12`, separated by commas. Each field has a section `Field NAME`, "
      "or shares one such as `Field g1..g12`.");
  for (const std::string &name : read_field_names(fields_key)) {
    fields.emplace_back().name = name;
    symbols.add_variable(name);
    symbols.add_variable(fields.back().potential_name());
  }
  input.share_sections("Field", field_names(), fields_key);
  files = std::make_shared<DataFiles>(input);
  define_gradients(symbols, unknown_names());
  define_functionals(symbols, functionals);
  definitions_key =
      input.get("Model", "Definitions", "",
                "`name = formula; ...`, or with arguments `name(a, b) = formula`. Each may use earlier ones, "
                "the fields, position and time, and every formula may use them.");
  definitions_key.define_symbols(is_reserved_name);
  energy_key = input
                   .get("Model", "Free energy", "",
                        "The density f, a formula of the fields, and perhaps of position and time.")
                   .required();
  if (!energy_key.empty())
    energy = energy_key.formula(energy_key.text(), state_variables());
  wall_energy =
      read_boundary_data(input.get("Model", "Wall energy", "",
                                   "The density w on walls, as in `left, right: formula; top: formula`."),
                         state_variables());
  files->check_energies(*this);
  seed = input.get("Model", "Seed", "1", "For `noise`, `random_field` and `voronoi`.").integer(0, 1LL << 53);
  *shared_seed = seed;
  const Value grains =
      input.get("Model", "Voronoi grains", "0",
                "The number of seeded grains, which the fields that use `voronoi` share out. "
                "`voronoi` is the distance to the edge of a field's own grains, positive inside them.");
  n_voronoi_grains = grains.integer(0, 10'000);

  std::size_t n_grain_fields = 0;
  for (Field &field : fields) {
    FieldReader reader(input, *this, field);
    reader.read_equation();
    reader.read_start();
    reader.read_forcing();
    n_grain_fields += field.initial_condition.depends_on("voronoi");
    for (const BoundaryData::Entry &entry : wall_energy.entries)
      if (field.gradient_coefficient == 0 && entry.formula.depends_on(field.name) && !input.has_errors())
        wall_energy.key.fail(text("cannot depend on `", field.name, "`, whose Gradient coefficient is 0"));
  }
  if (n_voronoi_grains > 0 && !input.has_errors() &&
      (n_grain_fields < 2 || n_grain_fields > n_voronoi_grains))
    grains.fail(
        text("needs from 2 fields to one a grain with `voronoi` in their Initial condition, and there are ",
             n_grain_fields));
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

Names Model::state_variables() const {
  Names names = position_and_time();
  for (const Field &field : fields)
    names.insert(field.name);
  return names;
}

std::vector<Expression> Model::formulas() const {
  std::vector<Expression> all{energy};
  const auto add = [&](const BoundaryData &data) {
    for (const BoundaryData::Entry &entry : data.entries)
      all.push_back(entry.formula);
  };
  add(wall_energy);
  for (const Field &field : fields) {
    all.insert(all.end(), {field.mobility,
                           field.has_manufactured_source ? field.exact_solution.value_or(0) : field.source});
    add(field.dirichlet);
    add(field.reservoir);
    add(field.flux);
  }
  return all;
}

bool Model::has_bounded_domain() const {
  bool is_bounded = energy.has_bounded_domain();
  for (const BoundaryData::Entry &entry : wall_energy.entries)
    is_bounded = is_bounded || entry.formula.has_bounded_domain();
  return is_bounded;
}

} // namespace phasefield
