#include "paths.h"

namespace sharecast::bank {
namespace {

using Batch = Eigen::Array<double, kBatch, 1>;
using Batches = Eigen::Array<double, kBatch, Eigen::Dynamic>;

Matrix normal_batch(const Index columns, RandomStream& stream) {
  return Matrix::NullaryExpr(kBatch, columns, [&] { return stream.normal(); });
}

// [path, step]: the factors by which the plan moves a part, each path with
// slopes of its own.
Batches plan_factors(const Outlook& fit, const Index j, const Matrix& shared,
                     RandomStream& stream) {
  const Index steps = fit.mean.rows();
  const Matrix slopes =
      normal_batch(shared.cols(), stream) * fit.effects.own[j].transpose() +
      shared * fit.effects.shared[j].transpose();
  Batches logs = slopes * fit.plan.novelty[j].transpose();
  logs.rowwise() += fit.plan.lift.col(j).tail(steps).transpose().array();
  return logs.min(kLargestLift).max(-kLargestLift).exp();
}

// The `forecast` with `errors` added to its root. Below a knee, a root that is
// not small bends away from 0.
Batch displaced(const double forecast, const Batch& errors) {
  constexpr double kMayVanish = 0.01;
  const Batch root = std::sqrt(forecast) + errors;
  if (forecast < kMayVanish) return root.max(0.0).square();
  const double knee = tuned.knee * std::sqrt(forecast);
  if (root.minCoeff() > knee) return root.square();
  return (root > knee).select(root, knee * knee / (2 * knee - root)).square();
}

void draw_batch(const Outlook& fit, const Shocks& past, const Matrix& growth,
                const Pick* const picks, const Paths& paths,
                const Index batch) {
  const Index steps = fit.mean.rows();
  const Index first = batch * kBatch;
  RandomStream stream =
      random_stream(paths.seeds.joint,
                    fit.series.market.closed ? Purpose::kSharedShareSlopes
                                             : Purpose::kSharedTotalSlopes,
                    batch);
  const Matrix shared = normal_batch(fit.effects.slopes.rows(), stream);
  stream = random_stream(
      paths.seeds.own,
      fit.series.market.closed ? Purpose::kShareSlopes : Purpose::kTotalSlopes,
      batch);
  const auto size = quick_exp<Batch>(Batch::NullaryExpr(
      [&](const Index i) { return tuned.scale_doubt * picks[i].size; }));
  Batches shocks(kBatch, steps);
  Batches values(kBatch, steps);
  for (Index j = 0; j < growth.cols(); ++j) {
    if (paths.columns[j] < 0) continue;
    for (Index h = 0; h < steps; ++h) {
      past.draw(h, j, picks + h * kBatch, &shocks(0, h));
      Batch sum = Batch::Zero();
      poll_interrupt(kBatch * h);
      for (Index s = 0; s <= h; ++s) {
        sum += fit.blend.response(h - s, j) * shocks.col(s);
      }
      sum /= growth(h, j);
      values.col(h) =
          displaced(fit.baseline(h, j), fit.errors.scale(h, j) * size * sum);
      const double rise = fit.errors.rise(h, j);
      if (rise > 0)
        values.col(h) *= quick_exp<Batch>(rise * sum.min(4.0).max(-4.0));
    }
    if (!fit.plan.novelty.empty())
      values *= plan_factors(fit, j, shared, stream);
    for (Index h = 0; h < steps; ++h) {
      std::copy_n(&values(0, h), std::min(kBatch, paths.count - first),
                  paths.at(h, steps, j) + first);
    }
  }
}

}  // namespace

void draw_paths(const Outlook& fit, const Paths& paths, Picker& picker,
                const Workers& workers) {
  const Shocks shocks(fit.errors, paths.seeds, fit.series.market.closed);
  const Index steps = fit.mean.rows();
  const std::vector<Pick>& picks =
      picker.picks({paths.seeds.joint, paths.count, steps, paths.end,
                    shocks.rows(), fit.errors.window},
                   workers);
  const Matrix growth = error_growth(fit.blend.response).topRows(steps);
  run_tasks((paths.count + kBatch - 1) / kBatch,
            kBatch * growth.size() * (1 + steps / 16), workers,
            [&](const Index batch) {
              draw_batch(fit, shocks, growth, &picks[batch * kBatch * steps],
                         paths, batch);
            });
}

void centre_paths(const Matrix& means, const Paths& paths,
                  const Workers& workers) {
  // Relative, and well below the noise of any number of paths that is kept.
  constexpr double kCloseEnough = 1e-4;
  Indices parts;
  for (Index j = 0; j < means.cols(); ++j) {
    if (paths.columns[j] >= 0) parts.push_back(j);
  }
  run_tasks(means.rows(), 10 * means.cols() * paths.count, workers,
            [&](const Index h) {
              StepDraws step{{}, paths.count};
              Vector target(count(parts));
              for (const Index j : parts) {
                target[count(step.columns)] = means(h, j);
                step.columns.push_back(paths.at(h, means.rows(), j));
              }
              centre_draws(step, target, kCloseEnough);
            });
}

void centre_draws(const StepDraws& draws, const Vector& target,
                  const double tolerance) {
  // Most steps need under ten.
  constexpr int kRounds = 200;
  // A part that has a path to itself may be unable to reach its target.
  constexpr double kLargestFactor = 1e100;
  const auto column = [&](const Index j) {
    return Eigen::Map<Vector>(draws.columns[j], draws.paths);
  };
  Vector factors = Vector::Ones(target.size());
  Vector inverse(draws.paths);
  const auto close = [&] {
    inverse.setZero();
    for (Index j = 0; j < target.size(); ++j) inverse += factors[j] * column(j);
    inverse = inverse.cwiseInverse();
  };
  // Zeros stay, but a path with nothing in it becomes the target.
  for (Index j = 0; j < target.size(); ++j) column(j) *= target[j] > 0 ? 1 : 0;
  close();
  for (Index j = 0; j < target.size(); ++j) {
    column(j) = inverse.array().isInf().select(target[j], column(j));
  }
  close();
  for (int round = 0; round < kRounds; ++round) {
    poll_interrupt(draws.paths * target.size());
    double miss = 0;
    for (Index j = 0; j < target.size(); ++j) {
      const double mean = factors[j] * column(j).dot(inverse) /
                          static_cast<double>(draws.paths);
      if (!(mean > 0)) continue;
      miss = std::max(miss, std::abs(mean / target[j] - 1));
      factors[j] = std::clamp(factors[j] * target[j] / mean, 1 / kLargestFactor,
                              kLargestFactor);
    }
    close();
    if (miss < tolerance) break;
  }
  for (Index j = 0; j < target.size(); ++j) {
    column(j) = (factors[j] * column(j).cwiseProduct(inverse)).cwiseMin(1.0);
  }
}

}  // namespace sharecast::bank
