#include "smooth.h"

namespace sharecast::bank {
namespace {

// The variances of the level's innovations, over the noise's, cross those of
// the slope's. Each is 0, or evenly spaced in logs.
constexpr Index kSlopeVariances = 8;
constexpr double kLeastLevel = 1.0 / 65536;
constexpr double kLeastSlope = 1e-7;

// The first slope has the variance of so many periods' innovations, so a model
// with none has no slope.
constexpr double kSlopeAge = 100;
constexpr double kDiffuse = 1e7;

struct State {
  Lanes level, slope;
  Lanes p_level, p_both, p_slope;  // their covariance
};

struct Pass {
  std::vector<State> predicted;
  Lanes log_likelihood;
  Lanes scale;
};

Pass filter_pass(const Vector& values, const Vector& noise, const double least,
                 const double slope_variance) {
  Lanes level_variance =
      kLeastLevel * Lanes::LinSpaced(-1, kLanes - 2).unaryExpr([](double k) {
        return std::pow(3.5, k);
      });
  level_variance[0] = 0;
  Pass pass;
  State s{Lanes::Constant(values[0]), Lanes::Zero(), Lanes::Constant(kDiffuse),
          Lanes::Zero(), Lanes::Constant(kSlopeAge * slope_variance)};
  Lanes squares = Lanes::Zero();
  Lanes logs = Lanes::Zero();
  double errors = 0;
  for (Index t = 0; t < values.size(); ++t) {
    pass.predicted.push_back(s);
    if (!std::isnan(values[t])) {
      const Lanes variance = s.p_level + noise[t];
      const Lanes error = (values[t] - s.level) / variance;
      if (t > 0) {
        squares += error.square() * variance;
        logs += variance.log();
        ++errors;
      }
      s = {s.level + s.p_level * error, s.slope + s.p_both * error,
           s.p_level * noise[t] / variance, s.p_both * noise[t] / variance,
           s.p_slope - s.p_both.square() / variance};
    }
    s = {s.level + s.slope, s.slope,
         s.p_level + 2 * s.p_both + s.p_slope + level_variance,
         s.p_both + s.p_slope, s.p_slope + slope_variance};
  }
  pass.scale = (squares / std::max(errors, 1.0)).max(least).max(1e-24);
  pass.log_likelihood =
      -(logs + errors * pass.scale.log() + squares / pass.scale) / 2;
  // The prior rises with the level's variance, as the data cannot tell the
  // smallest ones apart.
  pass.log_likelihood += level_variance.max(1e-4).min(1.0).log() / 8;
  // As Student's t has a larger variance than its scale.
  pass.scale *= std::max(errors, 3.0) / std::max(errors - 2, 1.0);
  return pass;
}

// The state smoother of Durbin and Koopman (2012, section 4.4). Adds the lanes'
// moments, by their `weights`; `variance` holds the second moment for now.
void add_smoothed(const Pass& pass, const Vector& values, const Vector& noise,
                  const Lanes& weights, Smoothed& result) {
  State r{Lanes::Zero(), Lanes::Zero(), Lanes::Zero(), Lanes::Zero(),
          Lanes::Zero()};
  for (Index t = values.size() - 1; t >= 0; --t) {
    const State& s = pass.predicted[t];
    r = {r.level, r.level + r.slope, r.p_level, r.p_level + r.p_both,
         r.p_level + 2 * r.p_both + r.p_slope};
    // From the filtered state, which keeps its digits where the prior is
    // diffuse.
    const bool seen = !std::isnan(values[t]);
    const Lanes inverse =
        seen ? Lanes((s.p_level + noise[t]).inverse()) : Lanes::Zero();
    const Lanes error = inverse * ((seen ? values[t] : 0) - s.level);
    const Lanes kept = seen ? Lanes(noise[t] * inverse) : Lanes::Ones();
    const Lanes a = kept * s.p_level;
    const Lanes b = kept * s.p_both;
    const Lanes gain = inverse * s.p_both;
    const Lanes level = s.level + s.p_level * error + a * r.level + b * r.slope;
    const Lanes slope = s.slope + s.p_both * error + b * r.level +
                        (s.p_slope - gain * s.p_both) * r.slope;
    const Lanes variance = a - a.square() * r.p_level - 2 * a * b * r.p_both -
                           b.square() * r.p_slope;
    result.level[t] += (weights * level).sum();
    result.slope[t] += (weights * slope).sum();
    result.variance[t] +=
        (weights * (pass.scale * variance.max(0.0) + level.square())).sum();
    r = {error + kept * r.level - gain * r.slope, r.slope,
         inverse + kept.square() * r.p_level - 2 * kept * gain * r.p_both +
             gain.square() * r.p_slope,
         kept * r.p_both - gain * r.p_slope, r.p_slope};
  }
}

}  // namespace

Smoothed smooth_series(const Vector& values, const Vector& noise,
                       const double least) {
  std::vector<Pass> passes;
  double best = -kInfinity;
  for (Index k = 0; k < kSlopeVariances; ++k) {
    const double variance = k == 0 ? 0 : kLeastSlope * std::pow(25, k - 1);
    passes.push_back(filter_pass(values, noise, least, variance));
    // Having no slope is as likely beforehand as having one.
    if (k == 0) passes.back().log_likelihood += std::log(kSlopeVariances - 1);
    best = std::max(best, passes.back().log_likelihood.maxCoeff());
  }
  double sum = 0;
  for (const Pass& pass : passes)
    sum += (pass.log_likelihood - best).exp().sum();
  const Vector zeros = Vector::Zero(values.size());
  Smoothed result{zeros, zeros, zeros, 0};
  for (const Pass& pass : passes) {
    const Lanes weights = (pass.log_likelihood - best).exp() / sum;
    result.scale += (weights * pass.scale).sum();
    add_smoothed(pass, values, noise, weights, result);
    poll_interrupt(100 * kLanes * values.size());
  }
  result.variance = (result.variance - result.level.cwiseAbs2()).cwiseMax(0.0);
  return result;
}

}  // namespace sharecast::bank
