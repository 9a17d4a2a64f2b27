#include "bank_weights.h"

#include "bank_counts.h"
#include "bank_growth.h"
#include "bank_smoother.h"

namespace sharecast::bank {
namespace {

// Four records of each model's absolute errors: one step ahead and further,
// each with a long memory and a short one.
constexpr Index kRecords = 4;
constexpr std::array<double, 2> kMemories{0.99, 0.85};

// A part's voice in the market's record is the root of its mean over so many of
// its last values.
constexpr double kVoicePeriods = 4;

// One part's faded sums of absolute errors [model, record], and of their
// weights.
class Record {
 public:
  Record(const Market& market, const Index part, const Index models,
         const Matrix& fading, const Precisions& precisions)
      : values_(market.values.col(part).data()),
        precisions_(precisions.overall.col(part).data()),
        fading_(fading),
        sums_(Matrix::Constant(models, kRecords, 1e-9)) {}

  void add(const Index block, const std::size_t lead, const Index t,
           const Lanes& forecasts) {
    if (std::isnan(values_[t])) return;
    const Lanes errors = precisions_[t] * (forecasts - values_[t]).abs();
    for (Index memory = 0; memory < 2; ++memory) {
      const Index record = memory + (lead > 0 ? 2 : 0);
      sums_.col(record).segment<kLanes>(block * kLanes).array() +=
          fading_(t, memory) * errors;
      if (block > 0) continue;
      counts_[record] += fading_(t, memory) * std::min(precisions_[t], 1.0) /
                         (lead > 0 ? kLeadCount - 1 : 1);
    }
  }

  [[nodiscard]] const Matrix& sums() const { return sums_; }
  [[nodiscard]] const Eigen::Vector4d& counts() const { return counts_; }

 private:
  const double* values_;
  const double* precisions_;
  const Matrix& fading_;
  Matrix sums_;
  Eigen::Vector4d counts_ = Eigen::Vector4d::Zero();
};

// For each model, a sum over the records: the log of its loss, times the root
// of the number of errors behind that, times the record's say.
Vector penalties(const Matrix& sums, const Eigen::Vector4d& counts,
                 const Eigen::Vector4d& says) {
  return sums.array().log().matrix().lazyProduct(
      says.cwiseProduct(counts.cwiseSqrt()));
}

double part_voice(const Market& market, const Index part) {
  Mean recent;
  for (Index t = market.periods() - 1; t >= 0 && recent.weight < kVoicePeriods;
       --t) {
    if (market.seen(t, part)) recent.add(market.values(t, part));
  }
  return market.active(part) ? std::sqrt(recent.value()) + 1e-9 : 0;
}

std::vector<Record> keep_records(const Market& market, const Gains& gains,
                                 const Precisions& precisions,
                                 const Matrix& fading, const Workers& workers) {
  const Index growth = market.closed ? kGrowthBlocks : 0;
  std::vector<Record> records;
  for (Index j = 0; j < market.parts(); ++j) {
    records.emplace_back(market, j, kLanes * (kSmoothBlocks + growth), fading,
                         precisions);
  }
  const auto smooth = [&](const Index j) {
    const Vector weights = precisions.running.col(j);
    for (Index block = 0; block < kSmoothBlocks; ++block) {
      Smoother(market, gains, j, block, weights)
          .run([&](std::size_t lead, Index t, const Lanes& forecasts) {
            records[j].add(block, lead, t, forecasts);
          });
    }
  };
  const auto grow = [&](const Index block) {
    Growth(market, block)
        .run([&](std::size_t lead, Index t, Index j, const Lanes& forecasts) {
          records[j].add(kSmoothBlocks + block, lead, t, forecasts);
        });
  };
  run_tasks(growth + market.parts(), market.periods() * kSmoothBlocks * kLanes,
            workers, [&](const Index task) {
              task < growth ? grow(task) : smooth(task - growth);
            });
  return records;
}

}  // namespace

Precisions part_precisions(const Market& market) {
  const double kMemory = 0.8;
  Precisions result;
  result.overall = result.running =
      Matrix::Ones(market.periods(), market.parts());
  if (market.sampling.isZero(0)) return result;
  for (Index j = 0; j < market.parts(); ++j) {
    result.overall.col(j) = precisions(market, j);
    Mean earlier;
    for (Index t = 0; t < market.periods(); ++t) {
      if (!market.seen(t, j)) continue;
      const double precision = result.overall(t, j);
      result.running(t, j) = precision / earlier.value(precision);
      earlier.fade(market.calendar.stretch(kMemory));
      earlier.add(precision);
    }
  }
  return result;
}

Matrix weigh_models(const Market& market, const Gains& gains,
                    const Precisions& precisions, const Workers& workers) {
  const Eigen::Vector4d kOwnSay{1.5, 3, 1, 1.5};
  const Eigen::Vector4d kMarketSay{1, 3.5, 4, 0};
  const Eigen::Vector4d kWholeSay{0, 0, 0, 0};
  Matrix fading(market.periods(), 2);
  for (Index memory = 0; memory < 2; ++memory) {
    const double rate = market.calendar.stretch(kMemories[memory]);
    for (Index t = 0; t < market.periods(); ++t) {
      fading(t, memory) = std::pow(rate, market.periods() - 1 - t);
    }
  }
  const std::vector<Record> records =
      keep_records(market, gains, precisions, fading, workers);
  const Index models = records[0].sums().rows();
  Matrix weights(models, market.parts());
  Vector pooled = Vector::Zero(models);
  Matrix whole = Matrix::Zero(models, kRecords);
  Eigen::Vector4d most = Eigen::Vector4d::Zero();
  double voices = 0;
  for (Index j = 0; j < market.parts(); ++j) {
    const Record& record = records[j];
    const double voice = part_voice(market, j);
    weights.col(j) = penalties(record.sums(), record.counts(), kOwnSay);
    pooled += voice * penalties(record.sums(), record.counts(), kMarketSay);
    voices += voice;
    whole += record.sums();
    most = most.cwiseMax(record.counts());
  }
  weights.colwise() += pooled / voices + penalties(whole, most, kWholeSay);
  weights.bottomRows(models - kSmoothBlocks * kLanes).array() += 0;
  for (Index j = 0; j < weights.cols(); ++j) {
    weights.col(j) = (weights.col(j).minCoeff() - weights.col(j).array()).exp();
    weights.col(j) /= weights.col(j).sum();
  }
  return weights;
}

}  // namespace sharecast::bank
