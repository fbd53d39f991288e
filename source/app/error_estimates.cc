#include <phasefield/app/error_estimates.h>

#include <phasefield/app/shared_noise.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/output/statistics_file.h>

#include <nlohmann/json.hpp>

#include <iomanip>

namespace phasefield {
namespace {

/// The share of its scale that an error may have. A value at one point varies more than an integral.
double acceptable_share(Column::Kind kind) {
  return kind == Column::extreme ? 1e-2 : 1e-3;
}

Range finite_range(const std::vector<double> &values) {
  Range range;
  for (const double value : values)
    if (std::isfinite(value))
      range = range.including({value, value});
  return range;
}

/// How much it varies, since an offset means nothing. The floor is for what hardly varies at all.
double scale_of(const Range &range) {
  return std::max(range.width(), 1e-2 * range.magnitude());
}

double scale_of(const Column &column, const Statistics &run, double volume) {
  if (column.field.empty())
    return scale_of(finite_range(run.at(column.name)));
  // A mass may be constant or zero, and an error column is all error. So the field gives their scale.
  const double field = scale_of(
      finite_range(run.at("min_" + column.field)).including(finite_range(run.at("max_" + column.field))));
  return field * (column.kind == Column::mass         ? volume
                  : column.kind == Column::error_norm ? std::sqrt(volume)
                                                      : 1);
}

using RowPairs = std::vector<std::pair<std::size_t, std::size_t>>;

RowPairs rows_at_equal_times(const std::vector<double> &times, const std::vector<double> &other_times) {
  RowPairs rows;
  for (std::size_t row = 0; row < times.size(); ++row)
    if (const auto other = std::lower_bound(other_times.begin(), other_times.end(), times[row]);
        other != other_times.end() && *other == times[row])
      rows.emplace_back(row, other - other_times.begin());
  return rows;
}

/// It passes over a time at which neither is finite, and is not a number if only one is.
double largest_difference(const std::vector<double> &values, const std::vector<double> &others,
                          const RowPairs &rows) {
  double largest = NAN;
  for (const auto &[row, other_row] : rows) {
    if (std::isfinite(values[row]) != std::isfinite(others[other_row]))
      return NAN;
    if (std::isfinite(values[row]))
      largest = std::fmax(largest, std::abs(values[row] - others[other_row]));
  }
  return largest;
}

std::string two_digits(double value, const char *unit = "") {
  return std::isfinite(value) ? text(std::setprecision(2), value, unit) : "-";
}

std::string percent(double share) {
  return share >= 0.1   ? text(std::round(100 * share), " %")
         : share < 1e-5 ? "< 0.001 %"
                        : two_digits(100 * share, " %");
}

} // namespace

double ErrorEstimates::Estimate::total() const {
  return std::isnan(errors[time]) ? errors[space] : errors[time] + std::fmax(errors[space], 0);
}

double ErrorEstimates::Estimate::share() const {
  // An integral may be zero by symmetry.
  if (kind == Column::integral && total() > magnitude / 2)
    return NAN;
  // Extremes are taken at the nodes, which move with the degree.
  const double error = kind == Column::extreme ? errors[time] : total();
  return error == 0 ? 0 : error / scale;
}

ErrorEstimates::Source ErrorEstimates::Estimate::main_source() const {
  return kind != Column::extreme && (std::isnan(errors[time]) || errors[space] > errors[time]) ? space : time;
}

ErrorEstimates::ErrorEstimates(const Problem &problem, double volume, std::optional<double> stop_time)
    : times(problem.output.times),
      starts_from_noise(std::any_of(problem.model.fields.begin(), problem.model.fields.end(), uses_noise)),
      n_compared_times(times.size()) {
  if (problem.measuring.stop_condition)
    end_time = stop_time.value_or(times.back());
  parallel::on_root([&] {
    const Statistics run = read_statistics(problem.output.directory / "statistics.csv", times);
    for (const Column &column : problem.output.columns)
      if (column.kind != Column::bookkeeping) {
        const double size = finite_range(run.at(column.name)).magnitude();
        // In a static problem nothing varies.
        const bool is_constant = problem.model.is_static() && column.field.empty();
        estimates.push_back(
            {column.name, column.kind, size, is_constant ? size : scale_of(column, run, volume)});
      }
    if (end_time)
      estimates.push_back({"stopped_at", Column::bookkeeping, *end_time, *end_time});
  });
}

void ErrorEstimates::compare(Source source, const std::filesystem::path &run,
                             const std::filesystem::path &better_run, const std::string &cure,
                             std::optional<double> stop_time) {
  parallel::on_root([&] {
    const Statistics first = read_statistics(run / "statistics.csv", times);
    const Statistics second = read_statistics(better_run / "statistics.csv", times);
    const RowPairs rows = rows_at_equal_times(first.at("time"), second.at("time"));
    n_compared_times = std::min(n_compared_times, rows.size());
    const bool skips_start = starts_from_noise && rows.size() > 1 && first.at("time")[rows[0].first] == 0;
    const RowPairs judged_rows(rows.begin() + skips_start, rows.end());
    for (Estimate &estimate : estimates) {
      const auto difference_over = [&](const RowPairs &chosen) -> double {
        if (end_time && &estimate == &estimates.back())
          return std::abs(stop_time.value_or(times.back()) - *end_time);
        // Runs that stop early may share nothing but their start.
        if (end_time && rows.size() < 2)
          return NAN;
        return largest_difference(first.at(estimate.name), second.at(estimate.name), chosen);
      };
      estimate.errors[source] = difference_over(judged_rows);
      estimate.errors_from_start[source] = difference_over(rows);
    }
  });
  cures[source] = cure;
  if (end_time)
    end_time = stop_time.value_or(times.back());
}

nlohmann::ordered_json ErrorEstimates::as_json() const {
  nlohmann::ordered_json columns;
  for (const Estimate &estimate : estimates)
    columns[estimate.name] = {{"time", estimate.errors_from_start[time]},
                              {"space", estimate.errors_from_start[space]}};
  return columns;
}

std::string ErrorEstimates::advice() const {
  const auto excess = [](const Estimate &estimate) {
    return estimate.share() / acceptable_share(estimate.kind);
  };
  const Estimate *worst = nullptr;
  for (const Estimate &estimate : estimates)
    if (excess(estimate) > (worst ? excess(*worst) : -1))
      worst = &estimate;
  if (!worst)
    return "No error could be judged.";
  const Source source = worst->main_source();
  const char *where = source == time ? "time" : "space";
  if (excess(*worst) > 1)
    return text("The error of ", worst->name, " is ", percent(worst->share()), " of its scale, mostly in ",
                where, ". First set ", cures[source], ".");
  if (end_time && n_compared_times < 2)
    return "The time of the stop is accurate. To judge the columns too, set Output/Times before it.";
  if (cures[time].empty() || cures[space].empty())
    return text("The errors in ", where, " are small. The others are not known.");
  return text("Nothing needs changing.",
              worst->share() > 0 ? text(" For more accuracy, first set ", cures[source], ".") : "");
}

void ErrorEstimates::report(Log &log) const {
  std::size_t width = 0;
  for (const Estimate &estimate : estimates)
    width = std::max(width, estimate.name.size());
  const auto show_row = [&](const std::string &name, const std::array<std::string, 3> &cells) {
    log.note(text("  ", std::left, std::setw(static_cast<int>(width)), name, std::right, std::setw(11),
                  cells[0], std::setw(11), cells[1], std::setw(16), cells[2]));
  };
  log.note(n_compared_times == times.size()
               ? "Estimated errors, the largest over the output times:"
               : text("Estimated errors, the largest over the ", n_compared_times, " of ", times.size(),
                      " output times that all runs have:"));
  show_row("column", {"time", "space", "of its scale"});
  for (const Estimate &estimate : estimates)
    show_row(estimate.name, {two_digits(estimate.errors[time]), two_digits(estimate.errors[space]),
                             percent(estimate.share())});
  if (starts_from_noise)
    log.note("This leaves out the raw noise at t = 0, which no mesh resolves; summary.json includes it.");
  log.note(advice());
}

} // namespace phasefield
