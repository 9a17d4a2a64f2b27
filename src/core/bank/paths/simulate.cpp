#include "simulate.h"

#include "absences.h"
#include "newcomers.h"
#include "sampling.h"

namespace sharecast::bank {
namespace {

Matrix draw_totals(const Outlook& total, const Future& future,
                   const Index count, Picker& picker, const Workers& workers) {
  Matrix totals(count, total.mean.rows());
  draw_paths(total, {count, {0}, future.seeds, future.end, totals.data()},
             picker, workers);
  totals *= total.series.unit;
  if (total.errors.sampled) {
    // The forecast of a small count is its mean, which the roots' errors raise.
    const Vector means = totals.colwise().mean().cwiseMax(kTiny);
    totals *=
        (total.series.unit * total.mean.cwiseQuotient(means)).asDiagonal();
    sample_totals(future.seeds.own, workers, totals);
  }
  return totals;
}

Matrix simulate_all(const Forecast& forecast, const Future& future,
                    const Index count, Picker& picker, const Workers& workers,
                    double* const draws) {
  const Outlook& shares = forecast.shares;
  const Index steps = shares.mean.rows();
  Eigen::Map<Matrix> cells(draws, count * steps, future.width);
  Paths paths{count, future.columns, future.seeds, future.end, draws};
  std::vector<bool> filled(future.width);
  for (Index j = 0; j < shares.mean.cols(); ++j) {
    filled[paths.columns[j]] = shares.series.market.active(j);
    if (!shares.series.market.active(j)) paths.columns[j] = -1;
  }
  for (Index j = 0; j < future.width; ++j) {
    if (!filled[j]) cells.col(j).setZero();
  }
  draw_paths(shares, paths, picker, workers);
  centre_paths(shares.mean, paths, workers);
  const Matrix empty =
      draw_absences(shares.series, paths, future.columns, steps, workers);
  Matrix totals;
  if (forecast.total) {
    totals = draw_totals(*forecast.total, future, count, picker, workers);
    if (shares.errors.sampled) {
      // Totals' paths reach 0 more readily than totals do, unless they are
      // counted.
      const Outlook& total = *forecast.total;
      const Vector fewest =
          (total.errors.sampled ? 0 : 0.5) * total.series.unit * total.mean;
      sample_counts(totals.cwiseMax(fewest.transpose().replicate(count, 1)),
                    future.columns, future.seeds.own, workers, draws);
    }
    draw_closures(forecast.total->series, future.seeds, workers, totals);
    if (empty.size() > 0) totals.array() *= 1 - empty.array();
  }
  if (future.arrivals.size() > 0) {
    const Matrix drawn =
        draw_newcomers(future.arrivals, count, steps, future.seeds, workers);
    const Eigen::Map<const Vector> share(drawn.data(), drawn.size());
    cells.array().colwise() *= 1 - share.array();
    cells.rightCols<1>() = share;
  }
  return totals;
}

}  // namespace

Matrix simulate(const Forecast& forecast, const Future& future,
                const Index paths, Picker& picker, const Workers& workers,
                double* const draws) {
  if (paths >= kFewestPaths) {
    return simulate_all(forecast, future, paths, picker, workers, draws);
  }
  Matrix all(kFewestPaths, forecast.shares.mean.rows() * future.width);
  Matrix totals =
      simulate_all(forecast, future, kFewestPaths, picker, workers, all.data());
  Eigen::Map<Matrix>(draws, paths, all.cols()) = all.topRows(paths);
  if (totals.size() > 0) totals.conservativeResize(paths, Eigen::NoChange);
  return totals;
}

}  // namespace sharecast::bank
