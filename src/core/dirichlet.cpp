#include "dirichlet.h"

#include <algorithm>
#include <cmath>

namespace sharecast {

void close_logs(Eigen::Ref<Vector> logs) {
  logs.array() -= logs.maxCoeff();
  double total = 0;
  for (Index i = 0; i < logs.size(); ++i) total += std::exp(logs[i]);
  logs.array() -= std::log(total);
}

Dirichlet::Dirichlet(const Index parts)
    : alpha_(parts),
      underflow_(Vector::Zero(parts)),
      scratch_(parts),
      weights_(parts),
      terms_(parts, tau_terms_),
      excess_(parts) {}

void Dirichlet::set_alpha(const Eigen::Ref<const Vector>& alpha) {
  alpha_ = alpha;
  tau_ = alpha.sum();
}

void Dirichlet::set_link(const Eigen::Ref<const Vector>& eta, const double tau,
                         const bool exact) {
  // Below this log of alpha, only the log itself still matters.
  constexpr double kFloor = -200;
  tau_ = tau;
  exact_ = exact;
  if (exact) {
    underflow_.setZero();
    invert_digamma(eta);
    return;
  }
  underflow_ = eta;
  close_logs(underflow_);
  for (Index i = 0; i < alpha_.size(); ++i) {
    const double kept = std::max(underflow_[i], kFloor);
    alpha_[i] = tau * std::exp(kept);
    underflow_[i] -= kept;
  }
}

// Newton's method on all alphas and the constant `level` at once; the Jacobian
// is diagonal plus rank one. When that step is too long to trust, the level
// moves alone. The log of the alphas' sum is convex in it, so from any start
// that converges, and never needs to pass the level of a single part.
void Dirichlet::invert_digamma(const Eigen::Ref<const Vector>& eta) {
  constexpr int kMostSteps = 100;
  const Index parts = alpha_.size();
  const double top = eta.maxCoeff();
  const double spare = tau_ - static_cast<double>(parts) / 2;
  double total = 0;
  for (Index i = 0; i < parts; ++i) {
    total += alpha_[i] = std::exp(eta[i] - top);
  }
  double level =
      spare > 0.1 * tau_ ? std::log(spare / total) : polygamma(tau_).digamma;
  const double scale = std::exp(level);
  for (Index i = 0; i < parts; ++i) {
    const double large = scale * alpha_[i];
    alpha_[i] = large > 1 ? large + 0.5 - 1 / (24 * large)
                          : rough_inverse_digamma(eta[i] - top + level);
  }

  const auto settle = [&] {
    for (Index i = 0; i < parts; ++i) {
      alpha_[i] = inverse_digamma(eta[i] - top + level);
      weights_[i] = 1 / polygamma(alpha_[i]).trigamma;
    }
  };
  for (int step = 0; step < kMostSteps; ++step) {
    for (Index i = 0; i < parts; ++i) {
      const Polygamma at = polygamma(alpha_[i]);
      weights_[i] = 1 / at.trigamma;
      scratch_[i] = weights_[i] * (eta[i] - top + level - at.digamma);
    }
    const double shift =
        (tau_ - alpha_.sum() - scratch_.sum()) / weights_.sum();
    scratch_ += shift * weights_;
    const double longest = scratch_.cwiseQuotient(alpha_).cwiseAbs().maxCoeff();
    if (longest < 0.4) {
      alpha_ += scratch_;
      level += shift;
      if (longest < 1e-7) return;
    } else {
      settle();
      const double sum = alpha_.sum();
      level = std::min(level - std::log(sum / tau_) * sum / weights_.sum(),
                       polygamma(tau_).digamma);
      settle();
    }
  }
}

void Dirichlet::draw(RandomStream& stream, Eigen::Ref<Vector> logs) const {
  for (Index i = 0; i < alpha_.size(); ++i) {
    logs[i] = stream.log_gamma(alpha_[i]);
  }
  close_logs(logs);
}

// Stirling's formula turns the density into a divergence and small terms, each
// of which keeps its digits however large tau is.
double Dirichlet::observe(const Eigen::Ref<const Vector>& logs) {
  if (tau_terms_.x != tau_) tau_terms_ = GammaTerms(tau_);
  double density = tau_terms_.remainder - tau_terms_.log_x / 2 + kLogRootTwoPi;
  divergence_ = 0;
  for (Index i = 0; i < alpha_.size(); ++i) {
    const GammaTerms& part = terms_[i] = GammaTerms(alpha_[i]);
    const double log_amount = logs[i] + tau_terms_.log_x;
    const double excess = excess_[i] = log_amount - part.log_x;
    divergence_ += excess < 1 ? part.x * (std::expm1(excess) - excess)
                              : std::exp(log_amount) - part.x * (1 + excess);
    density += part.log_x / 2 + underflow_[i] - part.remainder - logs[i] -
               kLogRootTwoPi;
  }
  return density - divergence_;
}

double Dirichlet::response(const Index i) const {
  return exact_ ? 1 / terms_[i].trigamma : alpha_[i];
}

void Dirichlet::differentiate(Slopes& slopes) const {
  const Index parts = alpha_.size();
  slopes.response.resize(parts);
  slopes.weight.resize(parts);
  slopes.score.resize(parts);
  for (Index i = 0; i < parts; ++i) {
    const double moves = slopes.response[i] = response(i);
    slopes.weight[i] = moves * terms_[i].trigamma * moves;
    slopes.score[i] = moves * (excess_[i] + terms_[i].gap);
  }
  const double total = slopes.response.sum();
  slopes.score -= slopes.score.sum() / total * slopes.response;

  const double growth = tau_ / total;
  slopes.tau_score = -divergence_ - tau_ * tau_terms_.gap;
  for (Index i = 0; i < parts; ++i) {
    const double gain = growth * slopes.response[i];
    slopes.tau_score += (gain - alpha_[i]) * excess_[i] + gain * terms_[i].gap;
  }
  slopes.tau_information =
      growth * growth * slopes.weight.sum() - tau_ * tau_terms_.trigamma * tau_;
}

void Dirichlet::measure(Surprise& surprise) const {
  const Index parts = alpha_.size();
  const auto ratios = static_cast<double>(parts - 1);
  double centre = 0;
  double precision = 0;
  for (Index i = 0; i < parts; ++i) {
    centre += (excess_[i] + terms_[i].gap) / terms_[i].trigamma;
    precision += 1 / terms_[i].trigamma;
  }
  surprise.size = 0;
  surprise.slope.resize(parts);
  double total = 0;
  for (Index i = 0; i < parts; ++i) {
    const double error = excess_[i] + terms_[i].gap - centre / precision;
    const double weighted = error / terms_[i].trigamma;
    surprise.size += weighted * error / ratios;
    surprise.slope[i] =
        -response(i) / ratios *
        (2 * error + weighted * terms_[i].tetragamma * weighted);
    total += response(i);
  }
  const double mean = surprise.slope.sum() / total;
  for (Index i = 0; i < parts; ++i) surprise.slope[i] -= mean * response(i);
  surprise.tau_slope = tau_ * mean;
}

}  // namespace sharecast
