#include "bank_blend.h"

#include "bank_growth.h"
#include "bank_smoother.h"

namespace sharecast::bank {
namespace {

// A block with less weight than this is not run again.
constexpr double kNoWeight = 1e-8;

Lanes block_weights(const Blend& blend, const Index block, const Index j) {
  return blend.weights.col(j).segment<kLanes>(block * kLanes);
}

// Until the end, `spread` holds the mean of the square roots.
void add_step(const Index h, const Index j, const Lanes& weights,
              const Lanes& forecasts, const Lanes& response, Blend& blend) {
  blend.mean(h, j) += (weights * forecasts).sum();
  blend.spread(h, j) += (weights * forecasts.sqrt()).sum();
  blend.response(h, j) += (weights * response).sum();
}

void add_smoothers(const Market& market, const Gains& gains, const Index j,
                   Blend& blend) {
  const Vector precisions = blend.precisions.running.col(j);
  for (Index block = 0; block < kSmoothBlocks; ++block) {
    const Lanes weights = block_weights(blend, block, j);
    if (weights.sum() < kNoWeight) continue;
    Smoother smoother(market, gains, j, block, precisions);
    smoother.run([&](std::size_t lead, Index t, const Lanes& forecasts) {
      blend.past[lead](t, j) += (weights * forecasts).sum();
    });
    if (!market.active(j)) continue;
    blend.findings(j, kTrend) += (weights * smoother.trend()).sum();
    blend.findings(j, kSeasonRange) +=
        (weights * smoother.season_range()).sum();
    blend.findings(j, kLongRange) += (weights * smoother.long_range()).sum();
    smoother.look_ahead(blend.mean.rows(), [&](Index h, const Lanes& forecasts,
                                               const Lanes& response) {
      add_step(h, j, weights, forecasts, response, blend);
    });
  }
}

void add_growth(const Market& market, const Index number, Blend& blend) {
  const Index block = kSmoothBlocks + number;
  if (blend.weights.middleRows<kLanes>(block * kLanes).sum() < kNoWeight) {
    return;
  }
  Growth growth(market, number);
  growth.run([&](std::size_t lead, Index t, Index j, const Lanes& forecasts) {
    blend.past[lead](t, j) +=
        (block_weights(blend, block, j) * forecasts).sum();
  });
  const PartLanes trends = growth.trends();
  for (Index j = 0; j < market.parts(); ++j) {
    const Lanes weights = block_weights(blend, block, j);
    blend.findings(j, kTrend) += (weights * trends.col(j)).sum();
    blend.findings(j, kGrowth) += weights.sum();
  }
  growth.look_ahead(
      blend.mean.rows(), [&](Index h, Index j, const Lanes& shares,
                             const Lanes& response, const Lanes& variance) {
        const Lanes weights = block_weights(blend, block, j);
        add_step(h, j, weights, shares, response, blend);
        blend.unsure(h, j) +=
            (weights * variance.min(4.0) * shares * (1 - shares)).sum() / 4;
      });
}

// 0 where there is a forecast to add to, and NaN elsewhere.
Matrix empty_past(const Market& market, const Index lead) {
  Matrix past = Matrix::Constant(market.periods(), market.parts(), kMissing);
  for (Index j = 0; j < market.parts(); ++j) {
    for (Index t = market.spans[j].first + lead; t < market.spans[j].end; ++t) {
      past(t, j) = 0;
    }
  }
  return past;
}

}  // namespace

Blend blend(const Market& market, const Gains& gains, const Index steps,
            const Workers& workers) {
  Blend result;
  result.precisions = part_precisions(market);
  result.weights = weigh_models(market, gains, result.precisions, workers);
  result.mean = result.spread = result.unsure = result.response =
      Matrix::Zero(steps, market.parts());
  result.findings = Matrix::Zero(market.parts(), kFindings);
  for (std::size_t q = 0; q < kLeadCount; ++q) {
    result.past[q] = empty_past(market, market.calendar.leads()[q]);
  }
  run_tasks(market.parts(), (market.periods() + steps) * result.weights.rows(),
            workers,
            [&](const Index j) { add_smoothers(market, gains, j, result); });
  for (Index block = 0; market.closed && block < kGrowthBlocks; ++block) {
    add_growth(market, block, result);
  }
  result.spread = (result.mean - result.spread.cwiseAbs2()).cwiseMax(0.0);
  return result;
}

}  // namespace sharecast::bank
