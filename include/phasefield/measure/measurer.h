#pragma once

#include <phasefield/measure/level_set.h>
#include <phasefield/measure/segment.h>
#include <phasefield/model/functionals.h>

namespace phasefield {

/// Evaluates formulas of functionals, such as sqrt(volume(c > 0) / pi), on one state after another. What they
/// share is computed once. Its functions are collective.
class Measurer {
public:
  /// The functionals' formulas may hold the arrays of these names.
  Measurer(const std::vector<Expression> &formulas, const Functionals &,
           const std::vector<std::string> &array_names, const Domain &);

  bool uses(std::size_t array) const;

  /// Call it first, and whenever the mesh has changed.
  void attach(const Space &);
  /// The nodal arrays, which must outlive the evaluations. One that is not used may be null. The last names
  /// may be those of arrays `in_cells`, which must all be used.
  void set_state(const std::vector<const double *> &arrays, const std::vector<CellValues> &in_cells = {});

  /// The scalars hold every other variable of that formula and of its functionals.
  double evaluate(std::size_t formula, Scalars &);

  /// After `evaluate`: whether it holds a `front` without a zero, or a given scalar that is not finite.
  bool has_undefined_input(std::size_t formula, const Scalars &) const;

private:
  /// A formula of scalars.
  struct ScalarFormula {
    explicit ScalarFormula(const Expression &);
    double operator()(const Scalars &) const;

    std::vector<std::string> names;
    Program program;
  };

  /// A formula in the cells, which several functionals may share.
  struct Integrand {
    Expression expression;
    CellFormula formula;
    bool is_bound = false;
    std::optional<LevelSetMeasures> level_set{};
  };

  struct Task {
    Functional::Kind kind;
    std::string variable;
    std::size_t integrand;
    std::vector<ScalarFormula> coordinates;
    bool is_done = false;
    std::optional<SegmentSamples> samples{};
  };

  double compute(Task &, const Scalars &);
  double find_front(Task &, CellFormula &, const Vector &coordinates);

  std::vector<ScalarFormula> formulas;
  /// For each formula, in the order in which they are needed.
  std::vector<std::vector<std::size_t>> tasks_of;
  /// For each formula, the variables of its fronts, and all that are no functionals.
  std::vector<std::set<std::string>> inputs_of;
  std::map<std::size_t, Task> tasks;
  std::vector<Integrand> integrands;
  std::vector<std::size_t> used_arrays;
  std::optional<PointLocator> locator;
  std::optional<CellFields> fields;
  std::vector<const double *> nodal_arrays;
};

/// Why a functional cannot be taken on this domain, or nothing.
std::string refusal_of(const Functional &, const Domain &);

} // namespace phasefield
