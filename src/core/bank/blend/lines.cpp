#include "lines.h"

namespace sharecast::bank {
namespace {

// Newton's steps start from the forecast, and need not be many or exact. The
// limits keep a part that has had no units for long from overflowing.
constexpr int kLineRounds = 10;
constexpr double kSettledLevel = 0.02;
constexpr double kLongestStep = 2;
constexpr double kVaguest = 100;

// One part's log share and its slope, with their covariance.
struct Line {
  Fits level, slope;
  Fits level_variance, covariance, slope_variance;
  Fits units;           // in this period
  Fits mode, expected;  // its level and units, given this period's

  // The slope's prior is renewed by as much as the discount takes from it.
  void advance(const Fits& memory, const Fits& prior) {
    const Fits discount =
        (level_variance > kVaguest).select(1, memory.inverse());
    level += slope;
    level_variance =
        discount * (level_variance + 2 * covariance + slope_variance);
    covariance = discount * (covariance + slope_variance);
    slope_variance *= discount;
    const Fits precision = tuned.line_prior * (1 - memory);
    const Fits gain = precision / (1 + precision * slope_variance);
    const Fits pull = gain * (prior - slope);
    level += covariance * pull;
    slope += slope_variance * pull;
    level_variance -= gain * covariance.square();
    covariance -= gain * covariance * slope_variance;
    slope_variance -= gain * slope_variance.square();
    mode = level;
  }

  // Laplace's approximation at the mode.
  void absorb() {
    slope += covariance / level_variance * (mode - level);
    level = mode;
    const Fits kept = (1 + expected * level_variance).inverse();
    slope_variance -= kept * expected * covariance.square();
    covariance *= kept;
    level_variance *= kept;
  }
};

class LineFitter {
 public:
  explicit LineFitter(const Market& market)
      : market_(market), memory_(line_memories()), lines_(market.parts()) {}

  Lines fit(const Index t) {
    const Fits units = (market_.sampling[t] + dispersion_).inverse();
    seen_.clear();
    for (Index j = 0; j < market_.parts(); ++j) {
      const Span& span = market_.spans[j];
      if (!span.holds(t) || t == span.first) continue;
      lines_[j].advance(memory_, prior_slope(t, j));
      lines_[j].units = units * market_.values(t, j);
      if (market_.seen(t, j)) seen_.push_back(&lines_[j]);
    }
    const Fits factor = update(units);
    for (Index j = 0; j < market_.parts(); ++j) {
      if (t == market_.spans[j].first) start(t, j, units, factor);
    }
    learn_pace(t);
    poll_interrupt(200 * market_.parts());
    return centred(t);
  }

 private:
  // A part that came in with a few units may have been there all along, and the
  // slower fits take it so.
  [[nodiscard]] Fits prior_slope(const Index t, const Index j) const {
    const Index first = market_.spans[j].first;
    if (first == 0) return Fits::Zero();
    const double value =
        market_.values(first, j) > 0 ? market_.values(first, j) : kTiny;
    const double sure =
        value / (value + tuned.few_units * market_.sampling[first]);
    return entrants_.value() * std::pow(tuned.youth_memory, t - first) *
           Fits::LinSpaced(1, sure * sure);
  }

  // The early slopes of past entrants revise what is expected of the next.
  void learn_pace(const Index t) {
    constexpr Index kAge = 2;
    for (Index j = 0; j < market_.parts() && t > kAge; ++j) {
      if (market_.spans[j].first != t - kAge || !market_.seen(t, j)) continue;
      const double learnt = 1 - tuned.line_prior * lines_[j].slope_variance[1];
      entrants_.add(lines_[j].slope[1],
                    tuned.entrant_weight * std::max(learnt, 0.0));
    }
  }

