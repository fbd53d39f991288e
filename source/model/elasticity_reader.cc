// Reads the `Elasticity` section, as far as that needs no domain.

#include <phasefield/model/elasticity.h>

#include <phasefield/base/text.h>
#include <phasefield/input/text.h>

#include <algorithm>

namespace phasefield {
namespace {

using Names = std::set<std::string>;
using Entries = std::map<std::string, Expression>;

const Names &position_and_time() {
  static const Names names{"x", "y", "z", "t"};
  return names;
}

/// `name = formula; ...`, by the `standard_name` of each. That is empty for a name that has no meaning.
Entries read_entries(const Value &key, const Names &allowed, std::string (*standard_name)(std::string),
                     const std::string &cure) {
  Entries entries;
  for (const auto &[typed, formula] : key.assignments()) {
    const Expression value = key.formula(formula, allowed);
    if (const std::string name = standard_name(prm::fold(typed)); name.empty())
      key.fail(text("has no entry `", typed, "`; ", cure));
    else if (!entries.emplace(name, value).second)
      key.fail(text("`", typed,
                    "` is given twice, perhaps by its mirror image; it is symmetric, so give it "
                    "once"));
  }
  return entries;
}

std::string tensor_component(std::string name) {
  std::sort(name.begin(), name.end());
  return std::count(voigt_names.begin(), voigt_names.end(), name) > 0 ? name : "";
}

std::string stiffness_entry(std::string name) {
  const auto is_index = [](char digit) { return digit >= '1' && digit <= '6'; };
  if (name.size() != 3 || name[0] != 'c' || !is_index(name[1]) || !is_index(name[2]))
    return name == "e" || name == "nu" ? name : "";
  std::sort(name.begin() + 1, name.end());
  return name;
}

Voigt read_tensor(const Value &key, const Names &allowed) {
  Entries entries =
      read_entries(key, allowed, tensor_component, "its components are xx, yy, zz, xy, yz and xz");
  Voigt tensor;
  for (std::size_t k = 0; k < tensor.size(); ++k)
    tensor[k] = entries[voigt_names[k]];
  return tensor;
}

VoigtMatrix cubic_stiffness(const Expression &c11, const Expression &c12, const Expression &c44) {
  VoigtMatrix stiffness;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j)
      stiffness[i][j] = i == j ? c11 : c12;
    stiffness[i + 3][i + 3] = c44;
  }
  return stiffness;
}

VoigtMatrix isotropic_stiffness(const Value &key, const Entries &entries) {
  if (entries.size() != 2 || entries.count("e") + entries.count("nu") != 2) {
    key.fail("takes either both E and nu, or Voigt entries such as C11");
    return {};
  }
  const Expression &young = entries.at("e");
  const Expression &poisson = entries.at("nu");
  if (const double nu = poisson.constant_value().value_or(0); nu <= -1 || nu >= 0.5)
    key.fail("is not positive definite and finite; nu must be above -1 and below 0.5");
  if (young.constant_value().value_or(1) <= 0)
    key.fail("is not positive definite; E must be positive");
  const Expression shear = young * (0.5 / (1 + poisson));
  const Expression lambda = young * (poisson / ((1 + poisson) * (1 - 2 * poisson)));
  return cubic_stiffness(lambda + 2 * shear, lambda, shear);
}

void read_stiffness(const Names &allowed, Elasticity &elasticity) {
  const Value &key = elasticity.stiffness_key;
  Entries entries = read_entries(key, allowed, stiffness_entry,
                                 "write `E = ..; nu = ..`, or Voigt entries from C11 to C66");
  elasticity.is_cubic =
      entries.size() == 3 && entries.count("c11") + entries.count("c12") + entries.count("c44") == 3;
  if (entries.count("e") + entries.count("nu") > 0)
    elasticity.stiffness = isotropic_stiffness(key, entries);
  else if (elasticity.is_cubic)
    elasticity.stiffness = cubic_stiffness(entries["c11"], entries["c12"], entries["c44"]);
  else
    for (int i = 0; i < 6; ++i)
      for (int j = 0; j < 6; ++j)
        elasticity.stiffness[i][j] = entries[text("c", std::min(i, j) + 1, std::max(i, j) + 1)];
}

