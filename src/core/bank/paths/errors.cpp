#include "errors.h"

namespace sharecast::bank {
namespace {

// The shocks are the errors of so many times the longest lead.
// Each is over the mean size of those up to then, by a shorter
// memory, and is limited so that one crisis does not fill the tails.
constexpr Index kShockLeads = 15;
constexpr double kLargestShock = 4;

// One part's recent errors at one step, and its size.
struct Recent {
  Mean error;     // absolute
  Mean sampling;  // what counting alone would make it
  Mean root;      // of its values
};

double root_error(const Market& market, const Matrix& past, const Index t,
                  const Index j) {
  return std::sqrt(market.values(t, j)) - std::sqrt(past(t, j));
}

// The second lead counts too, as far as the `growth` does not explain it.
Recent recent_errors(const Market& market, const Blend& blend,
                     const Matrix& growth, const Index j) {
  const double memory = tuned.error_memory;
  const double root_memory = tuned.size_memory;
  const Leads leads = market.calendar.leads();
  Recent recent;
  for (Index t = market.spans[j].first; t < market.periods(); ++t) {
    recent.error.fade(memory);
    recent.sampling.fade(memory);
    if (!market.seen(t, j)) continue;
    recent.root.fade(root_memory);
    recent.root.add(std::sqrt(market.values(t, j)));
    const double precision = std::min(blend.precisions.overall(t, j), 1.0);
    for (std::size_t q = 0; q < 2; ++q) {
      const double error = root_error(market, blend.past[q], t, j);
      if (std::isnan(error)) continue;
      recent.error.add(
          std::abs(error) / growth(leads[q] - 1, j),
          (q == 0 ? 1 - tuned.second_lead : tuned.second_lead) * precision);
    }
    const double forecast = blend.past[0](t, j);
    if (!std::isnan(forecast)) {
      recent.sampling.add(root_sampling_error(market, forecast, t), precision);
    }
  }
  return recent;
}

// Each part's mean absolute error at one step, drawn toward that of a part of
// its size.
Vector error_sizes(const std::vector<Recent>& recent) {
  Mean usual;
  for (const Recent& part : recent) {
    if (part.error.weight == 0) continue;
    usual.sum += part.error.value();
    usual.weight += std::sqrt(part.root.value());
  }
  Vector sizes(count(recent));
  for (Index j = 0; j < sizes.size(); ++j) {
    Mean error = recent[j].error;
    const double caution = std::exp(tuned.caution / (1 + error.weight));
    error.add(
        usual.value(tuned.first_error) * std::sqrt(recent[j].root.value()),
        tuned.market_errors);
    sizes[j] = caution * error.value();
  }
  return sizes;
}

Matrix past_shocks(const Market& market, const Blend& blend,
                   const std::size_t lead, const Index most) {
  const double memory = tuned.shock_memory;
  const Index first = std::max<Index>(market.periods() - most, 1);
  Matrix shocks =
      Matrix::Constant(market.periods() - first, market.parts(), kMissing);
  for (Index j = 0; j < market.parts(); ++j) {
    Mean size;
    for (Index t = 1; t < market.periods(); ++t) {
      const double error = root_error(market, blend.past[lead], t, j) *
                           std::sqrt(blend.precisions.overall(t, j));
      size.fade(memory);
      if (std::isnan(error)) continue;
      size.add(std::abs(error));
      if (t < first || size.sum == 0) continue;
      shocks(market.periods() - 1 - t, j) =
          kNormalMean *
          std::clamp(error / size.value(), -kLargestShock, kLargestShock);
    }
  }
  return shocks;
}

// For each part whose last error is far larger than those before, its value
// over its forecast; otherwise 0.
Vector last_oddities(const Market& market, const Blend& blend,
                     const Index window) {
  constexpr double kFewestErrors = 8;
  constexpr double kLeastChange = 0.1;
  const Index last = market.periods() - 1;
  Vector result = Vector::Zero(market.parts());
  for (Index j = 0; j < market.parts(); ++j) {
    const auto size = [&](const Index t) {
      return std::abs(root_error(market, blend.past[0], t, j)) *
             std::sqrt(blend.precisions.overall(t, j));
    };
    Mean usual;
    double largest = 0;
    for (Index t = std::max<Index>(last - window, 0); t < last; ++t) {
      if (std::isnan(size(t))) continue;
      usual.add(size(t));
      if (t > last - window / 4) largest = std::max(largest, size(t));
    }
    const double ratio = market.values(last, j) / blend.past[0](last, j);
    if (usual.weight >= kFewestErrors && std::abs(ratio - 1) > kLeastChange &&
        size(last) > std::max(tuned.odd_size * usual.value() / kNormalMean,
                              2 * largest)) {
      result[j] = ratio + kTiny;
    }
  }
  return result;
}

}  // namespace

Matrix error_growth(const Matrix& response) {
  Matrix growth = response.cwiseAbs2();
  for (Index h = 1; h < growth.rows(); ++h) growth.row(h) += growth.row(h - 1);
  return growth.cwiseSqrt();
}

Errors assess_errors(const Market& market, const Blend& blend,
                     const bool counting) {
  const Matrix growth = error_growth(blend.response);
  std::vector<Recent> recent(market.parts());
  Vector sampling = Vector::Zero(market.parts());
  Eigen::ArrayXd margin = sampling;
  for (Index j = 0; j < market.parts(); ++j) {
    if (!market.active(j)) continue;
    recent[j] = recent_errors(market, blend, growth, j);
    sampling[j] = recent[j].sampling.value();
    margin[j] =
        1 + tuned.excess_doubt / std::sqrt(1 + recent[j].sampling.weight);
  }
  const Vector sizes = error_sizes(recent);
  Errors errors;
  errors.leads = market.calendar.leads();
  errors.window = kShockLeads * errors.leads.back();
  for (std::size_t q = 0; q < kLeadCount; ++q) {
    const Matrix shocks = past_shocks(market, blend, q, errors.window);
    // The first periods were forecast only from nearer by.
    const Matrix& nearer = q > 0 ? errors.shocks[q - 1] : shocks;
    errors.shocks[q] = shocks.array().isNaN().select(nearer, shocks);
  }
  const Vector steps =
      Vector::LinSpaced(growth.rows(), 1, static_cast<double>(growth.rows()));
  errors.rise = tuned.rise_most * (tuned.rise_doubt / tuned.rise_most * steps *
                                   blend.rise.transpose())
                                      .array()
                                      .tanh();
  errors.sampled = counting && sizes.sum() > tuned.too_steady * sampling.sum();
  errors.odd = last_oddities(market, blend, errors.window);
  if (!errors.sampled) sampling.setZero();
  errors.scale = tuned.spread_factor * tuned.spread_factor * blend.spread;
  for (Index h = 0; h < growth.rows(); ++h) {
    const Eigen::ArrayXd all =
        (sizes.array() * growth.row(h).transpose().array()).square();
    const Eigen::ArrayXd own = (all - margin * sampling.array().square())
                                   .max(tuned.least_own_noise * all);
    const double factor = std::pow(h + 1, tuned.further_growth);
    errors.scale.row(h) += factor * factor * own.matrix().transpose();
  }
  errors.scale = errors.scale.cwiseSqrt();
  return errors;
}

}  // namespace sharecast::bank
