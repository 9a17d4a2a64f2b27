#include "bank_fit.h"

namespace sharecast::bank {
namespace {

// A driver less its usual value, the mean of its recent ones. Where it is
// unknown it is taken as last seen, or at first as usual.
Vector departures(const Market& market, const Vector& x, const Index part) {
  constexpr double kUsualMemory = 0.97;
  const double memory = market.calendar.stretch(kUsualMemory);
  Mean usual;
  for (Index t = market.spans[part].first; t < market.spans[part].end; ++t) {
    if (std::isnan(x[t])) continue;
    usual.fade(memory);
    usual.add(x[t]);
  }
  Vector result(x.size());
  double last = 0;
  for (Index t = 0; t < x.size(); ++t) {
    if (std::isfinite(x[t]) && usual.weight > 0) last = x[t] - usual.value();
    result[t] = last;
  }
  return result;
}

void add_effects(const Market& market, const Drivers& drivers,
                 const Index steps, Fit& fit) {
  const Index size = count(drivers.columns);
  for (Index j = 0; j < market.parts(); ++j) {
    fit.lift.col(j) = departures(market, drivers.offset.col(j), j);
    Matrix novelty(steps, size);
    for (Index k = 0; k < size; ++k) {
      const Vector x = drivers.columns[k].col(j);
      fit.lift.col(j) += fit.effects.slopes(k, j) * departures(market, x, j);
      novelty.col(k) = x.tail(steps).array() - fit.effects.absorbed(k, j);
    }
    fit.novelty.push_back(novelty);
  }
  fit.lift = fit.lift.cwiseMin(kLargestLift).cwiseMax(-kLargestLift);
}

// Times exp(lift). Shares keep the sum that each period's known ones had.
Matrix lifted(const Matrix& values, const Matrix& lift, const bool closed) {
  Matrix result = values.array() * lift.array().exp();
  if (!closed) return result;
  const auto sums = [](const Matrix& x) -> Vector {
    return x.array().isNaN().select(0, x).rowwise().sum();
  };
  return sums(values)
             .cwiseQuotient(sums(result).cwiseMax(1e-300))
             .asDiagonal() *
         result;
}

// If all the active parts are forecast as 0, they get equal shares.
Matrix closed_forecast(const Market& market, Matrix mean) {
  for (Index j = 0; j < market.parts(); ++j) {
    if (!market.active(j)) continue;
    mean.col(j) = mean.col(j).cwiseMax(1e-300);
  }
  return mean.rowwise().sum().cwiseInverse().asDiagonal() * mean;
}

}  // namespace

Fit fit_bank(const Market& market, const Drivers& drivers, const Gains& gains,
             const Index steps, const Workers& workers) {
  const Index periods = market.periods();
  Fit fit;
  fit.closed = market.closed;
  fit.lift = Matrix::Zero(periods + steps, market.parts());
  Market plain = market;
  if (drivers.offset.size() > 0) {
    fit.effects = estimate_effects(market, gains, drivers, workers);
    add_effects(market, drivers, steps, fit);
    plain.values =
        lifted(market.values, -fit.lift.topRows(periods), fit.closed);
  }
  fit.blend = blend(plain, gains,
                    std::max(steps, market.calendar.leads().back()), workers);
  fit.errors = assess_errors(plain, fit.blend);
  fit.baseline = fit.blend.mean.topRows(steps);
  if (fit.closed) fit.baseline = closed_forecast(market, fit.baseline);
  fit.mean = lifted(fit.baseline, fit.lift.bottomRows(steps), fit.closed);
  fit.fitted = lifted(fit.blend.past[0], fit.lift.topRows(periods), fit.closed);
  return fit;
}

Drivers total_drivers(const Market& market, const Drivers& drivers) {
  Drivers total{{}, drivers.common, Matrix::Zero(drivers.offset.rows(), 1)};
  const Matrix known = market.values.array().isNaN().select(0, market.values);
  const Vector weights = known.colwise().sum().transpose() / known.sum();
  for (const Matrix& x : drivers.columns) {
    Vector mean = Vector::Zero(x.rows());
    for (Index j = 0; j < market.parts(); ++j) {
      Vector moves = departures(market, x.col(j), j);
      const Span& span = market.spans[j];
      moves.head(span.first).setZero();
      if (!market.active(j)) moves.tail(x.rows() - span.end).setZero();
      mean += weights[j] * moves;
    }
    // A common driver is its own mean, whichever parts are on the market.
    const bool common = count(total.columns) < drivers.common;
    total.columns.emplace_back(common ? Vector(x.col(0)) : mean);
  }
  return total;
}

}  // namespace sharecast::bank
