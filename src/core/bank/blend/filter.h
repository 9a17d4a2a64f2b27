// Runs one block of the bank's smoothing models along one series.
#ifndef SHARECAST_CORE_BANK_BLEND_FILTER_H_
#define SHARECAST_CORE_BANK_BLEND_FILTER_H_

#include "models.h"

namespace sharecast::bank {

// What is left of a slope and a swing some steps ahead.
struct Horizon {
  Index steps = 0;
  Lanes slope = Lanes::Zero();
  Lanes swing = Lanes::Ones();
};

class Filter {
 public:
  // The series starts in period `first`.
  Filter(const Gains& gains, const Calendar& calendar, const Index block,
         const Index first)
      : gains_(gains),
        bin_(calendar.bin.data() + first),
        data_(gains.data + block * gains.block_size()),
        memory_(tuned.scale_memory),
        season_(Singles::Zero(kLanes, std::max<Index>(gains.bins, 1))) {
    for (Index lane = 0; lane < kLanes; ++lane) {
      const Model& model = models()[block * kLanes + lane];
      damping_[lane] = model.damping;
      persistence_[lane] = model.persistence;
      limit_[lane] = model.limit;
      spill_[lane] = model.spill;
    }
  }

  // Takes the next period's value, which may be missing. Its `weight` is its
  // precision over that of the earlier ones.
  void update(const double value, const double weight = 1) {
    ++age_;
    states_.col(kSlope) *= damping_;
    states_.col(kLevel) += states_.col(kSlope);
    states_.col(kSwing) *= persistence_;
    if (std::isnan(value)) return;
    const Lanes error = value - base() - season(bin(0));
    const Block gains = current_gains();
    // A rough value's errors are larger by the root of this.
    const double rough = std::min(weight, 1.0);
    Lanes kept = error;
    if (age_ > kSettled + (gains_.bins > 0 ? gains_.period : 0)) {
      const Lanes reach = limit_ * scale_ / std::sqrt(rough) + kLeastReach;
      kept = error.min(reach).max(-reach);
      states_.col(kSwing) += rough * spill_ * (error - kept);
    }
    if (age_ > 0) {
      scale_ += std::max(1 - memory_, 1 / static_cast<double>(age_)) *
                (std::sqrt(rough) * error.abs() - scale_);
    }
    // The gains are Kalman's for that much more or less noise.
    if (weight < 1) {
      kept *= weight;
    } else if (weight > 1) {
      kept *= weight / (1 + (weight - 1) * whole_gain(gains));
    }
    add_gains(gains, kept);
  }

  [[nodiscard]] Horizon next(const Horizon& last) const {
    return {last.steps + 1, damping_ * (1 + last.slope),
            persistence_ * last.swing};
  }

  [[nodiscard]] std::array<Horizon, kLeadCount> at(const Leads& leads) const {
    std::array<Horizon, kLeadCount> horizons;
    for (std::size_t q = 0; q < kLeadCount; ++q) {
      while (horizons[q].steps < leads[q]) horizons[q] = next(horizons[q]);
    }
    return horizons;
  }

  [[nodiscard]] Lanes forecast(const Horizon& horizon) const {
    return plain(horizon) + season(bin(horizon.steps));
  }

  // These are without the season.
  [[nodiscard]] Lanes plain(const Horizon& horizon) const {
    return states_.col(kLevel) + horizon.slope * states_.col(kSlope) +
           horizon.swing * states_.col(kSwing);
  }
  [[nodiscard]] Lanes base() const {
    return states_.col(kLevel) + states_.col(kSwing);
  }
  [[nodiscard]] Lanes level() const { return states_.col(kLevel); }
  [[nodiscard]] Lanes slope() const { return damping_ * states_.col(kSlope); }

  // Without a season there is one bin, which holds 0.
  [[nodiscard]] Lanes season(const Index bin) const {
    return season_.col(bin).cast<double>();
  }

  // A filter whose forecasts are how far an error of 1 in the last period moved
  // these.
  [[nodiscard]] Filter response() const {
    Filter moved = *this;
    moved.states_.setZero();
    moved.season_.setZero();
    moved.add_gains(current_gains(), Lanes::Ones());
    return moved;
  }

 private:
  using States = Eigen::Array<double, kLanes, kSeason>;
  using Singles = Eigen::Array<float, kLanes, Eigen::Dynamic>;
  using Block = Eigen::Map<const Singles>;

  // No error is clipped until this many follow the first season.
  static constexpr Index kSettled = 4;
  // So that a series which has been constant can move again.
  static constexpr double kLeastReach = 1e-9;

  [[nodiscard]] Index bin(const Index steps) const {
    return bin_[age_ + steps];
  }

  [[nodiscard]] Block current_gains() const {
    const Index states = gains_.states();
    return {data_ + gains_.stored_age(age_) * kLanes * states, kLanes, states};
  }

  [[nodiscard]] Index stored_bin() const {
    return gains_.bin(gains_.stored_age(age_));
  }

  // How much of an error the fit of the same period takes up.
  [[nodiscard]] Lanes whole_gain(const Block& gains) const {
    Eigen::Array<float, kLanes, 1> sum = gains.col(kLevel) + gains.col(kSwing);
    if (gains_.bins > 0) sum += gains.col(kSeason + stored_bin());
    return sum.cast<double>();
  }

  // The season's gains are turned to the bin that the calendar has reached,
  // which a 53rd week or a change of the clocks has set apart from the age.
  void add_gains(const Block& gains, const Lanes& errors) {
    for (Index i = 0; i < kSeason; ++i) {
      states_.col(i) += gains.col(i).cast<double>() * errors;
    }
    const Index bins = gains_.bins;
    if (bins == 0) return;
    const Eigen::Array<float, kLanes, 1> error = errors.cast<float>();
    const auto add = [&](const Index from, const Index to, const Index size) {
      for (Index i = 0; i < size; ++i) {
        season_.col(to + i) += gains.col(kSeason + from + i) * error;
      }
    };
    const Index turn = (bin(0) - stored_bin() + bins) % bins;
    add(0, turn, bins - turn);
    add(bins - turn, 0, turn);
  }

  Gains gains_;
  const Index* bin_;
  const float* data_;
  double memory_;
  Index age_ = -1;
  States states_ = States::Zero();
  Singles season_;
  Lanes damping_, persistence_, limit_, spill_;
  Lanes scale_ = Lanes::Zero();
};

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_BLEND_FILTER_H_
