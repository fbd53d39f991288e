#include <phasefield/model/elasticity.h>

#include <phasefield/base/text.h>
#include <phasefield/formula/equality.h>
#include <phasefield/model/elastic_energy.h>
#include <phasefield/model/spatial_patterns.h>

#include <algorithm>

namespace phasefield {
namespace {

void check_size(const Value &key, const std::string &what, std::size_t size, int wanted) {
  if (static_cast<int>(size) != wanted)
    key.fail(text(what, "needs ", wanted, wanted == 1 ? " formula" : " formulas, separated by commas",
                  ", one for each coordinate of the domain, and has ", size));
}

/// A body of revolution can only be strained in a way that keeps its symmetry.
void check_symmetry(const Elasticity &elasticity) {
  const VoigtMatrix &c = elasticity.stiffness;
  if (elasticity.is_cubic && !are_equal(c[0][0], c[0][1] + 2 * c[3][3]))
    elasticity.stiffness_key.fail("a cubic crystal has no Mesh/Symmetry; give E and nu, or use a 3D mesh");
  const auto is_kept = [&](int k) { return k < 3 || (k == 5 && elasticity.n_components == 2); };
  for (int k = 3; k < 6; ++k) {
    if (!is_kept(k) && !elasticity.eigenstrain[k].is_zero())
      elasticity.eigenstrain_key.fail(
          text("`", voigt_names[k], "` would break the Mesh/Symmetry; remove it, or use a 3D mesh"));
    for (int j = 0; j < 6; ++j)
      if (!is_kept(k) && is_kept(j) && !c[j][k].is_zero())
        elasticity.stiffness_key.fail(text("`C", std::min(j, k) + 1, std::max(j, k) + 1,
                                           "` would break the Mesh/Symmetry; remove it, or use a 3D mesh"));
  }
  if (elasticity.radial_power < 2)
    return;
  const std::string reason = "in spherical symmetry y and z are the two directions around the centre, so ";
  if (!are_equal(c[1][1], c[2][2]) || !are_equal(c[0][1], c[0][2]))
    elasticity.stiffness_key.fail(reason + "C22 must equal C33, and C12 must equal C13");
  if (!are_equal(elasticity.eigenstrain[1], elasticity.eigenstrain[2]))
    elasticity.eigenstrain_key.fail(reason + "yy must equal zz; write them alike");
}

void check_mean_strain(const Elasticity &elasticity, const DomainExtent &extent) {
  // A body is endless along a direction that its domain lacks, unless that goes around an axis.
  const auto is_endless = [&](int d) {
    return d < elasticity.n_components ? extent.periodic[d]
                                       : d < 3 - elasticity.radial_power && !elasticity.is_plane_stress;
  };
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j < 3; ++j)
      if (!elasticity.mean_strain[voigt_index(i, j)].is_zero() && !is_endless(i))
        elasticity.mean_strain_key.fail(
            text("has `", voigt_names[voigt_index(i, j)], "`, but ", "xyz"[i],
                 i < elasticity.n_components ? " is not periodic; set Mesh/Periodic, or strain the body by a "
                                               "Displacement of its walls"
                 : elasticity.is_plane_stress ? " is free of stress; remove it, or set Plane = strain"
                                              : " goes around the axis or the centre; remove it"));
}

std::string stiffness_cure(const Elasticity &elasticity) {
  if (elasticity.is_cubic)
    return "a cubic crystal needs C11 > C12, C11 + 2 C12 > 0 and C44 > 0";
  if (elasticity.n_components > 1 && elasticity.stiffness[5][5].is_zero())
    return "give C66, which is the shear modulus of the xy plane";
  return "give every entry on the diagonal, and check the others";
}

std::array<BoundaryData, 3> by_component(const std::vector<Elasticity::Wall> &walls, const Value &key,
                                         int n_components) {
  std::array<BoundaryData, 3> data{{{{}, key}, {{}, key}, {{}, key}}};
  for (const Elasticity::Wall &wall : walls) {
    check_size(key, "`" + joined(wall.names) + "` ", wall.components.size(), n_components);
    for (std::size_t c = 0; c < std::min<std::size_t>(wall.components.size(), n_components); ++c)
      if (const std::optional<Expression> &formula = wall.components[c])
        data[c].entries.push_back({wall.names, *formula});
  }
  return data;
}

} // namespace

