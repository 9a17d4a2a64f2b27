#include "bank_blend.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace sharecast::bank {
namespace {

// Four records of each model's absolute errors: one step ahead and further,
// each with a long memory and a short one.
constexpr Index kRecords = 4;
constexpr std::array<double, 2> kMemories{0.99, 0.85};
constexpr std::array<double, kRecords> kOwnSay{1.5, 3, 1, 1.5};
constexpr std::array<double, kRecords> kMarketSay{1, 3.5, 4, 0};

// Runs the filter along a part, and calls visit(lead, period, forecasts) for
// each forecast of a later period of the data.
template <typename Visit>
void run_part(const View& values, const Index part, Filter& filter,
              const Visit& visit) {
  std::array<Horizon, kLeads.size()> horizons;
  for (std::size_t q = 0; q < kLeads.size(); ++q) {
    while (horizons[q].steps < kLeads[q]) {
      horizons[q] = filter.next(horizons[q]);
    }
  }
  Index first = 0;
  while (first < values.rows() && !(values(first, part) > 0)) ++first;
  if (first == values.rows()) first = 0;
  for (Index t = first; t < values.rows(); ++t) {
    filter.update(values(t, part));
    for (std::size_t q = 0; q < kLeads.size(); ++q) {
      if (t + kLeads[q] >= values.rows()) break;
      visit(q, t + kLeads[q], filter.forecast(horizons[q]));
    }
  }
}

// [model, record]: the log of each loss, times the root of the number of errors
// behind it. `fading` is [period, memory].
Matrix part_losses(const View& values, const Index part, const Bank& bank,
                   const Matrix& fading) {
  Matrix losses(kModels, kRecords);
  for (Index block = 0; block < kBlocks; ++block) {
    Eigen::Array<double, kLanes, kRecords> sums;
    sums.setConstant(1e-9);
    std::array<double, kRecords> counts{};
    Filter filter(bank, block);
    run_part(values, part, filter,
             [&](const std::size_t q, const Index t, const Lanes& forecasts) {
               if (std::isnan(values(t, part))) return;
               const Lanes errors = (forecasts - values(t, part)).abs();
               for (Index memory = 0; memory < 2; ++memory) {
                 const Index record = memory + (q > 0 ? 2 : 0);
                 sums.col(record) += fading(t, memory) * errors;
                 counts[record] += fading(t, memory) / (q > 0 ? 2 : 1);
               }
             });
    for (Index r = 0; r < kRecords; ++r) {
      losses.col(r).segment<kLanes>(block * kLanes) =
          std::sqrt(counts[r]) * sums.col(r).log();
    }
  }
  return losses;
}

// A part's say in the market's record: the root of its recent size.
double part_voice(const View& values, const Index part) {
  double sum = 0;
  double seen = 0;
  for (Index t = values.rows() - 1; t >= 0 && seen < 4; --t) {
    if (std::isnan(values(t, part))) continue;
    sum += values(t, part);
    ++seen;
  }
  return std::sqrt(sum / std::max(seen, 1.0)) + 1e-9;
}

Matrix weigh_models(const View& values, const Bank& bank,
                    const Workers& workers) {
  const Index periods = values.rows();
  Matrix fading(periods, 2);
  for (Index t = 0; t < periods; ++t) {
    for (Index memory = 0; memory < 2; ++memory) {
      fading(t, memory) = std::pow(kMemories[memory], periods - 1 - t);
    }
  }
  using Says = Eigen::Map<const Eigen::Matrix<double, kRecords, 1>>;
  Matrix own(kModels, values.cols());
  Matrix market(kModels, values.cols());
  Vector voices(values.cols());
  run_tasks(values.cols(), periods * kModels, workers, [&](const Index j) {
    const Matrix losses = part_losses(values, j, bank, fading);
    own.col(j) = losses.lazyProduct(Says(kOwnSay.data()));
    market.col(j) = losses.lazyProduct(Says(kMarketSay.data()));
    voices[j] = part_voice(values, j);
  });
  const Vector pooled = market.lazyProduct(voices) / voices.sum();
  own.colwise() += pooled;
  for (Index j = 0; j < own.cols(); ++j) {
    own.col(j) = (own.col(j).minCoeff() - own.col(j).array()).exp();
    own.col(j) /= own.col(j).sum();
  }
  return own;
}

void blend_part(const View& values, const Index j, const Bank& bank,
                Blend& result) {
  const Index steps = result.mean.rows();
  Vector roots = Vector::Zero(steps);
  for (Index block = 0; block < kBlocks; ++block) {
    const Lanes weights = result.weights.col(j).segment<kLanes>(block * kLanes);
    Filter filter(bank, block);
    run_part(values, j, filter,
             [&](const std::size_t q, const Index t, const Lanes& forecasts) {
               double& sum = result.past[q](t, j);
               sum = (block > 0 ? sum : 0) + (weights * forecasts).sum();
             });
    result.trend[j] += (weights * filter.trend()).sum();
    result.season[j] += (weights * filter.season_range()).sum();
    Horizon horizon;
    for (Index h = 0; h < steps; ++h) {
      result.response(h, j) +=
          h == 0 ? weights.sum() : (weights * filter.response(horizon)).sum();
      horizon = filter.next(horizon);
      poll_interrupt(100 * kLanes);
      const Lanes forecasts = filter.forecast(horizon);
      result.mean(h, j) += (weights * forecasts).sum();
      roots[h] += (weights * forecasts.sqrt()).sum();
    }
  }
  result.spread.col(j) =
      (result.mean.col(j) - roots.cwiseAbs2()).cwiseMax(0.0).cwiseSqrt();
}

}  // namespace

Blend blend(const View& values, const Bank& bank, const Index steps,
            const Workers& workers) {
  Blend result;
  result.weights = weigh_models(values, bank, workers);
  result.mean = result.spread = result.response =
      Matrix::Zero(steps, values.cols());
  result.trend = result.season = Vector::Zero(values.cols());
  result.past.fill(Matrix::Constant(values.rows(), values.cols(),
                                    std::numeric_limits<double>::quiet_NaN()));
  run_tasks(values.cols(), (values.rows() + steps) * kModels, workers,
            [&](const Index j) { blend_part(values, j, bank, result); });
  return result;
}

}  // namespace sharecast::bank
