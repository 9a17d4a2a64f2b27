#include "paces.h"

namespace sharecast::bank {
namespace {

constexpr int kPaceRounds = 8;
// The variance of a pace about which nothing is known.
constexpr double kUnknownPace = 1;

// One part's slope, against its own market's mean.
struct Slope {
  Index label;
  double slope;
  double weight;
};

std::vector<Slope> read_slopes(const Market& market, const Lines& lines,
                               const Index t) {
  std::vector<Slope> slopes;
  for (Index j = 0; j < market.parts(); ++j) {
    if (!market.seen(t, j)) continue;
    const double variance = lines.variance.col(j).mean();
    // A slope that rests on its prior alone is no evidence.
    const double learnt =
        std::max(1 - (lines.variance.col(j) * tuned.line_prior).mean(), 0.0);
    if (variance == 0) continue;
    slopes.push_back({market.kin.labels[j], lines.slope.col(j).mean(),
                      learnt / (variance + tuned.between_markets)});
  }
  return slopes;
}

// Markets differ in their mean slope, so paces and means are fitted in turn.
// The paces start as the last period's, which are also their prior.
void update_paces(const std::vector<std::vector<Slope>>& markets, Vector& paces,
                  Vector& variances) {
  const Vector before = paces;
  const Vector prior =
      (variances.array() + tuned.pace_drift).min(kUnknownPace).inverse();
  for (int round = 0; round < kPaceRounds; ++round) {
    Vector sums = prior.cwiseProduct(before);
    Vector weights = prior;
    Vector telling = prior;
    for (const std::vector<Slope>& slopes : markets) {
      Mean gap;
      for (const Slope& x : slopes) gap.add(paces[x.label] - x.slope, x.weight);
      for (const Slope& x : slopes) {
        sums[x.label] += x.weight * (x.slope + gap.value());
        weights[x.label] += x.weight;
        telling[x.label] += x.weight * (1 - x.weight / (gap.weight + kTiny));
      }
    }
    paces = sums.cwiseQuotient(weights);
    variances = telling.cwiseInverse();
  }
}

}  // namespace

CommonPaces common_paces(const std::vector<Market>& markets,
                         const std::vector<LineHistory>& lines,
                         const Index periods, const Index labels) {
  CommonPaces common{Matrix(periods, labels), Matrix(periods, labels)};
  Vector paces = Vector::Zero(labels);
  Vector variances = Vector::Constant(labels, kUnknownPace);
  for (Index t = 0; t < periods; ++t) {
    std::vector<std::vector<Slope>> slopes;
    for (std::size_t m = 0; m < markets.size(); ++m) {
      const Index own = t - markets[m].first_of(periods);
      if (own < 0 || own >= markets[m].periods()) continue;
      slopes.push_back(read_slopes(markets[m], lines[m][own], own));
    }
    update_paces(slopes, paces, variances);
    common.means.row(t) = paces;
    common.variances.row(t) = variances;
    poll_interrupt(kPaceRounds * labels * count(markets));
  }
  return common;
}

void follow_paces(const Market& market, LineHistory& history) {
  const Common* const common = market.kin.common;
  if (common == nullptr || common->paces.means.size() == 0) return;
  // Only counts tell how unsure a slope is.
  if (!market.counted()) return;
  const CommonPaces& paces = common->paces;
  const Index first = market.first_of(paces.means.rows());
  for (Index t = std::max<Index>(-first, 0); t < market.periods(); ++t) {
    Lines& lines = history[t];
    const auto shares = quick_exp<PartFits>(lines.level);
    Fits mean = Fits::Zero();
    for (Index j = 0; j < market.parts(); ++j) {
      mean += shares.col(j) * paces.means(first + t, market.kin.labels[j]);
    }
    for (Index j = 0; j < market.parts(); ++j) {
      const Index label = market.kin.labels[j];
      if (lines.variance(0, j) == 0) continue;
      const Fits own = lines.variance.col(j);
      const Fits pull = own / (own + tuned.between_markets +
                               paces.variances(first + t, label));
      lines.slope.col(j) +=
          pull * (paces.means(first + t, label) - mean - lines.slope.col(j));
      lines.variance.col(j) *= 1 - pull;
    }
  }
}

}  // namespace sharecast::bank
