// The bank's growth models, for take-offs. Each is a multinomial logit with a
// straight line in time for each part, through the last few periods' counts. So
// shares rise and fall logistically, all together.
#ifndef SHARECAST_CORE_BANK_BLEND_GROWTH_H_
#define SHARECAST_CORE_BANK_BLEND_GROWTH_H_

#include "lines.h"

namespace sharecast::bank {

using PartLanes = Eigen::Array<double, kLanes, Eigen::Dynamic>;

// One block: the lines are fitted in four ways, each continued in four.
class Growth {
 public:
  explicit Growth(const Market& market);

  // How many times each lane's slope is added over so many steps.
  [[nodiscard]] static Lanes reach(Index steps);

  // How far an error moves the forecast so many steps later.
  [[nodiscard]] static Lanes response(Index steps);

  // [lane, part]: the shares some steps after period `t`.
  [[nodiscard]] PartLanes forecast(Index t, const Lanes& reach) const;

  // For each part near its highest share, how fast its log odds are rising.
  [[nodiscard]] Vector rise() const;

  // Calls visit(lead, period, part, forecasts) for each forecast of a period of
  // the past.
  template <typename Visit>
  void run(const std::size_t lead_count, const Visit& visit) const {
    const Leads leads = market_.calendar.leads();
    for (std::size_t q = 0; q < lead_count; ++q) {
      const Lanes ahead = reach(leads[q]);
      for (Index t = leads[q]; t < market_.periods(); ++t) {
        const PartLanes shares = forecast(t - leads[q], ahead);
        for (Index j = 0; j < market_.parts(); ++j) {
          const Span& span = market_.spans[j];
          if (!span.holds(t) || !span.holds(t - leads[q])) continue;
          visit(q, t, j, shares.col(j));
        }
      }
    }
  }

 private:
  const Market& market_;
  LineHistory history_;
};

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_BLEND_GROWTH_H_
