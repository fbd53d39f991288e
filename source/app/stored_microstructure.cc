#include <phasefield/app/stored_microstructure.h>

namespace phasefield {
namespace {

using nlohmann::json;

/// With the model's number for the field and the coarse mesh's for the tree, which later inputs and releases
/// keep.
json stored_marks(const std::vector<GrainMark> &marks, const Simulation &simulation) {
  json list = json::array();
  for (const auto &[number, field, cell] : marks)
    list.push_back({number, simulation.problem.model.grains.tracked()[field],
                    simulation.domain().trees[cell.tree].coarse_cell, cell.level, cell.index});
  return list;
}

std::vector<GrainMark> restored_marks(const json &list, const Simulation &simulation) {
  const std::vector<Tree> &trees = simulation.domain().trees;
  std::vector<std::uint32_t> tree_of(trees.size());
  for (std::uint32_t tree = 0; tree < trees.size(); ++tree)
    tree_of[trees[tree].coarse_cell] = tree;
  const std::vector<std::size_t> &tracked = simulation.problem.model.grains.tracked();
  std::vector<GrainMark> marks;
  for (const json &mark : list)
    if (const auto field = std::find(tracked.begin(), tracked.end(), mark.at(1).get<std::size_t>());
        field != tracked.end())
      marks.push_back({mark.at(0), static_cast<int>(field - tracked.begin()),
                       Cell{tree_of.at(mark.at(2)), mark.at(3), mark.at(4)}});
  return marks;
}

/// The user's text need not be UTF-8.
json texts_of(const Problem &problem) {
  std::vector<std::string> texts = problem.nucleation.texts();
  texts.push_back(std::to_string(problem.model.seed));
  return json::parse(json(texts).dump(-1, ' ', false, json::error_handler_t::replace));
}

} // namespace

void store_microstructure(const Simulation &simulation, json &description) {
  if (simulation.grains) {
    const GrainTracker::State &state = simulation.grains->state;
    description["grains"] = {{"marks", stored_marks(state.marks, simulation)},
                             {"lost_marks", stored_marks(state.lost_marks, simulation)},
                             {"next_number", state.next_number},
                             {"moves", state.n_moves},
                             {"count", state.count},
                             {"has_touched", state.has_touched}};
  }
  if (simulation.schedule) {
    const NucleationSchedule::State &state = simulation.schedule->state;
    json &stored = description["nucleation"];
    stored = {{"texts", texts_of(simulation.problem)},
              {"last_time", state.last_time},
              {"placed_until", state.placed_until},
              {"searched_until", state.searched_until},
              {"placed", state.n_placed}};
    if (state.found)
      stored["found"] = {state.found->time, state.found->position};
  }
}

bool restore_microstructure(const json &description, Simulation &simulation) {
  if (simulation.grains && description.contains("grains")) {
    const json &stored = description.at("grains");
    simulation.grains->state = {restored_marks(stored.at("marks"), simulation),
                                restored_marks(stored.at("lost_marks"), simulation),
                                stored.at("next_number"),
                                stored.at("moves"),
                                stored.at("count"),
                                stored.at("has_touched").get<bool>() &&
                                    simulation.problem.model.grains.moved.empty()};
  }
  if (!simulation.schedule)
    return false;
  NucleationSchedule::State &state = simulation.schedule->state;
  const json stored = description.value("nucleation", json::object());
  state.n_placed = stored.value("placed", 0LL);
  state.placed_until = stored.value("placed_until", state.placed_until);
  if (stored.value("texts", json()) != texts_of(simulation.problem)) {
    // The new events before now are past.
    state.searched_until = description.at("written_until");
    state.placed_until = std::max(state.placed_until, std::nextafter(state.searched_until, -1.));
    return true;
  }
  state.last_time = stored.at("last_time");
  state.searched_until = stored.at("searched_until");
  if (stored.contains("found"))
    state.found = {stored.at("found").at(0), stored.at("found").at(1)};
  return false;
}

} // namespace phasefield
