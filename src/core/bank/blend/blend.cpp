#include "blend.h"

#include "smoother.h"
#include "trends.h"

namespace sharecast::bank {
namespace {

// The longest lead matters only to steps beyond the second.
std::size_t lead_count(const Market& market, const Blend& blend) {
  return blend.mean.rows() > market.calendar.leads()[1] ? kLeadCount
                                                        : kLeadCount - 1;
}

Lanes block_weights(const Blend& blend, const Index block, const Index j) {
  return blend.weights.col(j).segment<kLanes>(block * kLanes);
}

// Until the end, `spread` holds the mean of the square roots.
void add_step(const Index h, const Index j, const Lanes& weights,
              const Lanes& forecasts, const Lanes& plain, const Lanes& response,
              Blend& blend) {
  blend.plain(h + 1, j) += (weights * plain).sum();
  blend.mean(h, j) += (weights * forecasts).sum();
  blend.spread(h, j) += (weights * forecasts.sqrt()).sum();
  blend.response(h, j) += (weights * response).sum();
}

void add_findings(const Smoother& smoother, const Lanes& weights, const Index j,
                  Blend& blend) {
  blend.findings(j, kTrend) += (weights * smoother.trend()).sum();
  blend.findings(j, kSeasonRange) += (weights * smoother.season_range()).sum();
  blend.findings(j, kLongRange) += (weights * smoother.long_range()).sum();
}

void add_guide_findings(const Market& market, const Track& track, const Index j,
                        Blend& blend) {
  const double weight =
      blend.weights.col(j)
          .segment<kGuideBlocks * kLanes>(kSmoothBlocks * kLanes)
          .sum();
  blend.findings(j, kGuided) = weight;
  const Index label = market.kin.labels[j];
  blend.findings.row(j).head<kGrowth>() +=
      weight * track.tilt *
      market.kin.common->path.findings.row(label).head<kGrowth>();
}

void add_smoothers(const Market& market, const Gains& gains, const Guide& guide,
                   const Index j, Blend& blend) {
  const Vector precisions = blend.precisions.running.col(j);
  for (Index block = 0; block < part_blocks(guide); ++block) {
    const Lanes weights = block_weights(blend, block, j);
    if (weights.sum() == 0) continue;
    Smoother models = block_models(market, gains, guide, j, block, precisions);
    models.run(lead_count(market, blend),
               [&](std::size_t lead, Index t, const Lanes& forecasts) {
                 blend.past[lead](t, j) += (weights * forecasts).sum();
               });
    if (!market.active(j)) continue;
    add_findings(models, weights, j, blend);
    blend.plain(0, j) += (weights * models.level()).sum();
    models.look_ahead(
        blend.mean.rows(), [&](Index h, const Lanes& forecasts,
                               const Lanes& plain, const Lanes& response) {
          add_step(h, j, weights, forecasts, plain, response, blend);
        });
  }
  if (!guide.empty()) add_guide_findings(market, guide[j], j, blend);
}

void add_growth(const Market& market, const Growth& growth, Blend& blend) {
  const PartLanes weights = blend.weights.bottomRows<kLanes>();
  if (weights.sum() == 0) return;
  growth.run(lead_count(market, blend),
             [&](std::size_t lead, Index t, Index j, const Lanes& forecasts) {
               blend.past[lead](t, j) += (weights.col(j) * forecasts).sum();
             });
  const auto ahead = [&](const Index steps) {
    return growth.forecast(market.periods() - 1, Growth::reach(steps));
  };
  blend.findings.col(kTrend) +=
      (weights * (ahead(1) - ahead(0))).colwise().sum().transpose().matrix();
  blend.plain.row(0) += (weights * ahead(0)).colwise().sum().matrix();
  blend.findings.col(kGrowth) = weights.colwise().sum().transpose();
  for (Index h = 0; h < blend.mean.rows(); ++h) {
    const PartLanes shares = ahead(h + 1);
    const Lanes response = Growth::response(h);
    for (Index j = 0; j < market.parts(); ++j) {
      if (!market.active(j)) continue;
      add_step(h, j, weights.col(j), shares.col(j), shares.col(j), response,
               blend);
    }
  }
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

Blend blend(const Market& market, const Gains& gains, const Weights& weights,
            const Index steps, const Workers& workers) {
  Blend result;
  result.precisions = part_precisions(market);
  const Guide guide = find_guide(market, steps);
  result.weights = unpacked(weights);
  result.plain = Matrix::Zero(steps + 1, market.parts());
  result.mean = result.spread = result.response =
      Matrix::Zero(steps, market.parts());
  result.findings = Matrix::Zero(market.parts(), kFindings);
  for (std::size_t q = 0; q < kLeadCount; ++q) {
    result.past[q] = empty_past(market, q < lead_count(market, result)
                                            ? market.calendar.leads()[q]
                                            : market.periods());
  }
  run_tasks(market.parts(), (market.periods() + steps) * result.weights.rows(),
            workers, [&](const Index j) {
              add_smoothers(market, gains, guide, j, result);
            });
  result.rise = Vector::Zero(market.parts());
  if (market.closed) {
    const Growth growth(market);
    add_growth(market, growth, result);
    result.rise = growth.rise();
  }
  result.spread = (result.mean - result.spread.cwiseAbs2()).cwiseMax(0.0);
  continue_trends(market, result);
  return result;
}

// The growth models have no season, and so no say in it.
Matrix season_factors(const Market& market, const Gains& gains,
                      const Weights& weights, const Workers& workers) {
  constexpr Index kSeasonsLater = 5;
  const Guide guide = find_guide(market, 0);
  const Matrix shares = unpacked(weights);
  const Precisions precisions = part_precisions(market);
  Matrix with = Matrix::Constant(market.periods(), market.parts(), kTiny);
  Matrix without = with;
  run_tasks(market.parts(), market.periods() * shares.rows(), workers,
            [&](const Index j) {
              const Vector running = precisions.running.col(j);
              for (Index block = 0; block < part_blocks(guide); ++block) {
                const Lanes own = shares.col(j).segment<kLanes>(block * kLanes);
                if (own.sum() == 0) continue;
                Smoother models =
                    block_models(market, gains, guide, j, block, running);
                models.run_seasons(
                    kSeasonsLater * market.calendar.period,
                    [&](Index t, const Lanes& in, const Lanes& out) {
                      with(t, j) += (own * in).sum();
                      without(t, j) += (own * out).sum();
                    });
              }
            });
  return (without.array() > 1e3 * kTiny).select(with.cwiseQuotient(without), 1);
}

}  // namespace sharecast::bank
