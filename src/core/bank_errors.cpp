#include "bank_errors.h"

#include "bank_counts.h"

namespace sharecast::bank {
namespace {

// One part's recent errors at one step, and its size.
struct Recent {
  Mean error;     // absolute
  Mean sampling;  // the variance that counting explains
  Mean root;      // of its values
};

double root_error(const Market& market, const Matrix& past, const Index t,
                  const Index j) {
  return std::sqrt(market.values(t, j)) - std::sqrt(past(t, j));
}

// The longer leads count too, as far as the `growth` does not explain them.
Recent recent_errors(const Market& market, const Blend& blend,
                     const Matrix& growth, const Index j) {
  const std::array<double, kLeadCount> kLeadSay{0.6, 0.2, 0.2};
  const double memory = market.calendar.stretch(0.95);
  const double root_memory = market.calendar.stretch(0.8);
  const Leads leads = market.calendar.leads();
  Recent recent;
  for (Index t = market.spans[j].first; t < market.periods(); ++t) {
    recent.error.fade(memory);
    recent.sampling.fade(memory);
    if (!market.seen(t, j)) continue;
    recent.root.fade(root_memory);
    recent.root.add(std::sqrt(market.values(t, j)));
    const double precision = std::min(blend.precisions.overall(t, j), 1.0);
    for (std::size_t q = 0; q < kLeadCount; ++q) {
      const double error = root_error(market, blend.past[q], t, j);
      if (std::isnan(error)) continue;
      recent.error.add(std::abs(error) / growth(leads[q] - 1, j),
                       kLeadSay[q] * precision);
    }
    if (market.sampling[t] > 0 && !std::isnan(blend.past[0](t, j))) {
      recent.sampling.add(std::sqrt(root_sampling_variance(
                              blend.past[0](t, j), 1 / market.sampling[t])),
                          precision);
    }
  }
  return recent;
}

// Each part's mean absolute error at one step. The market's errors, for a part
// of its size, count as a few more of its own.
Vector error_sizes(const std::vector<Recent>& recent) {
  const double kMarketErrors = 3;
  constexpr double kWithNoRecord = 0.03;
  Mean usual;
  for (const Recent& part : recent) {
    if (part.error.weight == 0) continue;
    usual.sum += part.error.value();
    usual.weight += std::sqrt(part.root.value());
  }
  Vector sizes(count(recent));
  for (Index j = 0; j < sizes.size(); ++j) {
    Mean error = recent[j].error;
    const double caution = std::exp(1 / (1 + error.weight));
    error.add(usual.value(kWithNoRecord) * std::sqrt(recent[j].root.value()),
              kMarketErrors);
    sizes[j] = caution * error.value();
  }
  return sizes;
}

// The last errors at one step, each over the mean size of those up to then.
Matrix past_shocks(const Market& market, const Blend& blend) {
  constexpr Index kFewest = 30;
  const Index kMost = 15 * market.calendar.leads().back();
  const double kLargest = 4;
  const double memory = market.calendar.stretch(0.9);
  const Index first = std::max<Index>(market.periods() - kMost, 1);
  Matrix shocks = Matrix::Constant(std::max(market.periods() - first, kFewest),
                                   market.parts(), kMissing);
  for (Index j = 0; j < market.parts(); ++j) {
    Mean size;
    for (Index t = 1; t < market.periods(); ++t) {
      const double error = root_error(market, blend.past[0], t, j) *
                           std::sqrt(blend.precisions.overall(t, j));
      size.fade(memory);
      if (std::isnan(error)) continue;
      size.add(std::abs(error));
      if (t < first || size.sum == 0) continue;
      shocks(t - first, j) =
          kNormalMean * std::clamp(error / size.value(), -kLargest, kLargest);
    }
  }
  return shocks;
}

}  // namespace

Matrix error_growth(const Matrix& response) {
  Matrix growth = response.cwiseAbs2();
  for (Index h = 1; h < growth.rows(); ++h) growth.row(h) += growth.row(h - 1);
  return growth.cwiseSqrt();
}

Errors assess_errors(const Market& market, const Blend& blend) {
  const Matrix growth = error_growth(blend.response);
  std::vector<Recent> recent(market.parts());
  for (Index j = 0; j < market.parts(); ++j) {
    if (market.active(j)) recent[j] = recent_errors(market, blend, growth, j);
  }
  const Vector sizes = error_sizes(recent);
  Vector sampling(market.parts());
  for (Index j = 0; j < market.parts(); ++j) {
    sampling[j] = kNormalMean * recent[j].sampling.value();
  }
  Errors errors{growth, past_shocks(market, blend),
                (sampling.array() > 0.3 * sizes.array()).any()};
  if (!errors.sampled) sampling.setZero();
  const double a = 1.05, b = 0.05, c = 1.1, d = 0, fl = 0.2, g = 0, sub = 1;
  for (Index j = 0; j < market.parts(); ++j) {
    for (Index h = 0; h < growth.rows(); ++h) {
      const double all = std::pow(sizes[j] * growth(h, j), 2);
      double own = std::max(all - sub * std::pow(sampling[j], 2), fl * all);
      if (market.active(j))
        own *= std::pow((std::sqrt(blend.mean(h, j)) + sizes[j] + 1e-12) /
                            (recent[j].root.value() + sizes[j] + 1e-12),
                        2 * g);
      errors.scale(h, j) =
          std::sqrt(a * a * std::pow(h + 1, 2 * b) * own +
                    c * c * blend.spread(h, j) + d * d * blend.unsure(h, j));
    }
  }
  return errors;
}

}  // namespace sharecast::bank