  void start(const Index t, const Index j, const Fits& units,
             const Fits& factor) {
    const double value = market_.values(t, j);
    const Fits own = value > 0 ? Fits(units * value) : Fits::Ones();
    Line& line = lines_[j];
    line.level = (own / factor).log();
    line.slope = prior_slope(t, j);
    if (t > 0 && market_.counted() && value > 0) {
      const double jump =
          std::log1p(std::min(value / market_.sampling[t], tuned.few_units));
      line.slope += tuned.entrant_jump * jump * Fits::LinSpaced(1, 0);
    }
    line.level_variance = own.max(1.0).inverse();
    line.covariance = 0;
    line.slope_variance = 1 / tuned.line_prior;
  }

  // With a free factor for the period the counts are Poisson, and the Hessian
  // is a diagonal less a matrix of rank one. Gives that factor.
  Fits update(const Fits& otherwise) {
    Fits units = Fits::Zero();
    for (const Line* line : seen_) units += line->units;
    if (!(units[0] > 0)) return otherwise;
    Fits factor = expect(units);
    for (int round = 0; round < kLineRounds; ++round) {
      const double moved = newton_step();
      factor = expect(units);
      if (moved < kSettledLevel) break;
    }
    for (Line* line : seen_) line->absorb();
    return factor;
  }

  Fits expect(const Fits& units) {
    Fits sum = Fits::Zero();
    for (Line* line : seen_) {
      line->expected = quick_exp<Fits>(line->mode.min(-kNoAttraction));
      sum += line->expected;
    }
    Fits factor = units / sum;
    for (Line* line : seen_) line->expected *= factor;
    return factor;
  }

  double newton_step() {
    const auto alone = [](const Line& x) -> Fits {
      return (x.level_variance * (x.units - x.expected) + x.level - x.mode) /
             (1 + x.level_variance * x.expected);
    };
    Fits common = Fits::Zero();
    Fits weight = Fits::Zero();
    for (const Line* x : seen_) {
      common += x->expected * alone(*x);
      weight += x->expected / (1 + x->level_variance * x->expected);
    }
    common /= weight;
    double largest = 0;
    for (Line* x : seen_) {
      const Fits step =
          alone(*x) +
          common * (1 - (1 + x->level_variance * x->expected).inverse());
      x->mode += step.min(kLongestStep).max(-kLongestStep);
      largest = std::max(largest, step.abs().maxCoeff());
    }
    return largest;
  }

  // Shifts the lines so that the shares add up to 1, and their slopes to 0.
  Lines centred(const Index t) {
    const PartFits zeros = PartFits::Zero(kLineFits, market_.parts());
    Lines result{zeros + kNoAttraction, zeros, zeros};
    Fits sum = Fits::Constant(kTiny);
    Fits mean = Fits::Zero();
    for (Index j = 0; j < market_.parts(); ++j) {
      if (!market_.spans[j].holds(t)) continue;
      const Fits size = quick_exp<Fits>(lines_[j].level.min(-kNoAttraction));
      sum += size;
      mean += size * lines_[j].slope;
    }
    const Fits shift = sum.log();
    for (Index j = 0; j < market_.parts(); ++j) {
      if (!market_.spans[j].holds(t)) continue;
      Line& line = lines_[j];
      result.level.col(j) = line.level =
          (line.level - shift).max(kNoAttraction);
      result.slope.col(j) = line.slope -= mean / sum;
      result.variance.col(j) = line.slope_variance.max(kTiny);
    }
    return result;
  }

  const Market& market_;
  Fits memory_;
  Fits dispersion_ = Fits::LinSpaced(-std::log(tuned.line_units_low),
                                     -std::log(tuned.line_units_high))
                         .exp() /
                     (market_.counted() ? tuned.line_counted : 1);
  Mean entrants_{tuned.entrant_pace, 1};
  std::vector<Line> lines_;
  std::vector<Line*> seen_;
};

}  // namespace

Fits line_memories() {
  return 1 -
         Fits::LinSpaced(std::log(tuned.line_quick), std::log(tuned.line_slow))
             .exp();
}

LineHistory fit_lines(const Market& market) {
  LineHistory history;
  LineFitter fitter(market);
  for (Index t = 0; t < market.periods(); ++t) history.push_back(fitter.fit(t));
  return history;
}

}  // namespace sharecast::bank
