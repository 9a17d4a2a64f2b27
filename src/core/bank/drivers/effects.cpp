#include "effects.h"

#include <numeric>

namespace sharecast::bank {
namespace {

// A part's noise is at least this in logs, so that an exact fit has finite
// weights.
constexpr double kLeastNoise = 1e-4;

// The variances of slopes, for a driver's usual movement: their bounds, and
// where the search for that between parts starts.
constexpr double kNoPrior = 1e-10;
constexpr double kWidestPrior = 1;
constexpr double kFirstOwnPrior = 0.01;

// Weights, slopes and priors are improved in turn: roughly to choose a filter,
// and then until they have all but settled.
constexpr int kRoughRounds = 2;
constexpr int kFullRounds = 4;

Matrix costs(const Surprises& data, const Logs& logs) {
  return data.weights.cwiseProduct(logs.cost);
}

// The fraction of the cells that is left to judge the noise by, once there is a
// term for each period, a drift for each part and a slope for each driver.
double freedom(const Surprises& data) {
  const Eigen::ArrayXXd used = (data.weights.array() > 0).cast<double>();
  const auto filled = [](const Eigen::ArrayXd& sums) {
    return static_cast<double>((sums > 0).count());
  };
  double cells = used.sum();
  double terms = filled(used.colwise().sum().transpose());
  if (used.cols() > 1) {
    cells -= filled(used.rowwise().sum());
    terms -= 1;
  }
  // Two more, as Student's t has no variance with fewer.
  terms += static_cast<double>(data.x[0].cols()) + 2;
  return std::max(cells - terms, 0.0) / std::max(cells, 1.0);
}

// Scales `weights` so that the standard errors which they imply are those of a
// sandwich estimate, pooled over the cells. An outlier, of which less than 1 is
// `kept`, pulls no harder for being further out.
Matrix as_precisions(const Matrix& weights, const Matrix& residuals,
                     const Matrix& kept) {
  const Matrix telling = weights.cwiseProduct(others_weight(weights));
  const double pull = (kept.array() < 1).select(0, telling).sum();
  const double spread =
      weights.cwiseProduct(centre_periods(residuals, weights)).squaredNorm() +
      (kLeastNoise * telling).squaredNorm();
  return weights * (pull * pull / (spread * telling.sum() + kTiny));
}

// Each cell's weight from its residual against the other parts: less in a noisy
// part or a small sample, less again for an outlier, and more where an error
// costs more.
Matrix cell_weights(const Surprises& data, const Logs& logs,
                    const Matrix& slopes) {
  const Matrix& fading = data.weights;
  const Matrix residuals = data.residuals(slopes);
  Matrix weights = costs(data, logs);
  const Matrix sizes =
      centre_periods(residuals, weights)
          .cwiseAbs()
          .cwiseQuotient(others_weight(weights).cwiseMax(kLeastNoise));
  const double usual = inner(sizes, fading) / (fading.sum() + kTiny);
  Matrix kept = sizes;
  for (Index j = 0; j < weights.cols(); ++j) {
    Mean size{sizes.col(j).dot(fading.col(j)), fading.col(j).sum()};
    const Mean counting{logs.noise.col(j).dot(fading.col(j)), size.weight};
    size.add(usual, tuned.market_cells);
    const double all = std::pow(kLeastNoise + size.value() / kNormalMean, 2);
    const Eigen::ArrayXd variance =
        std::max(all - counting.value(), tuned.least_own_noise * all) +
        logs.noise.col(j).array();
    kept.col(j) =
        (tuned.outlier * variance.sqrt() / sizes.col(j).array()).min(1.0);
    weights.col(j).array() *= kept.col(j).array() / variance;
    for (Index k = 0; k < data.x[j].cols(); ++k) {
      weights.col(j).array() *=
          (tuned.far_out / data.x[j].col(k).array()).square().min(1.0);
    }
  }
  return freedom(data) * as_precisions(weights, residuals, kept);
}

// A slope that all parts share does nothing if the driver is common to them,
// and one series has only its own.
SlopePrior bounded(SlopePrior prior, const Drivers& drivers) {
  prior.shared = prior.shared.cwiseMax(kNoPrior).cwiseMin(kWidestPrior);
  prior.own = prior.own.cwiseMax(kNoPrior).cwiseMin(kWidestPrior);
  for (Index k = 0; k < prior.shared.size(); ++k) {
    if (drivers.common[k] || drivers.offset.cols() == 1) {
      prior.shared[k] = kNoPrior;
    }
  }
  return prior;
}

struct SlopeFit {
  SlopePrior prior;
  Matrix weights;
  Matrix estimate;
  double loss = 0;
};

SlopeFit fit_slopes(const Surprises& data, const Logs& logs,
                    const Drivers& drivers, const Vector& spreads,
                    const int rounds) {
  const Index size = logs.units.size();
  const auto pooled = spreads.array() > 0;
  SlopeFit fit;
  fit.prior = bounded({pooled.select(spreads, kWidestPrior),
                       pooled.select(spreads, kFirstOwnPrior)},
                      drivers);
  fit.estimate = Matrix::Zero(size, data.y.cols());
  for (int round = 1; round <= rounds; ++round) {
    fit.weights = cell_weights(data, logs, fit.estimate);
    const Regression regression(data, fit.weights, fit.prior);
    fit.estimate = regression.estimate();
    if (round == rounds) break;
    fit.prior =
        bounded(regression.revised_prior(fit.estimate, spreads), drivers);
  }
  const Matrix cost = costs(data, logs);
  fit.loss = inner(
      centre_periods(data.residuals(fit.estimate), cost).cwiseAbs(), cost);
  return fit;
}

// The filter under which the drivers leave the least error. Without a season,
// the second half of the lanes repeats the first.
Index best_lane(const Market& market, const Gains& gains, const Logs& logs,
                const Drivers& drivers, const Vector& spreads,
                const Workers& workers) {
  Indices lanes(gains.bins > 0 ? kLanes : kLanes / 2);
  std::iota(lanes.begin(), lanes.end(), 0);
  const std::vector<Filtered> filtered =
      filter_logs(market, gains, logs, lanes, workers);
  Vector losses(count(lanes));
  run_tasks(count(lanes), 100 * logs.y.size(), workers, [&](const Index i) {
    losses[i] =
        fit_slopes(filtered[i].surprises, logs, drivers, spreads, kRoughRounds)
            .loss;
  });
  Index best = 0;
  losses.minCoeff(&best);
  return best;
}

Matrix lower_root(const Matrix& covariance) {
  return Eigen::LLT<Matrix>(covariance).matrixL();
}

void add_uncertainty(const Regression& regression, const Vector& per_unit,
                     Effects& effects) {
  const std::vector<Matrix> shared = regression.shared_covariances();
  const Matrix root = lower_root(shared.back());
  for (Index j = 0; j < effects.slopes.cols(); ++j) {
    const Matrix loading =
        root.triangularView<Eigen::Lower>().solve(shared[j].transpose());
    effects.shared.emplace_back(per_unit.asDiagonal() * loading.transpose());
    effects.own.emplace_back(per_unit.asDiagonal() *
                             lower_root(regression.own_covariance(j)));
  }
}

}  // namespace

Effects estimate_effects(const Market& market, const Gains& gains,
                         const Drivers& drivers, const Borrowed& borrowed,
                         const Workers& workers) {
  Logs logs = take_logs(market, drivers);
  // What is estimated is the market's departure from the borrowed slopes.
  for (Index k = 0; k < logs.units.size(); ++k) {
    logs.y -= drivers.columns[k].topRows(market.periods()) *
              borrowed.slopes.row(k).asDiagonal();
  }
  // Half of it is taken to be shared by the parts, and half to be their own.
  const Vector spreads =
      borrowed.spreads.cwiseProduct(logs.units.cwiseAbs2()) / 2;
  const Index lane = best_lane(market, gains, logs, drivers, spreads, workers);
  const Filtered filtered =
      filter_logs(market, gains, logs, {lane}, workers)[0];
  const Surprises& data = filtered.surprises;
  const SlopeFit fit = fit_slopes(data, logs, drivers, spreads, kFullRounds);
  const Vector per_unit =
      (logs.units.array() > 0).select(logs.units.cwiseInverse(), 0);
  Effects effects;
  effects.loss = fit.loss;
  effects.shaped = Vector::Zero(per_unit.size());
  effects.learnt = (logs.units.array() > 0).cast<double>();
  effects.pooled = (borrowed.spreads.array() > 0).cast<double>();
  effects.slopes = borrowed.slopes + per_unit.asDiagonal() *
                                         fit.estimate.leftCols(market.parts());
  effects.absorbed = logs.units.asDiagonal() * filtered.levels;
  add_uncertainty(Regression(data, fit.weights, fit.prior), per_unit, effects);
  for (Index k = 0; k < per_unit.size(); ++k) {
    if (per_unit[k] > 0) continue;
    for (Matrix& own : effects.own) own(k, k) = std::sqrt(borrowed.spreads[k]);
  }
  return effects;
}

}  // namespace sharecast::bank
