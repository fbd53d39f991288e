#include <phasefield/model/grain_parameters.h>

#include <phasefield/base/text.h>
#include <phasefield/model/model.h>

namespace phasefield {

GrainParameters::GrainParameters(Parameters &input, const std::vector<std::string> &field_names) {
  voronoi_key =
      input.get("Model", "Voronoi grains", "0",
                "The number of seeded grains, which the fields that use `voronoi` share out. "
                "`voronoi` is the distance to the edge of a field's own grains, positive inside them.");
  n_voronoi = voronoi_key.integer(0, 10'000);
  map_key = input.get("Model", "Grain map", "",
                      "An array or a grey picture with a whole-number label for each grain, in place of "
                      "Voronoi grains. A negative label marks a place without a grain.");
  if (map_key.given())
    map = map_key.input_path();
  if (map_key.given() && n_voronoi > 0)
    map_key.fail("takes the place of Voronoi grains; remove one of the two");

  moved_key = input.get("Model", "Grains", "",
                        "Interchangeable Allen-Cahn fields, such as `g1..g12`. Their grains are tracked, and "
                        "each moves to another of these fields before it touches a grain of its own.");
  for (const std::string &name : moved_key.names()) {
    const std::size_t field = std::find(field_names.begin(), field_names.end(), name) - field_names.begin();
    if (field == field_names.size())
      moved_key.fail(text("`", name, "` is not in Model/Fields, which lists ", joined(field_names)));
    else if (is_moved(field))
      moved_key.fail(text("`", name, "` is listed twice"));
    else
      moved.push_back(field);
  }
  if (!moved.empty() && std::find(field_names.begin(), field_names.end(), "grain") != field_names.end())
    moved_key.fail("adds the array `grain` to the snapshots, so no field may have that name");
  threshold = input
                  .get("Model", "Grain threshold", "0.5",
                       "A grain is where a field passes this. It should be half of the field's value inside "
                       "a grain, and the field must be 0 outside.")
                  .positive();
}

void GrainParameters::check_pattern(const Parameters &input, const Model &model) {
  for (std::size_t f = 0; f < model.fields.size(); ++f)
    if (model.fields[f].initial_condition.depends_on("voronoi"))
      patterned.push_back(f);
  if (input.has_errors())
    return;
  if (map_key.given() && patterned.empty())
    map_key.fail("is not used; write `voronoi` in the Initial condition of the fields that share its grains");
  if (n_voronoi > 0 && patterned.size() < 2)
    voronoi_key.fail(text("needs at least 2 fields with `voronoi` in their Initial condition, and there ",
                          patterned.empty() ? "are 0" : "is 1"));
  if (n_voronoi == 1)
    voronoi_key.fail("must be at least 2, since one grain has no edge");
}

} // namespace phasefield
