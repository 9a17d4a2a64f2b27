// The growth models' lines: a multinomial logit with a level and a slope for
// each part, updated period by period with a discount on the past.
#ifndef SHARECAST_CORE_BANK_BLEND_LINES_H_
#define SHARECAST_CORE_BANK_BLEND_LINES_H_

#include "../market.h"

namespace sharecast::bank {

// The lines are fitted with so many memories at once.
constexpr Index kLineFits = 4;
using Fits = Eigen::Array<double, kLineFits, 1>;
using PartFits = Eigen::Array<double, kLineFits, Eigen::Dynamic>;

// The discount factors, from the quickest to the slowest.
Fits line_memories();

// A log-attraction this far below the largest is as good as none.
constexpr double kNoAttraction = -60;

// Single precision is enough for attractions, and several times quicker.
template <typename Array>
Array quick_exp(const Array& x) {
  const auto single = x.max(kNoAttraction).template cast<float>().eval();
  return single.exp().eval().template cast<double>();
}

// Log shares, and their slopes against the market's mean.
struct Lines {
  PartFits level;
  PartFits slope;
  PartFits variance;  // of the slopes; 0 for a part with no line
};

// As fitted in each period.
using LineHistory = std::vector<Lines>;

LineHistory fit_lines(const Market& market);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_BLEND_LINES_H_
