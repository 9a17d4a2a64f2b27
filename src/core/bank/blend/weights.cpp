#include "weights.h"

#include "smoother.h"

namespace sharecast::bank {
namespace {

// Four records of each model's absolute errors: one step ahead and further,
// each with a long memory and a short one.
constexpr Index kRecords = 4;
using ByRecord = Eigen::Matrix<double, kRecords, 1>;

constexpr double kWeightStep = 1.0 / 16;
constexpr unsigned char kNoWeight = 255;
constexpr double kLeastBlock = 0.05;
static_assert((kSmoothBlocks + kGuideBlocks + 1) * kLeastBlock < 1,
              "The heaviest block must keep its weight.");

// Models that have made no error yet are alike.
constexpr double kLeastLoss = 1e-9;

// Absolute errors would forecast a rare part as 0. So within the noise of
// counting the loss is quadratic: this is the scale of a pseudo-Huber loss.
Vector softness(const Market& market, const Index part) {
  Vector result = Vector::Zero(market.periods());
  Mean mean;
  for (Index t = 0; t < market.periods(); ++t) {
    if (!market.seen(t, part)) continue;
    const double share = mean.value();
    const double size =
        tuned.softness * std::sqrt(market.count_variance(share, t));
    result[t] = size > tuned.least_softness * share ? size : 0;
    mean.fade(tuned.scale_memory);
    mean.add(market.values(t, part));
  }
  return result;
}

// One part's faded sums of absolute errors [model, record], and of their
// weights.
class Record {
 public:
  Record(const Market& market, const Index part, const Index models,
         const Matrix& fading, const Precisions& precisions)
      : values_(market.values.col(part).data()),
        precisions_(precisions.seasonal.col(part).data()),
        softness_(softness(market, part)),
        fading_(fading),
        sums_(Matrix::Constant(models, kRecords, kLeastLoss)) {}

  void add(const Index block, const std::size_t lead, const Index t,
           const Lanes& forecasts) {
    if (std::isnan(values_[t])) return;
    Lanes errors = (forecasts - values_[t]).abs();
    if (const double soft = softness_[t]; soft > 0) {
      errors = (errors.square() + soft * soft).sqrt() - soft;
    }
    errors *= precisions_[t];
    for (Index memory = 0; memory < 2; ++memory) {
      const Index record = memory + (lead > 0 ? 2 : 0);
      sums_.col(record).segment<kLanes>(block * kLanes).array() +=
          fading_(t, memory) * errors;
      if (block > 0) continue;
      counts_[record] += fading_(t, memory) * std::min(precisions_[t], 1.0) *
                         (softness_[t] > 0 ? tuned.squared_count : 1) /
                         (lead > 0 ? static_cast<double>(kLeadCount - 1) : 1);
    }
  }

  [[nodiscard]] const Matrix& sums() const { return sums_; }
  [[nodiscard]] const ByRecord& counts() const { return counts_; }

