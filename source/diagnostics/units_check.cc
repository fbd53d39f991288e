#include <phasefield/diagnostics/units_check.h>

#include <phasefield/base/text.h>

namespace phasefield {
namespace {

/// No one chooses cells that are so many interface widths wide, nor an interface of so many domains.
constexpr double widest_plausible_cell = 2000;
constexpr double widest_plausible_interface = 30;
/// A smaller domain is likely to be in metres, where a gradient coefficient of 1 is enormous.
constexpr double least_plain_diameter = 1e-3;

} // namespace

std::string describe_mixed_units(const Model &model, const std::vector<std::optional<Phases>> &phases,
                                 const Domain &domain, double finest_cell) {
  const double diameter = domain.diameter();
  for (std::size_t f = 0; f < phases.size(); ++f) {
    const Field &field = model.fields[f];
    if (!field.has_gradient_energy || !field.follows_energy() || field.exact_solution)
      continue;
    const std::optional<Phases> &own = phases[f];
    if (!field.gradient_key.given() && !field.gradient_coefficient.is_zero() &&
        diameter < least_plain_diameter && (!own || own->interface_width > diameter / 10))
      return text("check the units: the domain is only ", rounded(diameter), " across, while the Gradient ",
                  "coefficient of ", field.name, " has its default of 1; set it, in the units of the free ",
                  "energy times those of length squared");
    if (own && own->kappa > 0 &&
        (finest_cell > widest_plausible_cell * own->interface_width ||
         own->interface_width > widest_plausible_interface * diameter))
      return text("check the units: an interface of ", field.name, " is about ",
                  rounded(own->interface_width), " wide, while the finest cells are ", rounded(finest_cell),
                  " and the domain is ", rounded(diameter),
                  " across; the Free energy, the Gradient coefficient and the Mesh must ",
                  "all use one unit of length");
  }
  return {};
}

} // namespace phasefield
