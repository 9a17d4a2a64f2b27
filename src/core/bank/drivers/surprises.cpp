#include "surprises.h"

#include "../blend/filter.h"

namespace sharecast::bank {
namespace {

// A zero is taken as half the part's least value, or as half a counted unit.
void take_part_logs(const Market& market, const Index j, Logs& logs) {
  Mean mean;
  double least = kInfinity;
  for (Index t = 0; t < market.periods(); ++t) {
    if (!market.seen(t, j)) continue;
    mean.add(market.values(t, j));
    if (market.values(t, j) > 0) least = std::min(least, market.values(t, j));
  }
  const double size = mean.value();
  for (Index t = 0; t < market.periods() && size > 0; ++t) {
    if (!market.seen(t, j)) continue;
    const double zero = std::max(least, std::min(market.sampling[t], size)) / 2;
    const double value = std::max(market.values(t, j), zero);
    logs.y(t, j) = std::log(value);
    logs.cost(t, j) = market.closed ? std::pow(size, tuned.cost_of_mean) *
                                          std::pow(value, tuned.cost_of_value)
                                    : 1;
    logs.noise(t, j) = market.sampling[t] / size;
  }
}

// The root mean square of a driver around each part's mean; 0 if that is no
// more than rounding.
double usual_movement(const Matrix& x) {
  Mean square;
  double largest = 0;
  for (Index j = 0; j < x.cols(); ++j) {
    Mean mean;
    for (Index t = 0; t < x.rows(); ++t) {
      if (!std::isnan(x(t, j))) mean.add(x(t, j));
    }
    for (Index t = 0; t < x.rows(); ++t) {
      if (std::isnan(x(t, j))) continue;
      square.add(std::pow(x(t, j) - mean.value(), 2));
      largest = std::max(largest, std::abs(x(t, j)));
    }
  }
  const double movement = std::sqrt(square.value());
  return movement > 1e-10 * largest ? movement : 0;
}

struct LaneErrors {
  Eigen::Array<double, kLanes, Eigen::Dynamic> errors;  // NaN where none
  Lanes level;
};

LaneErrors filter_errors(const Market& market, const Gains& gains,
                         const Vector& x) {
  LaneErrors result{{}, Lanes::Zero()};
  result.errors.setConstant(kLanes, x.size(), kMissing);
  const Index first = first_known(x);
  if (first == x.size()) return result;
  Filter filter(gains, market.calendar, kLinearBlock, first);
  const Horizon horizon = filter.next({});
  for (Index t = first; t < x.size(); ++t) {
    filter.update(x[t] - x[first]);
    if (t + 1 == x.size()) continue;
    result.errors.col(t + 1) = x[t + 1] - x[first] - filter.forecast(horizon);
  }
  result.level = x[first] + filter.level();
  poll_interrupt(x.size() * kLanes * gains.states());
  return result;
}

// A steady drift leaves surprises of one sign, so their mean is taken out.
Vector without_drift(const Vector& errors, const Vector& weights) {
  const Vector known = (weights.array() > 0).select(errors, 0);
  const double drift = known.dot(weights) / (weights.sum() + kTiny);
  return (weights.array() > 0).select(known.array() - drift, 0);
}

}  // namespace

Logs take_logs(const Market& market, const Drivers& drivers) {
  const Index periods = market.periods();
  Logs logs;
  logs.cost = logs.noise = Matrix::Zero(periods, market.parts());
  logs.y = Matrix::Constant(periods, market.parts(), kMissing);
  for (Index j = 0; j < market.parts(); ++j) take_part_logs(market, j, logs);
  logs.y -= drivers.offset.topRows(periods);
  logs.units.resize(count(drivers.columns));
  for (Index k = 0; k < logs.units.size(); ++k) {
    const Matrix x = logs.y.array().isNaN().select(
        kMissing, drivers.columns[k].topRows(periods));
    logs.units[k] = usual_movement(x);
    logs.x.emplace_back(x * (logs.units[k] > 0 ? 1 / logs.units[k] : 0));
  }
  return logs;
}

std::vector<Filtered> filter_logs(const Market& market, const Gains& gains,
                                  const Logs& logs, const Indices& lanes,
                                  const Workers& workers) {
  const double memory = tuned.effect_memory;
  const Index periods = market.periods();
  const Index drivers = logs.units.size();
  const Matrix cells = Matrix::Zero(periods, market.parts());
  const std::vector<Matrix> by_part(market.parts(),
                                    Matrix::Zero(periods, drivers));
  std::vector<Filtered> result(
      lanes.size(),
      {{cells, by_part, cells}, Matrix::Zero(drivers, market.parts())});
  const Index work = periods * kLanes * gains.states() * (drivers + 1);
  run_tasks(market.parts(), work, workers, [&](const Index j) {
    const LaneErrors y = filter_errors(market, gains, logs.y.col(j));
    Vector weights(periods);
    double fading = 1;
    for (Index t = periods - 1; t >= 0; --t, fading *= memory) {
      weights[t] = std::isnan(y.errors(0, t)) ? 0 : fading;
    }
    for (std::size_t i = 0; i < lanes.size(); ++i) {
      Surprises& lane = result[i].surprises;
      lane.weights.col(j) = weights;
      lane.y.col(j) = without_drift(y.errors.row(lanes[i]), weights);
    }
    for (Index k = 0; k < drivers; ++k) {
      const LaneErrors x = filter_errors(market, gains, logs.x[k].col(j));
      for (std::size_t i = 0; i < lanes.size(); ++i) {
        result[i].surprises.x[j].col(k) =
            without_drift(x.errors.row(lanes[i]), weights);
        result[i].levels(k, j) = x.level[lanes[i]];
      }
    }
  });
  return result;
}

}  // namespace sharecast::bank
