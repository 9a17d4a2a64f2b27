#include "bank_growth.h"

#include "bank_models.h"

namespace sharecast::bank {

GrowthModels growth_models(const Index block) {
  GrowthModels made;
  const Range noise{1e-3, 0.1}, level{1e-4, 0.03}, slope{1e-5, 0.02},
      first{0.01, 0.3}, decay{0.005, 0.25}, unit{1e-5, 1e-3}, cluster{1, 4};
  for (Index lane = 0; lane < kLanes; ++lane) {
    const auto u = [&](std::size_t axis) {
      return halton(block * kLanes + lane, axis);
    };
    made.slope[lane] = slope.at(u(0));
    made.damping[lane] = 1 - decay.at(u(1));
    made.noise[lane] = noise.at(u(2));
    made.level[lane] = level.at(u(3));
    made.first_slope[lane] = first.at(u(4));
    made.unit[lane] = unit.at(u(5));
    made.clustering[lane] = cluster.at(u(6));
    made.head_start[lane] = 1 * u(7);
  }
  return made;
}

Growth::Growth(const Market& market, const Index block)
    : market_(market),
      models_(growth_models(block)),
      parts_(market.parts()),
      shares_(PartLanes::Zero(kLanes, market.parts())) {}

PartLanes Growth::trends() {
  project(reach(0));
  const PartLanes now = shares_;
  project(reach(1));
  return shares_ - now;
}

Lanes Growth::reach(const Index steps) const {
  Lanes sum = Lanes::Zero();
  for (Index h = 0; h < steps; ++h) sum = models_.damping * (1 + sum);
  return sum;
}

void Growth::project(const Lanes& reach) {
  // A share this far below the largest, in logs, is as good as 0.
  constexpr double kDeepest = -60;
  if (present_.empty()) return;
  Lanes top = Lanes::Constant(-kInfinity);
  for (const Index j : present_) {
    shares_.col(j) = parts_[j].level + reach * parts_[j].slope;
    top = top.max(shares_.col(j));
  }
  Lanes sum = Lanes::Zero();
  for (const Index j : present_) {
    shares_.col(j) = (shares_.col(j) - top).max(kDeepest).exp();
    sum += shares_.col(j);
  }
  log_sum_ = top + sum.log();
  sum = sum.inverse();
  for (const Index j : present_) shares_.col(j) *= sum;
}

void Growth::advance(Part& part) const {
  const Lanes& damping = models_.damping;
  part.slope *= damping;
  part.level += part.slope;
  part.slope_variance = damping.square() * part.slope_variance + models_.slope;
  part.covariance *= damping;
  part.level_variance +=
      2 * part.covariance + part.slope_variance + models_.level;
  part.covariance += part.slope_variance;
}

// Only ratios are observed, so the counts are compared with the shares times
// the factor that fits the parts best.
Lanes Growth::common_factor(const Index t, const Lanes& units) const {
  constexpr double kHalfUnit = 0.5;
  Lanes factor = units;
  for (int round = 0; round < 1; ++round) {
    Lanes sum = Lanes::Zero();
    Lanes weights = Lanes::Constant(1e-300);
    for (const Index j : present_) {
      if (!market_.seen(t, j)) continue;
      const Lanes counted = units * market_.values(t, j);
      const Lanes expected = factor * shares_.col(j);
      const Lanes mean = (counted + expected) / 2;
      const Lanes weight =
          mean / (1 + mean * (parts_[j].level_variance + models_.noise));
      sum += weight * ((counted + kHalfUnit) / (expected + kHalfUnit)).log();
      weights += weight;
    }
    factor *= (sum / weights).exp();
  }
  return factor;
}

// A Poisson count with a gamma prior of the level's variance (West, Harrison
// and Migon 1985), which takes zeros as they come.
void Growth::observe(Part& part, const Lanes& counted,
                     const Lanes& expected) const {
  const Lanes shape = (part.level_variance + models_.noise).inverse();
  const Lanes move = ((counted + shape) / (expected + shape)).log();
  const Lanes information = counted.max(expected * move.min(0.0).exp());
  const Lanes learnt = information / (information + shape);
  const Lanes level_gain = part.level_variance * shape;
  const Lanes slope_gain = part.covariance * shape;
  part.level += level_gain * move;
  part.slope += slope_gain * move;
  part.level_gain = learnt * level_gain;
  part.slope_gain = learnt * slope_gain;
  part.slope_variance -= part.slope_gain * part.covariance;
  part.covariance -= part.level_gain * part.covariance;
  part.level_variance -= part.level_gain * part.level_variance;
}

// Parts start at their first share. A later one is expected to gain on the
// market as earlier entrants did at this age.
void Growth::admit(const Index t, const Lanes& units) {
  const Index kYouth = static_cast<Index>(6);
  const bool founding = present_.empty();
  Lanes pace = Lanes::Zero();
  double rest = 0;
  for (const Index j : present_) {
    pace += shares_.col(j) * parts_[j].slope;
    if (market_.seen(t, j)) rest += market_.values(t, j);
  }
  for (const Index j : present_) {
    if (t - market_.spans[j].first != kYouth || t == kYouth) continue;
    entry_pace_ += parts_[j].slope - pace;
    ++entrants_;
  }
  for (Index j = 0; j < market_.parts(); ++j) {
    if (market_.spans[j].first != t || !market_.spans[j].holds(t)) continue;
    const double share = std::max(market_.values(t, j), 1e-12);
    Part& part = parts_[j];
    part.level =
        log_sum_ +
        (share / (founding ? Lanes::Ones() : Lanes(rest + 1 / units))).log();
    part.slope =
        pace + models_.head_start * (entry_pace_ + 0) / (entrants_ + 1);
    part.level_variance = models_.noise + 1 / (units * share).max(0.5);
    part.slope_variance = models_.first_slope;
    part.covariance = part.slope_gain = Lanes::Zero();
    part.level_gain = Lanes::Ones();
    present_.push_back(j);
  }
}

void Growth::update(const Index t) {
  const auto gone = [&](const Index j) { return !market_.spans[j].holds(t); };
  present_.erase(std::remove_if(present_.begin(), present_.end(), gone),
                 present_.end());
  for (const Index j : present_) advance(parts_[j]);
  project(Lanes::Zero());
  const Lanes units =
      (models_.unit + models_.clustering * market_.sampling[t]).inverse();
  const Lanes factor = common_factor(t, units);
  for (const Index j : present_) {
    if (!market_.seen(t, j)) continue;
    observe(parts_[j], units * market_.values(t, j), factor * shares_.col(j));
  }
  admit(t, units);
  poll_interrupt(200 * kLanes * count(present_));
}

}  // namespace sharecast::bank