 private:
  const double* values_;
  const double* precisions_;
  Vector softness_;
  const Matrix& fading_;
  Matrix sums_;
  ByRecord counts_ = ByRecord::Zero();
};

// [model, record]: the log of each loss, times the root of the number of errors
// behind it. A model's log weight is minus a sum of these.
Matrix penalties(const Matrix& sums, const ByRecord& counts) {
  return sums.array().log().matrix() * counts.cwiseSqrt().asDiagonal();
}

// [period, memory]
Matrix fading_weights(const Market& market) {
  Matrix fading(market.periods(), 2);
  for (Index memory = 0; memory < 2; ++memory) {
    const double rate = memory == 0 ? tuned.slow_memory : tuned.quick_memory;
    double weight = 1;
    for (Index t = market.periods() - 1; t >= 0; --t, weight *= rate) {
      fading(t, memory) = weight;
    }
  }
  return fading;
}

// The mean of the roots of a small count is well under the root of its mean.
Vector prior_penalties(const Market& market, const Index size) {
  Vector result = Vector::Zero(size);
  if (market.closed) {
    result.tail<kLanes>().array() -= std::log(tuned.growth_odds);
  } else if (market.counted()) {
    const Vector known = market.values.array().isNaN().select(0, market.values);
    const double units = known.mean() / market.sampling[0];
    for (Index k = 0; k < size; ++k) {
      result[k] += tuned.root_bias * static_cast<double>(k / kLanes % kRoots) /
                   (units + kLeastLoss);
    }
  }
  return result;
}

// The market's record is the mean of its parts'.
Matrix record_penalties(const Market& market,
                        const std::vector<Record>& records) {
  const Constants& c = tuned;
  const ByRecord own(c.own_near_slow, c.own_near_quick, c.own_far_slow,
                     c.own_far_quick);
  const ByRecord all(0, c.market_near_quick, c.market_far_slow, 0);
  const Index models = records[0].sums().rows();
  Matrix result(models, market.parts());
  Vector pooled = Vector::Zero(models);
  double all_weights = 0;
  for (Index j = 0; j < market.parts(); ++j) {
    const Matrix penalty = penalties(records[j].sums(), records[j].counts());
    const double weight = part_weight(market, j);
    result.col(j) = penalty.lazyProduct(own);
    pooled += weight * penalty.lazyProduct(all);
    all_weights += weight;
  }
  result.colwise() += pooled / all_weights + prior_penalties(market, models);
  result.rowwise() -= result.colwise().minCoeff().eval();
  return result;
}

Matrix own_penalties(const Market& market, const Gains& gains,
                     const Guide& guide, const std::optional<Growth>& growth,
                     const Precisions& precisions, const Workers& workers) {
  const Index blocks = part_blocks(guide);
  const Index growing = growth ? 1 : 0;
  const Matrix fading = fading_weights(market);
  std::vector<Record> records;
  records.reserve(market.parts());
  for (Index j = 0; j < market.parts(); ++j) {
    records.emplace_back(market, j, kLanes * (blocks + growing), fading,
                         precisions);
  }
  const auto grow = [&] {
    if (!growth) return;
    growth->run(kLeadCount, [&](std::size_t lead, Index t, Index j,
                                const Lanes& forecasts) {
      records[j].add(blocks, lead, t, forecasts);
    });
  };
  const auto smooth = [&](const Index j) {
    const Vector weights = precisions.running.col(j);
    for (Index block = 0; block < blocks; ++block) {
      Smoother models = block_models(market, gains, guide, j, block, weights);
      models.run(kLeadCount,
                 [&](std::size_t lead, Index t, const Lanes& forecasts) {
                   records[j].add(block, lead, t, forecasts);
                 });
    }
  };
  run_tasks(growing + market.parts(), market.periods() * blocks * kLanes,
            workers, [&](const Index task) {
              task < growing ? grow() : smooth(task - growing);
            });
  return record_penalties(market, records);
}

Vector weights_of(const Vector& penalties) {
  const Vector weights = (penalties.minCoeff() - penalties.array()).exp();
  return weights / weights.sum();
}

// Either the part is like those of the pool, and their records are joined; or
// the pool says nothing of it. Bayes' rule weighs the two, by how well the
// pool's favourites did for this part against models taken at random.
Vector pooled_weights(const Market& market, const Vector& own, const Index j) {
  const Vector pooled = market.kin.common->penalties.col(market.kin.labels[j]);
  const Vector alone = weights_of(own);
  const double like = weights_of(pooled).dot(alone);
  const double alike = like / (like + tuned.unlike_odds * alone.mean());
  Vector weights = alike * weights_of(tuned.own_in_pool * own + pooled) +
                   (1 - alike) * alone;
  // A market too young for a season can have one only from its guide.
  const bool young = market.calendar.rhythm > market.calendar.period;
  weights.segment<kGuideBlocks * kLanes>(kSmoothBlocks * kLanes) *=
      tuned.guided_odds * (young ? tuned.young_odds : 1);
  return weights / weights.sum();
}

// Blocks with little weight get none, so that they need not be run again.
Weights packed(Vector weights) {
  for (Index first = 0; first < weights.size(); first += kLanes) {
    auto block = weights.segment<kLanes>(first);
    if (block.sum() < kLeastBlock) block.setZero();
  }
  const Eigen::ArrayXd steps =
      (weights.maxCoeff() / weights.array()).log() / kWeightStep;
  return steps.round().min(kNoWeight).cast<unsigned char>();
}

}  // namespace

Matrix unpacked(const Weights& weights) {
  static const Eigen::ArrayXd values = [] {
    Eigen::ArrayXd all =
        (-kWeightStep * Eigen::ArrayXd::LinSpaced(kNoWeight + 1, 0, kNoWeight))
            .exp();
    all[kNoWeight] = 0;
    return all;
  }();
  Matrix result =
      weights.unaryExpr([](const unsigned char k) { return values[k]; });
  for (Index j = 0; j < result.cols(); ++j)
    result.col(j) /= result.col(j).sum();
  return result;
}

double part_weight(const Market& market, const Index part) {
  constexpr double kPeriods = 4;
  Mean recent;
  for (Index t = market.periods() - 1; t >= 0 && recent.weight < kPeriods;
       --t) {
    if (market.seen(t, part)) recent.add(market.values(t, part));
  }
  return market.active(part)
             ? std::pow(recent.value(), tuned.size_power) + kLeastLoss
             : 0;
}

Matrix model_penalties(const Market& market, const Gains& gains,
                       const Workers& workers) {
  std::optional<Growth> growth;
  if (market.closed) growth.emplace(market);
  return own_penalties(market, gains, find_guide(market, 0), growth,
                       part_precisions(market), workers);
}

Weights weigh_models(const Market& market, const Gains& gains,
                     const Workers& workers) {
  const Matrix own = model_penalties(market, gains, workers);
  Weights result(own.rows(), own.cols());
  for (Index j = 0; j < market.parts(); ++j) {
    result.col(j) =
        packed(has_guide(market) ? pooled_weights(market, own.col(j), j)
                                 : weights_of(own.col(j)));
  }
  return result;
}

}  // namespace sharecast::bank
