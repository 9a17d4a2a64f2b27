#include "errors.h"

namespace sharecast::bank {
namespace {


// The shocks are the errors of so many times the longest lead.
// Each is over the mean size of those up to then, by a shorter
// memory, and is limited so that one crisis does not fill the tails.
constexpr Index kShockLeads = 15;

// One part's recent errors at one step, and its size.
struct Recent {
  Mean error;     // absolute
  Mean sampling;  // what counting alone would make it
  Mean square, first, quick;
  Mean root;      // of its values
};

double root_error(const Market& market, const Matrix& past, const Index t,
                  const Index j) {
  return std::sqrt(market.values(t, j)) - std::sqrt(past(t, j));
}

// The longer leads count too, as far as the `growth` does not explain them.
Recent recent_errors(const Market& market, const Blend& blend,
                     const Matrix& growth, const Index j) {
  const double memory = tuned.error_memory;
  const double root_memory = tuned.root_memory;
  const Leads leads = market.calendar.leads();
  Recent recent;
  const std::array<double, 3> says{1 - tuned.lead_2 - tuned.lead_3, tuned.lead_2, tuned.lead_3};
  for (Index t = market.spans[j].first; t < market.periods(); ++t) {
    recent.error.fade(memory);
    recent.sampling.fade(memory);
    recent.square.fade(memory);
    recent.first.fade(memory);
    recent.quick.fade(0.65);
    if (!market.seen(t, j)) continue;
    recent.root.fade(root_memory);
    recent.root.add(std::sqrt(market.values(t, j)));
    const double precision = std::min(blend.precisions.overall(t, j), 1.0);
    for (std::size_t q = 0; q < kLeadCount; ++q) {
      const double error = root_error(market, blend.past[q], t, j);
      if (std::isnan(error)) continue;
      recent.error.add(std::abs(error) / growth(leads[q] - 1, j),
                       says[q] * precision);
      if (q == 0) { recent.square.add(error * error, precision); recent.first.add(std::abs(error), precision); recent.quick.add(std::abs(error), precision); }
    }
    const double forecast = blend.past[0](t, j);
    if (!std::isnan(forecast)) {
      recent.sampling.add(kNormalMean * std::sqrt(root_sampling_variance(market, forecast, t)),
                          precision);
    }
  }
  return recent;
}

// Each part's mean absolute error at one step.
Vector error_sizes(const std::vector<Recent>& recent) {
  Mean usual;
  for (const Recent& part : recent) {
    if (part.error.weight == 0) continue;
    usual.sum += part.error.value();
    usual.weight += std::pow(part.root.value(), tuned.size_power);
  }
  Vector sizes(count(recent));
  for (Index j = 0; j < sizes.size(); ++j) {
    Mean error = recent[j].error;
    const double caution = std::exp(tuned.caution / (1 + error.weight));
    error.add(usual.value(tuned.with_no_record) * std::pow(recent[j].root.value(), tuned.size_power),
              tuned.market_errors);
    sizes[j] = caution * std::pow(error.value(), 1 - tuned.market_say) * std::pow(usual.value(tuned.with_no_record) * std::pow(recent[j].root.value(), tuned.size_power), tuned.market_say);
    sizes[j] = std::hypot(sizes[j], tuned.least_error * recent[j].root.value());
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
          std::clamp(error / size.value(), -tuned.largest_shock, tuned.largest_shock);
    }
  }
  return shocks;
}

// For each part whose last error is far larger than those before, its value
// over its forecast; otherwise 0.
Vector last_oddities(const Market& market, const Blend& blend, const Index window) {
  constexpr double kFewestErrors = 8;
  constexpr double kLeastChange = 0.1;
  const Index last = market.periods() - 1;
  Vector result = Vector::Zero(market.parts());
  for (Index j = 0; j < market.parts(); ++j) {
    const auto size = [&](const Index t) {
      return std::abs(root_error(market, blend.past[0], t, j)) * std::sqrt(blend.precisions.overall(t, j));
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
        size(last) > std::max(tuned.odd_size * usual.value() / kNormalMean, 2 * largest)) {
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

Errors assess_errors(const Market& market, const Blend& blend, const bool counting) {
  const Matrix growth = error_growth(blend.response);
  std::vector<Recent> recent(market.parts());
  Vector sampling = Vector::Zero(market.parts());
  for (Index j = 0; j < market.parts(); ++j) {
    if (!market.active(j)) continue;
    recent[j] = recent_errors(market, blend, growth, j);
    sampling[j] = recent[j].sampling.value();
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
  errors.doubt.resize(market.parts());
  for (Index j = 0; j < market.parts(); ++j) {
    const double tails = std::log(std::max(kNormalMean * std::sqrt(recent[j].square.value()) / (recent[j].first.value() + kTiny), 1.0));
    errors.doubt[j] = tuned.scale_doubt + tuned.doubt_tails * tails + tuned.doubt_short / std::sqrt(1 + recent[j].first.weight) + tuned.doubt_far * std::log(growth(errors.leads.back() - 1, j));
  }
  errors.rise = (tuned.rise_doubt * Vector::LinSpaced(growth.rows(), 1, static_cast<double>(growth.rows())).array().pow(tuned.rise_power).matrix() * blend.rise.transpose() / tuned.rise_most).array().tanh() * tuned.rise_most;
  errors.sampled = counting && sizes.sum() > tuned.too_steady * sampling.sum();
  errors.odd = last_oddities(market, blend, errors.window);
  if (!errors.sampled) sampling.setZero();
  Mean ratio{1e-12, 1e-12};
  for (const Recent& part : recent) { ratio.sum += part.quick.value(); ratio.weight += part.first.value(); }
  const double heat = std::clamp(ratio.value(), 0.05, 20.0);
  errors.scale = tuned.spread_say * tuned.spread_say * blend.spread;
  for (Index h = 0; h < growth.rows(); ++h) {
    const Eigen::ArrayXd all =
        (sizes.array() * growth.row(h).transpose().array().pow(tuned.growth_power)).square();
    const Eigen::ArrayXd own =
        (all - sampling.array().square()).max(tuned.least_uncounted * all);
    Eigen::ArrayXd factor = Eigen::ArrayXd::Constant(own.size(), tuned.hindsight * std::pow(h + 1, tuned.further_growth) * std::pow(heat, tuned.short_say / std::sqrt(h + 1)));
    for (Index j = 0; j < own.size(); ++j) factor[j] *= std::pow(std::clamp(std::sqrt(blend.mean(h, j)) / (recent[j].root.value() + kTiny), 0.2, 5.0), tuned.level_power);
    errors.scale.row(h) += (factor * factor * own).matrix().transpose();
  }
  errors.scale = errors.scale.cwiseSqrt();
  return errors;
}

}  // namespace sharecast::bank
