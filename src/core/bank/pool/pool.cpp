#include "pool.h"

#include "../blend/blend.h"
#include "../fit.h"
#include "index.h"
#include "paces.h"

namespace sharecast::bank {
namespace {

// Each market's slopes are shrunk toward 0, and then toward the pool's. With
// every round, less of the first pull is left.
constexpr int kSlopeRounds = 2;

// The shares of the sample, or their totals.
struct Sample {
  std::vector<Market> markets;
  std::vector<Drivers> drivers;
  std::vector<Gains> gains;
  Index labels = 1;

  template <typename Task>
  void for_each(const Workers& workers, const Task& task) const {
    constexpr Index kCellsOfAFit = 100'000;
    run_tasks(count(markets), kCellsOfAFit, workers, task);
  }
};

// Calls visit(driver, label, slope, variance) for each slope that was learnt.
template <typename Visit>
void visit_slopes(const Sample& sample, const std::vector<Effects>& effects,
                  const Visit& visit) {
  for (std::size_t m = 0; m < effects.size(); ++m) {
    const Kinship& kin = sample.markets[m].kin;
    const Effects& found = effects[m];
    for (Index k = 0; k < found.learnt.size(); ++k) {
      if (found.learnt[k] == 0 || kin.drivers[k] < 0) continue;
      for (Index j = 0; j < found.slopes.cols(); ++j) {
        const double variance = found.own[j].row(k).squaredNorm() +
                                found.shared[j].row(k).squaredNorm();
        visit(kin.drivers[k], kin.labels[j], found.slopes(k, j), variance);
      }
    }
  }
}

// Means by precision, and the variance around them, are improved in turn.
CommonSlopes common_slopes(const Sample& sample,
                           const std::vector<Effects>& effects,
                           const Index drivers) {
  constexpr int kTurns = 3;
  const Index any = sample.labels;
  CommonSlopes slopes{Matrix(drivers, any + 1), Vector::Zero(drivers)};
  for (int turn = 0; turn < kTurns; ++turn) {
    Matrix sums = Matrix::Zero(drivers, any + 1);
    Matrix weights = sums;
    visit_slopes(sample, effects,
                 [&](Index k, Index label, double b, double v) {
                   const double weight = 1 / (v + slopes.spreads[k] + kTiny);
                   for (const Index column : {label, any}) {
                     sums(k, column) += weight * b;
                     weights(k, column) += weight;
                   }
                 });
    slopes.means = sums.cwiseQuotient(weights);
    Vector squares = Vector::Zero(drivers);
    Vector trust = squares;
    visit_slopes(sample, effects,
                 [&](Index k, Index label, double b, double v) {
                   const double weight = 1 / (v + slopes.spreads[k] + kTiny);
                   const double gap = b - slopes.means(k, label);
                   squares[k] += weight * (gap * gap + v);
                   trust[k] += weight;
                 });
    slopes.spreads = squares.array() / (trust.array() + kTiny);
  }
  return slopes;
}

// Also takes the drivers' effects out of the sample's values.
void pool_slopes(const Frame& frame, const Workers& workers, Sample& sample,
                 Common& common) {
  std::vector<Effects> effects(sample.markets.size());
  for (int round = 1; round <= kSlopeRounds; ++round) {
    sample.for_each(workers, [&](const Index m) {
      Market& market = sample.markets[m];
      effects[m] = fit_drivers(market, sample.drivers[m], sample.gains[m], {1},
                               Holidays::kPlain);
      if (round < kSlopeRounds) return;
      market = without_drivers(
          market, assess_plan(market, sample.drivers[m], effects[m], 0));
    });
    common.slopes = common_slopes(sample, effects, frame.drivers);
  }
}

// A label that no market had yet, or has any more, is 0. Shares add up to 1
// with the last values of those that are missing.
void find_usual(const Sample& sample, const Frame& frame, Common& common) {
  Matrix index = common_index(sample.markets, frame.periods, sample.labels);
  const bool closed = sample.markets[0].closed;
  Vector active = Vector::Zero(sample.labels);
  for (const Market& market : sample.markets) {
    for (Index j = 0; j < market.parts(); ++j) {
      if (market.active(j)) active[market.kin.labels[j]] = 1;
    }
  }
  Market usual = new_market(index, active, frame.calendar, closed);
  Eigen::ArrayXd last = Eigen::ArrayXd::Zero(sample.labels);
  for (Index t = 0; t < frame.periods && closed; ++t) {
    if (index.row(t).array().isNaN().all()) continue;
    for (Index k = 0; k < last.size(); ++k) {
      if (!usual.spans[k].holds(t)) usual.values(t, k) = 0;
      if (!std::isnan(usual.values(t, k))) last[k] = usual.values(t, k);
    }
    usual.values.row(t) /= last.sum() + kTiny;
  }
  common.path.values = usual.values;
  common.active = active;
}

Market usual_market(const Common& common, const Frame& frame,
                    const bool closed) {
  Market usual =
      new_market(common.path.values, common.active, frame.calendar, closed);
  set_bins(frame.ways, usual);
  return usual;
}

void follow_usual(const Frame& frame, const bool closed, const bool seasons,
                  const Workers& workers, Common& common) {
  if (common.weights.size() == 0) return;
  const Market usual = usual_market(common, frame, closed);
  const Index steps = std::max(frame.steps, usual.calendar.leads().back());
  const Blend found = blend(usual, frame.gains, common.weights, steps, workers);
  common.path = {
      usual.values,
      found.past,
      found.mean,
      found.plain,
      seasons ? season_factors(usual, frame.gains, common.weights, workers)
              : Matrix(),
      found.findings};
}

// The mean over the markets, drawn toward that over all labels, in which small
// parts count less.
Matrix common_penalties(const Sample& sample, const Workers& workers) {
  std::vector<Matrix> found(sample.markets.size());
  sample.for_each(workers, [&](const Index m) {
    found[m] = model_penalties(sample.markets[m], sample.gains[m], {1});
  });
  const Index any = sample.labels;
  Matrix sums = Matrix::Zero(found[0].rows(), any + 1);
  Vector weights = Vector::Zero(any + 1);
  for (std::size_t m = 0; m < found.size(); ++m) {
    const Market& market = sample.markets[m];
    for (Index j = 0; j < market.parts(); ++j) {
      if (!market.active(j)) continue;
      const double weight = part_weight(market, j);
      sums.col(any) += weight * found[m].col(j);
      weights[any] += weight;
      sums.col(market.kin.labels[j]) += found[m].col(j);
      ++weights[market.kin.labels[j]];
    }
  }
  const Vector overall = sums.col(any) / (weights[any] + kTiny);
  return (sums.leftCols(any).colwise() + overall) *
         (weights.head(any).array() + 1).inverse().matrix().asDiagonal();
}

void find_common(Sample sample, const Frame& frame, const Workers& workers,
                 Common& common) {
  if (sample.markets.size() < 2) return;
  for (Market& market : sample.markets) market.kin.common = &common;
  if (frame.drivers > 0) pool_slopes(frame, workers, sample, common);
  const bool closed = sample.markets[0].closed;
  find_usual(sample, frame, common);
  common.weights =
      weigh_models(usual_market(common, frame, closed), frame.gains, workers);
  follow_usual(frame, closed, false, workers, common);
  if (closed) {
    std::vector<LineHistory> lines(sample.markets.size());
    sample.for_each(workers, [&](const Index m) {
      lines[m] = fit_lines(sample.markets[m]);
    });
    common.paces =
        common_paces(sample.markets, lines, frame.periods, sample.labels);
  }
  common.penalties = common_penalties(sample, workers);
}

}  // namespace

Pool find_pool(const std::vector<Problem>& sample, const Frame& frame,
               const Workers& workers) {
  Sample shares;
  Sample totals;
  shares.labels = frame.labels;
  Pool pool;
  for (const Problem& problem : sample) {
    const auto add = [&](const Series& series, Sample& to, Common& common) {
      to.markets.push_back(series.market);
      to.drivers.push_back(series.drivers);
      to.gains.push_back(problem.gains);
      add_runs(series.runs, common.runs);
    };
    const Reading reading = read_market(problem);
    add(reading.shares, shares, pool.shares);
    if (problem.volumes) add(*reading.total, totals, pool.totals);
  }
  find_common(std::move(shares), frame, workers, pool.shares);
  find_common(std::move(totals), frame, workers, pool.totals);
  return pool;
}

void follow_pool(const Frame& frame, const bool seasons, const Workers& workers,
                 Pool& pool) {
  follow_usual(frame, true, seasons, workers, pool.shares);
  follow_usual(frame, false, seasons, workers, pool.totals);
}

}  // namespace sharecast::bank
