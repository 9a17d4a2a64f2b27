// The bank's growth models, for take-offs. Each part's log-attraction has a
// level and a slope, so that shares rise and fall logistically, all together.
#ifndef SHARECAST_CORE_BANK_GROWTH_H_
#define SHARECAST_CORE_BANK_GROWTH_H_

#include "bank_market.h"

namespace sharecast::bank {

constexpr Index kGrowthBlocks = 2;

// Variances are those of log-attractions.
struct GrowthModels {
  Lanes noise;
  Lanes level;        // of its innovations
  Lanes slope;        // the same
  Lanes first_slope;  // of a part that has just been seen
  Lanes damping;
  Lanes unit;        // the least share that counts as one unit
  Lanes clustering;  // how many counted units carry the information of one
  Lanes head_start;  // how much of earlier entrants' pace a new one is given
};

GrowthModels growth_models(Index block);

using PartLanes = Eigen::Array<double, kLanes, Eigen::Dynamic>;

class Growth {
 public:
  Growth(const Market& market, Index block);

  // Takes in the past, and calls visit(lead, period, part, forecasts) for each
  // forecast of a later period of it.
  template <typename Visit>
  void run(const Visit& visit) {
    const Leads leads = market_.calendar.leads();
    std::array<Lanes, kLeadCount> reaches;
    for (std::size_t q = 0; q < kLeadCount; ++q) reaches[q] = reach(leads[q]);
    for (Index t = 0; t < market_.periods(); ++t) {
      update(t);
      for (std::size_t q = 0; q < kLeadCount; ++q) {
        if (t + leads[q] >= market_.periods()) break;
        project(reaches[q]);
        for (const Index j : present_) {
          if (!market_.spans[j].holds(t + leads[q])) continue;
          visit(q, t + leads[q], j, shares_.col(j));
        }
      }
    }
  }

  // Then calls visit(step, part, forecasts, responses, variances) for each step
  // ahead. The responses are to an error that many steps earlier, and the
  // variances those of the log-attractions.
  template <typename Visit>
  void look_ahead(const Index steps, const Visit& visit) {
    Lanes ahead = Lanes::Zero();
    Lanes added = Lanes::Zero();
    for (Index h = 0; h < steps; ++h) {
      const Lanes before = ahead;
      added += models_.level + models_.slope * (1 + ahead).square();
      ahead = models_.damping * (1 + ahead);
      project(ahead);
      poll_interrupt(100 * kLanes * count(present_));
      for (const Index j : present_) {
        const Part& part = parts_[j];
        const Lanes response =
            h == 0 ? Lanes::Ones()
                   : Lanes(part.level_gain + before * part.slope_gain);
        visit(h, j, shares_.col(j), response,
              part.level_variance + added +
                  ahead * (2 * part.covariance + ahead * part.slope_variance));
      }
    }
  }

  // [lane, part]: the change of each share in the next period.
  PartLanes trends();

 private:
  struct Part {
    Lanes level, slope;
    Lanes level_variance, covariance, slope_variance;
    Lanes level_gain, slope_gain;
  };

  // How many times the slope is added over so many steps.
  [[nodiscard]] Lanes reach(Index steps) const;
  // Fills `shares_` for the parts present.
  void project(const Lanes& reach);
  void update(Index t);
  void advance(Part& part) const;
  Lanes common_factor(Index t, const Lanes& units) const;
  void observe(Part& part, const Lanes& counted, const Lanes& expected) const;
  void admit(Index t, const Lanes& units);

  const Market& market_;
  GrowthModels models_;
  std::vector<Part> parts_;
  Indices present_;
  PartLanes shares_;
  Lanes log_sum_ = Lanes::Zero();
  Lanes entry_pace_ = Lanes::Zero();
  double entrants_ = 0;
};

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_GROWTH_H_
