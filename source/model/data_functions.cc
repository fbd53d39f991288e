#include <phasefield/model/data_functions.h>

#include <phasefield/formula/graph.h>

namespace phasefield {
namespace {

/// A table, or one of its derivatives.
class TableFunction final : public ExternalFunction {
public:
  TableFunction(std::shared_ptr<const Table> shared_table, int order)
      : table(std::move(shared_table)), order(order), content_hash(graph::mix(table->hash(), order)),
        next(order < table->degree() ? std::make_shared<TableFunction>(table, order + 1) : nullptr) {}

  std::uint64_t hash() const override { return content_hash; }

  void evaluate(std::size_t n, const Program::Input *arguments, double *result) const override {
    std::size_t piece = 0;
    for (std::size_t i = 0; i < n; ++i)
      result[i] = table->value(arguments->values[arguments->uniform ? 0 : i], order, piece);
  }

  Expression derivative(std::size_t, const std::vector<Expression> &arguments) const override {
    return next ? call(next, arguments) : Expression();
  }

  Interval bounds(const Interval *arguments) const override {
    const auto [lowest, highest] = table->range(arguments->lowest, arguments->highest, order);
    return {lowest, highest};
  }

  std::vector<double> breakpoints(std::size_t, bool with_kinks) const override {
    return with_kinks ? prominent_arguments(*table) : std::vector<double>();
  }

  /// Null if it has no noise to lose.
  std::shared_ptr<const ExternalFunction> without_noise() const {
    const std::optional<TableRows> rows = order == 0 ? rows_without_noise(table->rows) : std::nullopt;
    return rows ? table_function(std::make_shared<const Table>(*rows, Table::linear)) : nullptr;
  }

private:
  std::shared_ptr<const Table> table;
  int order;
  std::uint64_t content_hash;
  std::shared_ptr<const TableFunction> next;
};

/// Data, or one of its derivatives. Only gradients and manufactured sources need those, and a central
/// difference is exact within a multilinear cell.
class DataFunction final : public ExternalFunction {
public:
  DataFunction(std::shared_ptr<const SpatialData> data, std::vector<std::size_t> directions)
      : data(std::move(data)), directions(std::move(directions)) {}

  std::uint64_t hash() const override {
    std::uint64_t hash = data->hash;
    for (const std::size_t direction : directions)
      hash = graph::mix(hash, direction);
    return hash;
  }

  /// It may not be placed yet, so even a constant position is left for later.
  bool is_ready() const override { return false; }

  void evaluate(std::size_t n, const Program::Input *arguments, double *result) const override {
    for (std::size_t i = 0; i < n; ++i) {
      Point point{};
      for (int d = 0; d < 3; ++d)
        point[d] = arguments[d].values[arguments[d].uniform ? 0 : i];
      result[i] = value(point, directions.size());
    }
  }

  Expression derivative(std::size_t argument, const std::vector<Expression> &arguments) const override {
    if (!derivatives[argument]) {
      std::vector<std::size_t> more = directions;
      more.push_back(argument);
      derivatives[argument] = std::make_shared<DataFunction>(data, more);
    }
    return call(derivatives[argument], arguments);
  }

  Interval bounds(const Interval *) const override {
    return directions.empty() ? Interval{data->lowest, data->highest} : Interval();
  }

private:
  double value(const Point &point, std::size_t order) const {
    if (order == 0)
      return data->value(point);
    const double step = data->fine_length();
    Point before = point, after = point;
    before[directions[order - 1]] -= step;
    after[directions[order - 1]] += step;
    return (value(after, order - 1) - value(before, order - 1)) / (2 * step);
  }

  std::shared_ptr<const SpatialData> data;
  std::vector<std::size_t> directions;
  mutable std::array<std::shared_ptr<const DataFunction>, 3> derivatives;
};

} // namespace

std::shared_ptr<const ExternalFunction> table_function(std::shared_ptr<const Table> table) {
  return std::make_shared<TableFunction>(std::move(table), 0);
}

std::vector<Expression> without_noise(const std::vector<Expression> &formulas) {
  if (external_calls(formulas).empty())
    return formulas;
  return graph::rebuild(formulas, [](const graph::Node &node, std::vector<Expression> operands) {
    const auto *table = dynamic_cast<const TableFunction *>(node.function.get());
    if (auto quiet = table != nullptr && operands.front().depends_on("t") ? table->without_noise() : nullptr)
      return call(std::move(quiet), std::move(operands));
    return operands.empty() ? graph::handle(node) : graph::apply_like(node, std::move(operands));
  });
}

Expression data_formula(std::shared_ptr<const SpatialData> data) {
  return call(std::make_shared<DataFunction>(std::move(data), std::vector<std::size_t>()),
              {Expression::variable("x"), Expression::variable("y"), Expression::variable("z")});
}

} // namespace phasefield
