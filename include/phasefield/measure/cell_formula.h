#pragma once

#include <phasefield/formula/program.h>
#include <phasefield/measure/cell_fields.h>

#include <map>

namespace phasefield {

/// The variables that have one value in the whole domain, such as the time.
using Scalars = std::map<std::string, double>;

/// A formula of position, some arrays and their gradients, evaluated within cells. It does not communicate.
class CellFormula {
public:
  /// Any variable that is not a coordinate, an array or an array's gradient must be among the scalars.
  CellFormula(const Expression &, const std::vector<std::string> &array_names);

  /// Whether it is linear in the arrays and coordinates, and so is one of the elements' polynomials.
  bool is_polynomial() const { return is_linear; }

  /// Both must outlive the evaluations that follow.
  void bind(const CellFields &, const Scalars &);
  const CellFields &fields() const { return *bound_fields; }

  /// Whether a node has one value in all its cells: it holds no gradient, no array that is not nodal, and no
  /// coordinate that is periodic.
  bool is_continuous() const;

  /// These tables are computed once after each `bind`.
  const CellTable &at_nodes();
  const SignTable &signs_at_nodes();
  /// Over this rank's share, by the nodal rule. The arrays are those that the fields were set to.
  double integral(const std::vector<const double *> &arrays);
  void at_points(const std::vector<CellPoint> &, Vector &values);

  /// The points along each direction at which a cell is searched for zeros and extremes. They are the nodes,
  /// unless those are too few for a formula that is not a polynomial.
  const LagrangeBasis &grid() const;
  /// Lexicographic in each cell.
  const CellTable &on_grid();
  const SignTable &signs_on_grid();

private:
  /// At the nodes of the cells in some batches.
  void evaluate_batches(std::size_t first, std::size_t count, Batch *result);
  void evaluate(std::size_t n, const std::vector<const double *> &operand_values, double *result) const;

  std::vector<CellFields::Operand> operands;
  std::vector<std::string> scalar_names;
  Program program;
  bool is_linear;
  /// Whether it is just its one operand, whose table then serves as it is.
  bool is_operand;

  const CellFields *bound_fields = nullptr;
  Vector scalar_values;
  bool has_node_values = false;
  bool has_grid_values = false;
  bool has_node_signs = false;
  CellTable node_values;
  CellTable grid_values;
  SignTable node_signs;
  SignTable grid_signs;
  AlignedVector<Batch> derivatives;
  Vector scratch;
};

} // namespace phasefield
