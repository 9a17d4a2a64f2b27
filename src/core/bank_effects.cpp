// The log values and the drivers go through the same linear filter, which takes
// out what a moving level, a trend and a season would explain. Slopes come from
// the surprises that are left, so a trend that the two merely share gives none.
#include "bank_effects.h"

#include "bank_filter.h"
#include "bank_regression.h"

namespace sharecast::bank {
namespace {

// The logs of the values less the offset, and the drivers in units of their
// usual movement. All are NaN in a cell where one is.
struct Logs {
  Matrix y;
  std::vector<Matrix> x;
  Vector units;  // 0 for a driver that never moves
  Matrix size;   // each cell's share, as its part's mean and its own suggest
  Matrix noise;  // the variance that counting gives its log
};

// A zero is taken as half the part's least value, or as half a counted unit.
Vector part_logs(const Market& market, const Index j, Logs& logs) {
  Mean mean;
  double least = kInfinity;
  for (Index t = 0; t < market.periods(); ++t) {
    if (!market.seen(t, j)) continue;
    mean.add(market.values(t, j));
    if (market.values(t, j) > 0) least = std::min(least, market.values(t, j));
  }
  Vector y = Vector::Constant(market.periods(), kMissing);
  for (Index t = 0; t < market.periods() && mean.sum > 0; ++t) {
    if (!market.seen(t, j)) continue;
    const double zero =
        std::max(least, std::min(market.sampling[t], mean.value())) / 2;
    const double value = std::max(market.values(t, j), zero);
    y[t] = std::log(value);
    logs.size(t, j) = market.closed
                          ? std::pow(mean.value(), 0.25) * std::pow(value, 0.25)
                          : 1;
    logs.noise(t, j) = market.sampling[t] / mean.value();
  }
  return y;
}

// The root mean square of a driver around each part's mean. Shares ignore what
// moves all parts alike, unless each part has a slope of its own for it.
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

Logs take_logs(const Market& market, const Drivers& drivers) {
  const Index periods = market.periods();
  Logs logs;
  logs.y = logs.size = logs.noise = Matrix::Zero(periods, market.parts());
  for (Index j = 0; j < market.parts(); ++j) {
    logs.y.col(j) = part_logs(market, j, logs);
  }
  logs.y -= drivers.offset.topRows(periods);
  for (const Matrix& x : drivers.columns) logs.y += 0 * x.topRows(periods);
  logs.units.resize(count(drivers.columns));
  for (Index k = 0; k < logs.units.size(); ++k) {
    const Matrix x = drivers.columns[k].topRows(periods) + 0 * logs.y;
    logs.units[k] = usual_movement(x);
    logs.x.emplace_back(x * (logs.units[k] > 0 ? 1 / logs.units[k] : 0));
  }
  return logs;
}

// [lane, period]: the errors of the linear filters' forecasts of `x`, so many
// steps ahead. `level` becomes their last levels.
using LaneErrors = Eigen::Array<double, kLanes, Eigen::Dynamic>;
LaneErrors filter_errors(const Market& market, const Gains& gains,
                         const Vector& x, const Index lead, Lanes& level) {
  LaneErrors errors = LaneErrors::Constant(kLanes, x.size(), kMissing);
  level.setZero();
  Index first = 0;
  while (first < x.size() && std::isnan(x[first])) ++first;
  if (first == x.size()) return errors;
  Filter filter(gains, market.calendar, kLinearBlock, first);
  const Horizon horizon = filter.at({lead, lead, lead})[0];
  for (Index t = first; t < x.size(); ++t) {
    filter.update(x[t] - x[first]);
    if (t + lead >= x.size()) continue;
    errors.col(t + lead) = x[t + lead] - x[first] - filter.forecast(horizon);
  }
  level = x[first] + filter.base() - filter.swing();
  poll_interrupt(x.size() * kLanes * gains.states());
  return errors;
}

// The surprises under each of the `lanes`, and the drivers' last levels.
struct Filtered {
  std::vector<Surprises> surprises;
  std::vector<Matrix> levels;
};

// A steady drift leaves surprises of one sign, so their mean is taken out.
Vector without_drift(const Vector& errors, const Vector& weights) {
  const Vector known = (weights.array() > 0).select(errors, 0);
  const double drift = known.dot(weights) / (weights.sum() + 1e-300);
  return (weights.array() > 0).select(known.array() - drift, 0);
}

Filtered filter_logs(const Market& market, const Gains& gains, const Logs& logs,
                     const Indices& lanes, const Index lead,
                     const Workers& workers) {
  const double memory = market.calendar.stretch(0.995);
  const Index periods = market.periods();
  const Index drivers = logs.units.size();
  const Matrix cells = Matrix::Zero(periods, market.parts());
  const Surprises empty{
      cells, std::vector<Matrix>(market.parts(), Matrix(periods, drivers)),
      cells};
  Filtered result{
      std::vector<Surprises>(lanes.size(), empty),
      std::vector<Matrix>(lanes.size(), Matrix(drivers, market.parts()))};
  const Index work = periods * kLanes * gains.states() * (drivers + 1);
  run_tasks(market.parts(), work, workers, [&](const Index j) {
    Lanes level;
    const LaneErrors y =
        filter_errors(market, gains, logs.y.col(j), lead, level);
    Vector weights = Vector::Zero(periods);
    for (Index t = 0; t < periods; ++t) {
      if (!std::isnan(y(0, t))) weights[t] = std::pow(memory, periods - 1 - t);
    }
    for (std::size_t i = 0; i < lanes.size(); ++i) {
      result.surprises[i].weights.col(j) = weights;
      result.surprises[i].y.col(j) = without_drift(y.row(lanes[i]), weights);
    }
    for (Index k = 0; k < drivers; ++k) {
      const LaneErrors x =
          filter_errors(market, gains, logs.x[k].col(j), lead, level);
      for (std::size_t i = 0; i < lanes.size(); ++i) {
        result.surprises[i].x[j].col(k) =
            without_drift(x.row(lanes[i]), weights);
        result.levels[i](k, j) = level[lanes[i]];
      }
    }
  });
  return result;
}

// Each cell's weight from its `residual`: less in a noisy part, less again for
// an outlier, and more for a large share, where an error in logs costs more.
Matrix cell_weights(const Surprises& data, const Logs& logs,
                    const Matrix& residuals) {
  const double kOutlier = 1.5;
  constexpr double kMarketCells = 5;
  constexpr double kLeastNoise = 1e-4;
  const Matrix& fading = data.weights;
  const Matrix sizes = residuals.cwiseAbs();
  const double usual = inner(sizes, fading) / (fading.sum() + 1e-300);
  Matrix weights = fading;
  const double size =
      inner(logs.size, fading) / (fading.sum() + 1e-300) + 1e-300;
  const double power = 1;
  for (Index j = 0; j < weights.cols(); ++j) {
    const double count = fading.col(j).sum();
    const double noise =
        kLeastNoise + (sizes.col(j).dot(fading.col(j)) + kMarketCells * usual) /
                          (count + kMarketCells) / kNormalMean;
    const double counting =
        logs.noise.col(j).dot(fading.col(j)) / (count + 1e-300);
    const double own = std::max(noise * noise - counting, noise * noise / 10);
    const Eigen::ArrayXd variance = own + logs.noise.col(j).array();
    weights.col(j).array() *=
        logs.size.col(j).array() / size / variance *
        std::pow(noise / (usual / kNormalMean + kLeastNoise), 2 * (1 - power)) *
        (kOutlier * variance.sqrt() / sizes.col(j).array()).min(1.0);
  }
  return weights;
}

struct SlopeFit {
  SlopePrior prior;
  Matrix weights;
  Matrix estimate;
  double loss;
};

// Weights, slopes and their prior are improved in turn.
SlopeFit fit_slopes(const Surprises& data, const Logs& logs, const Index common,
                    const int rounds) {
  // In logs, for a driver's usual movement.
  constexpr double kWidest = 1;
  constexpr double kNarrowest = 1e-10;
  const Index drivers = logs.units.size();
  const bool one_series = data.y.cols() == 1;
  const auto bounded = [&](SlopePrior prior) {
    prior.shared = prior.shared.cwiseMax(kNarrowest).cwiseMin(kWidest);
    prior.own = prior.own.cwiseMax(kNarrowest).cwiseMin(kWidest);
    prior.shared.head(one_series ? drivers : common).setConstant(kNarrowest);
    return prior;
  };
  SlopeFit fit;
  fit.prior = bounded(
      {Vector::Constant(drivers, kWidest), Vector::Constant(drivers, 0.01)});
  fit.weights = data.weights.cwiseProduct(logs.size);
  Matrix residuals = centre_periods(data.y, fit.weights);
  for (int round = 1; round <= rounds; ++round) {
    fit.weights = cell_weights(data, logs, residuals);
    const Regression regression(data, fit.weights, fit.prior);
    fit.estimate = regression.estimate();
    residuals = centre_periods(data.residuals(fit.estimate),
                               data.weights.cwiseProduct(logs.size));
    if (round < rounds)
      fit.prior = bounded(regression.revised_prior(fit.estimate));
  }
  fit.loss = inner(residuals.cwiseAbs(), data.weights.cwiseProduct(logs.size));
  return fit;
}

// Each fifth of the past is forecast with slopes from the rest. The trust in a
// driver is the multiple of its effects that would have served best.
Vector earned_trust(const std::vector<Surprises>& leads, const Logs& logs,
                    const SlopeFit& fit) {
  constexpr Index kFolds = 5;
  // With no evidence, as for an event that came once, the slopes stand.
  const double kPriorWeight = 2;
  const Index drivers = logs.units.size();
  const Index periods = fit.weights.rows();
  const Index parts = fit.weights.cols();
  std::vector<Matrix> held_out(drivers, Matrix(periods, parts));
  for (Index fold = 0; fold < kFolds; ++fold) {
    const Index first = fold * periods / kFolds;
    const Index size = (fold + 1) * periods / kFolds - first;
    Matrix weights = fit.weights;
    weights.middleRows(first, size).setZero();
    const Matrix slopes = Regression(leads[0], weights, fit.prior).estimate();
    for (Index k = 0; k < drivers; ++k) {
      held_out[k].middleRows(first, size).rowwise() = slopes.row(k).head(parts);
    }
  }
  Matrix information = kPriorWeight * Matrix::Identity(drivers, drivers);
  Vector evidence = Vector::Constant(drivers, kPriorWeight);
  for (const Surprises& lead : leads) {
    const Matrix weights =
        cell_weights(lead, logs,
                     centre_periods(lead.residuals(fit.estimate),
                                    lead.weights.cwiseProduct(logs.size))) /
        kLeadCount;
    std::vector<Matrix> effects = held_out;
    for (Index k = 0; k < drivers; ++k) {
      for (Index j = 0; j < parts; ++j) {
        effects[k].col(j).array() *= lead.x[j].col(k).array();
      }
      effects[k] = centre_periods(effects[k], weights);
      const Matrix weighted = weights.cwiseProduct(effects[k]);
      evidence[k] += inner(weighted, lead.y);
      for (Index l = 0; l <= k; ++l) {
        information(k, l) += inner(weighted, effects[l]);
        information(l, k) = information(k, l);
      }
    }
  }
  // Least squares between 0 and 1, one driver at a time.
  constexpr int kSweeps = 50;
  Vector trust = Vector::Ones(drivers);
  const double top = 1;
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (Index k = 0; k < drivers; ++k) {
      const double step =
          (evidence[k] - information.col(k).dot(trust)) / information(k, k);
      trust[k] = std::clamp(trust[k] + step, 0.0, top);
    }
  }
  return trust;
}

Matrix lower_root(const Matrix& covariance) {
  return Eigen::LLT<Matrix>(covariance).matrixL();
}

}  // namespace