std::vector<Elasticity::Wall> read_walls(const Value &key) {
  std::vector<Elasticity::Wall> walls;
  for (const auto &[names, list] : key.boundary_entries()) {
    Elasticity::Wall &wall = walls.emplace_back(Elasticity::Wall{names, {}});
    for (const std::string &item : key.list(list))
      wall.components.push_back(
          prm::fold(item) == "free" ? std::nullopt : std::optional(key.formula(item, position_and_time())));
  }
  return walls;
}

std::vector<Expression> read_vector(const Value &key) {
  std::vector<Expression> components;
  for (const std::string &item : key.list())
    components.push_back(key.formula(item, position_and_time()));
  return components;
}

} // namespace

std::shared_ptr<Elasticity> Elasticity::read(Parameters &input, const Model &model) {
  const auto get = [&](const char *key, const char *default_text, const char *documentation) {
    return input.get("Elasticity", key, default_text, documentation);
  };
  auto result = std::make_shared<Elasticity>();
  Elasticity &read = *result;
  read.stiffness_key =
      get("Stiffness", "",
          "The elastic constants. Write `E = ..; nu = ..` for an isotropic solid, or `C11`, `C12` and `C44` "
          "alone for a cubic crystal along the axes. Otherwise give any Voigt entries, and the rest are 0. "
          "They are formulas of the fields, position and time. Without this key there is no elasticity.");
  read.eigenstrain_key =
      get("Eigenstrain", "",
          "The strain at which there is no stress, by its tensor components, as in `xx = 0.01 * c; xy = "
          "0.02`; the rest are 0. They are formulas of the fields, position and time.");
  read.plane_key =
      get("Plane", "strain",
          "Whether the `strain` or the `stress` is zero in the directions that a 1D or 2D domain lacks.");
  read.displacement_key =
      get("Displacement", "",
          "Displacements of walls, with a formula of position and time or `free` for each direction, as in "
          "`left: 0, 0; right: 0.01 * t, free`. Other walls are free, and rigid motions that remain are "
          "removed.");
  read.traction_key =
      get("Traction", "", "Forces for each unit of a wall's area, in the form of Displacement.");
  read.mean_strain_key = get("Mean strain", "",
                             "The mean strain in periodic directions, in the form of Eigenstrain; the rest "
                             "are 0. It may depend on time.");
  read.body_force_key =
      get("Body force", "",
          "The force for each unit of volume, with a formula of position and time for each direction; or "
          "`manufactured`, to derive it from the exact solutions.");
  read.exact_key = get("Exact displacement", "",
                       "A known displacement, with a formula of position and time for each direction. It "
                       "adds the L2 error to the statistics.");

  read_stiffness(model.state_variables(), read);
  read.eigenstrain = read_tensor(read.eigenstrain_key, model.state_variables());
  read.is_plane_stress = read.plane_key.choice({"strain", "stress"}) == 1;
  read.held_walls = read_walls(read.displacement_key);
  read.loaded_walls = read_walls(read.traction_key);
  read.mean_strain = read_tensor(read.mean_strain_key, {"t"});
  read.has_manufactured_force = read.body_force_key.is("manufactured");
  if (!read.has_manufactured_force)
    read.body_force = read_vector(read.body_force_key);
  read.exact_displacement = read_vector(read.exact_key);
  if (read.has_manufactured_force && !read.exact_key.given())
    read.body_force_key.fail("`manufactured` needs an Exact displacement");

  if (!read.stiffness_key.given()) {
    const std::array others{read.eigenstrain_key, read.displacement_key, read.traction_key,
                            read.mean_strain_key, read.body_force_key,   read.exact_key};
    if (read.is_plane_stress || std::any_of(others.begin(), others.end(), std::mem_fn(&Value::given)))
      read.stiffness_key.fail("is required with the other keys of Elasticity, as in `E = 200; nu = 0.3`");
    return nullptr;
  }
  for (const Field &field : model.fields)
    if (field.name == "displacement" || field.name == "stress")
      read.stiffness_key.fail(
          text("adds the array `", field.name, "` to the snapshots; give the field another name"));
  return result;
}

} // namespace phasefield