void Elasticity::place(const DomainExtent &extent, int power, bool is_surface) {
  if (is_surface)
    return stiffness_key.fail("elasticity needs a solid body, and this mesh is a surface in space; there is "
                              "no model of shells");
  n_components = extent.n_coordinates;
  radial_power = power;
  if (is_plane_stress && n_components + radial_power == 3)
    plane_key.fail(text("`stress` is for thin bodies, and this one has three dimensions",
                        radial_power > 0 ? " by its Mesh/Symmetry" : "", "; remove the key"));
  if (radial_power > 0)
    check_symmetry(*this);
  check_mean_strain(*this, extent);
  if (!body_force.empty())
    check_size(body_force_key, "", body_force.size(), n_components);
  if (!exact_displacement.empty())
    check_size(exact_key, "", exact_displacement.size(), n_components);
  dirichlet = by_component(held_walls, displacement_key, n_components);
  traction = by_component(loaded_walls, traction_key, n_components);
  for (int c = 0; c < n_components; ++c)
    for (BoundaryData::Entry &entry : dirichlet[c].entries)
      entry.formula = unknown_from(c, entry.formula);
  if (!(ElasticEnergy(*this).least_pivot().constant_value().value_or(1) > 0))
    stiffness_key.fail("is not positive definite, so some strain would cost no energy; " +
                       stiffness_cure(*this));
}

std::string Elasticity::unknown_name(int component) {
  // No name that a user can type holds a bracket.
  return text("displacement(", "xyz"[component], ")");
}

Expression Elasticity::displacement_from(int component, const Expression &unknown) const {
  Expression sum = is_radial(component) ? Expression::variable("x") * unknown : unknown;
  for (int d = 0; d < n_components; ++d)
    sum = sum + mean_strain[voigt_index(component, d)] * Expression::variable({"xyz"[d]});
  return sum;
}

Expression Elasticity::unknown_from(int component, const Expression &displacement) const {
  const Expression rest = displacement - displacement_from(component, 0);
  return is_radial(component) ? rest / Expression::variable("x") : rest;
}

std::vector<Expression> Elasticity::formulas_in_domain() const {
  // A manufactured force follows from the exact displacement, and is far longer.
  std::vector<Expression> all = has_manufactured_force ? exact_displacement : body_force;
  for (const Voigt &row : stiffness)
    all.insert(all.end(), row.begin(), row.end());
  all.insert(all.end(), eigenstrain.begin(), eigenstrain.end());
  all.insert(all.end(), mean_strain.begin(), mean_strain.end());
  return all;
}

std::vector<Expression> Elasticity::formulas() const {
  std::vector<Expression> all = formulas_in_domain();
  for (const std::vector<Wall> *walls : {&held_walls, &loaded_walls})
    for (const Wall &wall : *walls)
      for (const std::optional<Expression> &component : wall.components)
        all.push_back(component.value_or(0));
  return all;
}

bool Elasticity::depends_on(const std::string &variable) const {
  const std::vector<Expression> all = formulas();
  return std::any_of(all.begin(), all.end(),
                     [&](const Expression &formula) { return formula.depends_on(variable); });
}

bool Elasticity::has_moving_pattern() const {
  const std::vector<Expression> all = formulas();
  return std::any_of(all.begin(), all.end(), [](const Expression &formula) {
    return formula.depends_on("t") && depends_on_position(formula);
  });
}

bool Elasticity::is_nearly_incompressible() const {
  // For an isotropic material the ratio is 2 nu / (1 - 2 nu). It seldom varies much, so one state tells.
  const Expression ratio = stiffness[0][1] / stiffness[5][5];
  std::map<std::string, Expression> zeros;
  for (const std::string &variable : ratio.variables())
    zeros.emplace(variable, 0);
  return !is_plane_stress && n_components > 1 && ratio.substitute(zeros).constant_value().value_or(0) > 5;
}

std::vector<std::string> Elasticity::notes(const Model &model) const {
  std::vector<std::string> all;
  if (radial_power > 0 && !are_equal(eigenstrain[0], eigenstrain[2]))
    all.push_back(eigenstrain_key.location() +
                  ": with a symmetry, xx is the radial strain and zz the hoop strain, and here they differ");
  const Expression density = ElasticEnergy(*this).density();
  for (const Field &field : model.fields)
    if (!field.mobility.is_zero() && density.jumps_in(field.name))
      all.push_back(text("the Stiffness or the Eigenstrain switches on the value of ", field.name,
                         "; where it jumps it has no derivative, and so gives no driving force"));
  return all;
}

const std::vector<std::string> &elastic_output_names() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> all{"elastic_energy", "displacement_x", "displacement_y", "displacement_z"};
    for (const char *tensor : {"strain_", "stress_"})
      for (const char *component : voigt_names)
        all.push_back(text(tensor, component));
    return all;
  }();
  return names;
}

} // namespace phasefield
