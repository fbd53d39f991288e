#pragma once

#include <phasefield/grains/watershed.h>

#include <optional>

namespace phasefield {

/// A place within a piece of a grain, by which a later state or another mesh knows it.
struct GrainMark {
  long long number;
  /// Its place among the tracked fields.
  int field;
  Cell cell;
};

/// The grains of one state. A grain is all the pieces that have its number. All ranks know all of them, and
/// the functions that look at the nodes are collective.
class GrainSurvey {
public:
  static constexpr long long unnumbered = -1;
  /// Of the threshold: two tails that meet above this touch.
  static constexpr double touching = 0.2;

  /// It leaves all pieces unnumbered, and finds no grains until `gather_grains`.
  GrainSurvey(const NodeGraph &, const std::vector<const double *> &fields, double threshold);

  /// Gives the marks' numbers to the pieces that have none.
  void recognize(const std::vector<GrainMark> &);
  /// The same, with the number that a function gives at the nodes above the threshold.
  void recognize(const std::function<std::optional<long long>(int field, std::size_t node)> &);
  /// The same, with the numbers of the pieces that they overlap in another state on this mesh.
  void recognize(const GrainSurvey &before);
  /// A piece that has no number takes that of one that it touches, from which it has split off. Otherwise it
  /// gets the next new one, if it passes the threshold.
  void gather_grains(long long &next_number);

  struct Grain {
    long long number;
    int field;
    /// Whether it passes the threshold.
    bool is_counted;
  };
  std::vector<Grain> grains;
  /// Two numbers that were found in one piece, if any were.
  std::optional<std::array<long long, 2>> merged;

  std::size_t count() const;
  double highest_value() const;
  std::vector<GrainMark> marks() const;

  /// Between grains of one field: the value at which their tails meet, over the threshold.
  std::vector<GrainGraph::Edge> saddles() const;
  /// The same for all grains, as if they were in one field. After them comes a fixed one for each field,
  /// which stands for all that belongs to no grain there, such as the remains of one that has vanished.
  GrainGraph closeness() const;
  /// Moves the grains of a state near this one, with their tails, into the fields that they have now.
  void move_grains(const std::vector<double *> &fields) const;

  /// The grain to which a field's largest value in one of this rank's cells belongs, or -1.
  int grain_in(std::size_t cell, int field) const { return grain_at(field, highest_entry(cell, field)); }

  struct Measures {
    double volume = 0;
    int n_neighbours = 0;
    Point center{};
  };
  /// By grain.
  std::vector<Measures> measure() const;

private:
  int grain_at(std::size_t field, std::size_t entry) const {
    const int piece = watershed.piece_at[field][entry];
    return piece == Watershed::none ? Watershed::none : grain_of[piece];
  }
  int highest_entry(std::size_t cell, int field) const;
  void give_number(std::size_t piece, long long number);
  /// Calls `visit(grain, node, volume)` with the part of each node's volume that a counted grain has.
  template <typename Visit>
  void for_each_share(const Visit &) const;
  void count_neighbours(std::vector<Measures> &) const;

  const NodeGraph &graph;
  double threshold;
  Watershed watershed;
  /// By piece.
  std::vector<long long> numbers;
  std::vector<int> grain_of;
};

} // namespace phasefield