Effects estimate_effects(const Market& market, const Gains& gains,
                         const Drivers& drivers, const Workers& workers) {
  const int kRounds = static_cast<int>(8);
  const Logs logs = take_logs(market, drivers);
  Indices lanes(kLanes);
  for (Index i = 0; i < kLanes; ++i) lanes[i] = i;
  const Filtered trial = filter_logs(market, gains, logs, lanes, 1, workers);
  Lanes losses;
  run_tasks(kLanes, 100 * logs.y.size(), workers, [&](const Index i) {
    losses[i] = fit_slopes(trial.surprises[i], logs, drivers.common, 2).loss;
  });
  Index lane = 0;
  losses.minCoeff(&lane);
  std::vector<Surprises> leads;
  for (const Index lead : market.calendar.leads()) {
    leads.push_back(
        filter_logs(market, gains, logs, {lane}, lead, workers).surprises[0]);
  }
  const SlopeFit fit = fit_slopes(leads[0], logs, drivers.common, kRounds);

  Effects effects;
  effects.varied = (logs.units.array() > 0).cast<double>();
  const Vector per_unit =
      (logs.units.array() > 0).select(logs.units.cwiseInverse(), 0);
  effects.trust = earned_trust(leads, logs, fit).cwiseProduct(effects.varied);
  effects.slopes = effects.trust.cwiseProduct(per_unit).asDiagonal() *
                   fit.estimate.leftCols(market.parts());
  effects.absorbed = logs.units.asDiagonal() * trial.levels[lane];
  const Regression regression(leads[0], fit.weights, fit.prior);
  const std::vector<Matrix> shared = regression.shared_covariances();
  const Matrix root = lower_root(shared.back());
  for (Index j = 0; j < market.parts(); ++j) {
    effects.own.emplace_back(per_unit.asDiagonal() *
                             lower_root(regression.own_covariance(j)));
    const Matrix loading =
        root.triangularView<Eigen::Lower>().solve(shared[j].transpose());
    effects.shared.emplace_back(per_unit.asDiagonal() * loading.transpose());
  }
  return effects;
}

}  // namespace sharecast::bank
