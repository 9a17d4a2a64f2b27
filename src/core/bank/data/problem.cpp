#include "problem.h"

#include "../drivers/plan.h"
#include "counts.h"
#include "strays.h"

namespace sharecast::bank {
namespace {

// A part that has gone is followed into its first zero, short of the last
// period. One that is never positive starts where it is first seen.
Span part_span(const Vector& values, const bool active) {
  const Index periods = values.size();
  Index first = 0;
  while (first < periods && !(values[first] > 0)) ++first;
  if (first == periods) first = std::min(first_known(values), periods - 1);
  Index last = periods - 1;
  while (last > first && !(values[last] > 0)) --last;
  return {first, active ? periods : std::min(last + 2, periods - 1)};
}

// One part's values of the drivers, or with -1 those that all parts share.
std::vector<Vector> own_drivers(const Drivers& drivers, const Index part) {
  std::vector<Vector> result;
  for (std::size_t k = 0; k < drivers.columns.size(); ++k) {
    result.emplace_back(drivers.columns[k].col(std::max<Index>(part, 0)));
    if (part < 0 && !drivers.common[k]) result.back().setConstant(kMissing);
  }
  return result;
}

// A last period in which most parts stray may be a true change.
Matrix market_strays(const Problem& problem, const Calendar& calendar) {
  const Matrix& shares = problem.shares;
  Matrix strays;
  for (Index j = 0; j < shares.cols(); ++j) {
    Vector amounts = shares.col(j);
    if (problem.totals.size() > 0) amounts.array() *= problem.totals.array();
    for (const Index t :
         find_strays(amounts, calendar, own_drivers(problem.drivers, j))) {
      if (strays.size() == 0) strays.setZero(shares.rows(), shares.cols());
      strays(t, j) = 1;
    }
  }
  if (strays.size() > 0 && strays.bottomRows<1>().sum() > 1) {
    strays.bottomRows<1>().setZero();
  }
  return strays;
}

// The `cells` become missing. Each is held at its part's last share, or its
// next, and the other parts are scaled into the rest.
void hold_cells(const Matrix& cells, Matrix& shares) {
  constexpr double kLeastRest = 0.01;
  const auto value = [](const double x) { return std::isnan(x) ? 0 : x; };
  Vector held = Vector::Zero(shares.cols());
  for (Index j = 0; j < shares.cols() && shares.rows() > 1; ++j) {
    if (cells(1, j) == 0) held[j] = value(shares(1, j));
  }
  for (Index t = 0; t < shares.rows(); ++t) {
    if (!cells.row(t).isZero(0)) {
      const Vector row = shares.row(t).transpose().unaryExpr(value);
      const double rest =
          std::max(row.sum() - cells.row(t).dot(held), kLeastRest);
      const double kept =
          row.dot(Vector::Ones(row.size()) - cells.row(t).transpose());
      shares.row(t) =
          (cells.row(t).array() > 0)
              .select(kMissing, shares.row(t) * (rest / (kept + kTiny)));
    }
    held = shares.row(t).transpose().array().isNaN().select(
        held, shares.row(t).transpose());
  }
}

Presence part_presence(const Problem& problem, const Market& market,
                       const Index j) {
  Sightings series{market.values.col(j), problem.units,
                   problem.declared[j] > 0};
  series.values.head(market.spans[j].first).setConstant(kMissing);
  return find_presence(series, market.calendar, problem.slots,
                       own_drivers(problem.drivers, j));
}

void set_all_rates(Series& series) {
  for (const Presence& presence : series.presence)
    add_runs(presence.counts, series.runs);
  const Common* const common = series.market.kin.common;
  for (Presence& presence : series.presence) {
    set_rates(series.runs, common != nullptr ? common->runs : RunCounts{},
              presence);
  }
}

// A part that will likely be back soon stays on the market, unseen. Any other
// has left, and the rest have taken its share.
Vector active_parts(const Problem& problem, const Series& series) {
  const Index soon = series.market.calendar.leads().back();
  const Vector allowed = (problem.declared.array() >= 0).cast<double>();
  Vector active = allowed;
  for (Index j = 0; j < active.size(); ++j) {
    if (series.presence[j].back_within(soon) < 0.5) active[j] = 0;
  }
  return active.isZero(0) ? allowed : active;
}

void set_absences_aside(const Problem& problem, Series& series) {
  Market& market = series.market;
  const Vector active = active_parts(problem, series);
  Matrix cells = Matrix::Zero(market.periods(), market.parts());
  series.dormant = Vector::Zero(market.parts());
  for (Index j = 0; j < market.parts(); ++j) {
    const Vector& absent = series.presence[j].absent;
    if (absent.size() > 0) cells.col(j) = (absent.array() == 1).cast<double>();
    if (active[j] != 0) continue;
    market.spans[j] = part_span(market.values.col(j), false);
    cells.col(j).tail(market.periods() - market.spans[j].end + 1).setZero();
    if (problem.declared[j] == 0)
      series.dormant[j] = last_size(market.values.col(j));
  }
  if (!cells.isZero(0)) hold_cells(cells, market.values);
}

Series share_series(const Problem& problem, Matrix& strays) {
  Series series;
  series.drivers = problem.drivers;
  Market& market = series.market;
  market = new_market(problem.shares, Vector::Ones(problem.shares.cols()),
                      problem.calendar, true);
  set_bins(problem.ways, market);
  market.kin = problem.kin;
  if (problem.pool != nullptr) market.kin.common = &problem.pool->shares;
  strays = market_strays(problem, market.calendar);
  if (strays.size() > 0) hold_cells(strays, market.values);
  if (problem.units.size() > 0) {
    market.sampling = problem.units.cwiseMax(1.0).cwiseInverse();
    if (!moves_like_a_sample(market)) market.sampling.setZero();
  }
  for (Index j = 0; j < market.parts(); ++j) {
    series.presence.push_back(part_presence(problem, market, j));
  }
  set_all_rates(series);
  set_absences_aside(problem, series);
  return series;
}

Series total_series(const Problem& problem, const Market& shares,
                    const Matrix& strays) {
  // Where a part is missing, the units of the others are the next best.
  Vector totals = problem.volumes ? problem.totals : problem.units;
  if (!problem.volumes)
    totals = (totals.array() > 0 || problem.totals.array() == 0)
                 .select(totals, kMissing);
  if (strays.size() > 0)
    totals = (strays.rowwise().sum().array() > 0).select(kMissing, totals);
  Series series;
  // A power of 2 brings any total near 1, and loses no digit.
  series.unit = std::exp2(std::floor(
      std::log2((totals.array() > 0).select(totals, kTiny).maxCoeff())));
  Market& market = series.market;
  market =
      new_market(totals / series.unit, Vector::Ones(1), shares.calendar, false);
  market.kin = {problem.pool != nullptr ? &problem.pool->totals : nullptr,
                {0},
                problem.kin.drivers,
                problem.kin.lag};
  if (problem.units.size() > 0) {
    market.sampling.setConstant(1 / series.unit);
    if (!moves_like_a_sample(market)) market.sampling.setZero();
  }
  market.values.topRows(market.spans[0].first).setConstant(kMissing);
  const Vector exposure = Vector::Constant(problem.units.size(), series.unit);
  series.presence.push_back(find_presence({market.values, exposure, false},
                                          market.calendar, problem.slots,
                                          own_drivers(problem.drivers, -1)));
  set_all_rates(series);
  const Vector& absent = series.presence[0].absent;
  if (absent.size() > 0)
    market.values = (absent.array() == 0).select(market.values, kMissing);
  series.drivers = total_drivers(shares, problem.drivers);
  series.dormant = Vector::Zero(1);
  return series;
}

}  // namespace

Market new_market(const Matrix& values, const Vector& active,
                  const Calendar& calendar, const bool closed) {
  Market market{values, {}, Vector::Zero(values.rows()), calendar, closed, {}};
  for (Index j = 0; j < market.parts(); ++j) {
    market.spans.push_back(part_span(values.col(j), active[j] != 0));
  }
  return market;
}

void set_bins(const Eigen::MatrixXi& ways, Market& market) {
  market.calendar.bin = best_bins(market, ways);
  market.calendar = continued(
      market.calendar, market.periods() + market.calendar.leads().back());
}

Reading read_market(const Problem& problem) {
  Reading reading;
  reading.shares = share_series(problem, reading.strays);
  const Market& shares = reading.shares.market;
  if (problem.volumes || counting_matters(shares)) {
    reading.total = total_series(problem, shares, reading.strays);
  }
  return reading;
}

}  // namespace sharecast::bank
