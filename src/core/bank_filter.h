// Runs one block of the bank's models along one series.
#ifndef SHARECAST_CORE_BANK_FILTER_H_
#define SHARECAST_CORE_BANK_FILTER_H_

#include <algorithm>
#include <cmath>

#include "bank_models.h"

namespace sharecast::bank {

struct Bank {
  Season season;
  Index ages;
  const double* gains;
  double ceiling;  // no forecast exceeds it
};

// What is left of the slope and the swing some steps ahead.
struct Horizon {
  Index steps = 0;
  Lanes slope = Lanes::Zero();
  Lanes swing = Lanes::Ones();
};

class Filter {
 public:
  Filter(const Bank& bank, const Index block)
      : bank_(bank),
        gains_(bank.gains + block * kLanes * bank.season.states() * bank.ages),
        roots_(models()[block * kLanes].roots),
        states_(States::Zero(kLanes, bank.season.states() + 1)) {
    for (Index lane = 0; lane < kLanes; ++lane) {
      const Model& model = models()[block * kLanes + lane];
      damping_[lane] = model.damping;
      persistence_[lane] = model.persistence;
      limit_[lane] = model.limit;
      spill_[lane] = model.spill;
    }
  }

  // Takes the next period's value, which may be missing.
  void update(double value) {
    ++age_;
    states_.col(kSlope) *= damping_;
    states_.col(kLevel) += states_.col(kSlope);
    states_.col(kSwing) *= persistence_;
    if (std::isnan(value)) return;
    for (int i = 0; i < roots_; ++i) value = std::sqrt(value);
    const Lanes error = value - states_.col(kLevel) - states_.col(kSwing) -
                        states_.col(bank_.season.state(age_));
    Lanes kept = error;
    if (static_cast<double>(age_) > 4 + first_cycle()) {
      const Lanes reach = limit_ * scale_ + 1e-9;
      kept = error.min(reach).max(-reach);
      states_.col(kSwing) += spill_ * (error - kept);
    }
    if (age_ > 0) {
      scale_ += std::max(0.05, 1 / static_cast<double>(age_)) *
                (error.abs() - scale_);
    }
    const Gains gains = current_gains();
    for (Index i = 0; i < gains.cols(); ++i) {
      states_.col(i) += gains.col(i) * kept;
    }
  }

  [[nodiscard]] Horizon next(const Horizon& last) const {
    return {last.steps + 1, damping_ * (1 + last.slope),
            persistence_ * last.swing};
  }

  [[nodiscard]] Lanes forecast(const Horizon& horizon) const {
    return restore(project(states_, horizon));
  }

  [[nodiscard]] Lanes trend() const {
    return restore(base() + damping_ * states_.col(kSlope)) - restore(base());
  }

  [[nodiscard]] Lanes season_range() const {
    const auto season = states_.rightCols(states_.cols() - kSeason);
    return restore(base() + season.rowwise().maxCoeff()) -
           restore(base() + season.rowwise().minCoeff());
  }

  // How far an error of 1 in the last period moves the forecast.
  [[nodiscard]] Lanes response(const Horizon& horizon) const {
    States gains = States::Zero(kLanes, states_.cols());
    gains.leftCols(states_.cols() - 1) = current_gains();
    return project(gains, horizon);
  }

 private:
  using States = Eigen::Array<double, kLanes, Eigen::Dynamic>;
  using Gains = Eigen::Map<const States>;

  [[nodiscard]] Lanes base() const {
    return states_.col(kLevel) + states_.col(kSwing);
  }

  [[nodiscard]] Lanes restore(const Lanes& root) const {
    Lanes value = root.max(0.0);
    for (int i = 0; i < roots_; ++i) value *= value;
    return value.min(bank_.ceiling);
  }

  [[nodiscard]] double first_cycle() const {
    return bank_.season.bins > 0 ? bank_.season.period : 0;
  }

  [[nodiscard]] Gains current_gains() const {
    const Index states = bank_.season.states();
    return {gains_ + age_ * kLanes * states, kLanes, states};
  }

  [[nodiscard]] Lanes project(const States& states,
                              const Horizon& horizon) const {
    return states.col(kLevel) + horizon.slope * states.col(kSlope) +
           horizon.swing * states.col(kSwing) +
           states.col(bank_.season.state(age_ + horizon.steps));
  }

  const Bank& bank_;
  const double* gains_;
  int roots_;
  Index age_ = -1;
  States states_;
  Lanes damping_, persistence_, limit_, spill_;
  Lanes scale_ = Lanes::Zero();
};

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_FILTER_H_
