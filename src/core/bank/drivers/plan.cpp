#include "plan.h"

namespace sharecast::bank {
namespace {

// A driver less its usual value for each part. Where it is unknown it is taken
// as last seen, or at first as usual.
Matrix departures(const Market& market, Matrix x) {
  const double memory = tuned.usual_memory;
  for (Index j = 0; j < x.cols(); ++j) {
    Mean usual;
    for (Index t = market.spans[j].first; t < market.spans[j].end; ++t) {
      if (std::isnan(x(t, j)) || !market.seen(t, j)) continue;
      usual.fade(memory);
      usual.add(x(t, j));
    }
    double last = 0;
    for (Index t = 0; t < x.rows(); ++t) {
      if (!std::isnan(x(t, j))) last = x(t, j) - usual.value(x(t, j));
      // What rounding leaves of a constant is no departure.
      if (std::abs(last) < 1e-12 * std::abs(usual.value())) last = 0;
      x(t, j) = last;
    }
  }
  return x;
}

// A common driver moves each part in its own way, so only a label's own slope
// will do for it.
Borrowed borrowed_slopes(const Market& market, const Drivers& drivers) {
  const Index size = count(drivers.columns);
  Borrowed borrowed{Matrix::Zero(size, market.parts()), Vector::Zero(size)};
  const Kinship& kin = market.kin;
  if (kin.common == nullptr || kin.common->slopes.means.size() == 0) {
    return borrowed;
  }
  const CommonSlopes& pooled = kin.common->slopes;
  for (Index k = 0; k < size; ++k) {
    if (kin.drivers[k] < 0) continue;
    const auto means = pooled.means.row(kin.drivers[k]);
    for (Index j = 0; j < market.parts(); ++j) {
      double slope = means[kin.labels[j]];
      if (std::isnan(slope) && !drivers.common[k]) slope = means.tail<1>()[0];
      if (std::isnan(slope)) continue;
      borrowed.slopes(k, j) = slope;
      borrowed.spreads[k] = pooled.spreads[kin.drivers[k]];
    }
  }
  return borrowed;
}

// Each period's place in a week of `days` with `hours` periods in each.
struct Week {
  Index days;
  Index hours;
  Indices slot;
};

Week week_of(const Calendar& calendar) {
  if (calendar.of_days()) return {calendar.period, 1, calendar.bin};
  Week week{kDaysInWeek, calendar.period, calendar.bin};
  Index day = 0;
  for (Index t = 1; t < count(week.slot); ++t) {
    if (calendar.bin[t] < calendar.bin[t - 1]) day = (day + 1) % week.days;
    week.slot[t] += day * week.hours;
  }
  return week;
}

// [slot, part]: the log of each part's mean. `sizes` become those of the week.
Matrix week_profile(const Market& market, const Week& week, Vector& sizes) {
  constexpr double kFloor = 0.02;
  Matrix profile(week.days * week.hours, market.parts());
  for (Index j = 0; j < market.parts(); ++j) {
    std::vector<Mean> means(profile.rows());
    for (Index t = 0; t < market.periods(); ++t) {
      if (!market.seen(t, j)) continue;
      means[week.slot[t]].fade(tuned.usual_memory);
      means[week.slot[t]].add(market.values(t, j));
    }
    Mean whole;
    for (const Mean& mean : means) whole.add(mean.value(), mean.weight);
    sizes[j] = whole.value();
    for (Index i = 0; i < profile.rows(); ++i) {
      profile(i, j) =
          std::log(means[i].value(sizes[j]) + kFloor * sizes[j] + kTiny);
    }
  }
  return profile;
}

// [period, part]: how the day of rest differs from each period at that hour, in
// logs. It is the day that is least like the others.
Matrix rest_contrast(const Market& market, const Index periods) {
  const Week week = week_of(market.calendar);
  Vector sizes(market.parts());
  const Matrix profile = week_profile(market, week, sizes);
  const auto day = [&](const Index d) {
    return profile.middleRows(d * week.hours, week.hours);
  };
  Vector apart = Vector::Zero(week.days);
  for (Index a = 0; a < week.days; ++a) {
    for (Index b = 0; b < week.days; ++b) {
      apart[a] += (day(a) - day(b)).cwiseAbs2().colwise().sum().dot(sizes);
    }
  }
  Index rest = 0;
  apart.maxCoeff(&rest);
  Matrix contrast(periods, market.parts());
  for (Index t = 0; t < periods; ++t) {
    const Index slot = week.slot[t];
    contrast.row(t) = day(rest).row(slot % week.hours) - profile.row(slot);
  }
  return contrast;
}

bool is_event(const Matrix& x) {
  return (x.array() == 0 || x.array() == 1 || x.array().isNaN()).all();
}

// An event as a holiday: it makes a day like Sunday, so on a Sunday it does
// nothing.
Matrix as_holiday(const Matrix& event, const Matrix& contrast) {
  return event.array().isNaN().select(0, event).cwiseProduct(contrast);
}

// Each event among days or hours is also tried in that shape, and keeps it if
// it fits.
void shape_holidays(const Market& market, const Drivers& given,
                    const Gains& gains, const Workers& workers,
                    Borrowed borrowed, Drivers moves, Effects& best) {
  if (!market.calendar.brisk || market.calendar.period == 1) return;
  Vector shaped = best.shaped;
  for (Index k = 0; k < count(given.columns); ++k) {
    const Matrix& x = given.columns[k];
    if (!given.common[k] || !is_event(x)) continue;
    Drivers trial = moves;
    trial.columns[k] = as_holiday(x, rest_contrast(market, x.rows()));
    trial.common[k] = false;
    // The pool's slopes are not those of this shape.
    Borrowed rest = borrowed;
    rest.slopes.row(k).setZero();
    rest.spreads[k] = 0;
    const Effects effects =
        estimate_effects(market, gains, trial, rest, workers);
    if (effects.loss >= best.loss) continue;
    best = effects;
    shaped[k] = 1;
    moves = trial;
    borrowed = rest;
  }
  best.shaped = shaped;
}

Drivers driver_moves(const Market& market, const Drivers& drivers) {
  Drivers moves{{}, drivers.common, departures(market, drivers.offset)};
  for (const Matrix& x : drivers.columns) {
    moves.columns.push_back(departures(market, x));
  }
  return moves;
}

}  // namespace

Effects fit_drivers(const Market& market, const Drivers& drivers,
                    const Gains& gains, const Workers& workers,
                    const Holidays holidays) {
  if (drivers.offset.size() == 0) return {};
  const Drivers moves = driver_moves(market, drivers);
  const Borrowed borrowed = borrowed_slopes(market, drivers);
  Effects effects = estimate_effects(market, gains, moves, borrowed, workers);
  if (holidays == Holidays::kShaped) {
    shape_holidays(market, drivers, gains, workers, borrowed, moves, effects);
  }
  return effects;
}

Plan assess_plan(const Market& market, const Drivers& drivers,
                 const Effects& effects, const Index steps) {
  Plan plan;
  plan.lift = Matrix::Zero(market.periods() + steps, market.parts());
  if (drivers.offset.size() == 0) return plan;
  Drivers moves = driver_moves(market, drivers);
  plan.strengths.resize(moves.columns.size());
  plan.lift = moves.offset;
  plan.novelty.assign(market.parts(), Matrix(steps, count(moves.columns)));
  for (Index k = 0; k < count(moves.columns); ++k) {
    Matrix& x = moves.columns[k];
    if (effects.shaped[k] != 0) {
      plan.strengths[k] = rest_contrast(market, x.rows());
      x = as_holiday(drivers.columns[k], plan.strengths[k]);
    }
    plan.lift += x * effects.slopes.row(k).asDiagonal();
    for (Index j = 0; j < market.parts(); ++j) {
      plan.novelty[j].col(k) =
          x.col(j).tail(steps).array() - effects.absorbed(k, j);
    }
  }
  plan.lift = plan.lift.cwiseMin(kLargestLift).cwiseMax(-kLargestLift);
  return plan;
}

Matrix lifted(const Matrix& values, const Matrix& lift, const bool closed) {
  if (lift.isZero(0)) return values;
  Matrix result = values.array() * lift.array().exp();
  if (!closed) return result;
  const auto sums = [](const Matrix& x) -> Vector {
    return x.array().isNaN().select(0, x).rowwise().sum();
  };
  const Vector factors =
      sums(values).cwiseQuotient(sums(result).cwiseMax(kTiny));
  return factors.asDiagonal() * result;
}

Market without_drivers(Market market, const Plan& plan) {
  market.values = lifted(market.values, -plan.lift.topRows(market.periods()),
                         market.closed);
  return market;
}

Drivers total_drivers(const Market& market, const Drivers& drivers) {
  Drivers total{{}, drivers.common, Matrix::Zero(drivers.offset.rows(), 1)};
  const Matrix known = market.values.array().isNaN().select(0, market.values);
  const Vector weights = known.colwise().sum().transpose() / known.sum();
  for (std::size_t k = 0; k < drivers.columns.size(); ++k) {
    const Matrix& x = drivers.columns[k];
    Matrix moves = departures(market, x);
    for (Index j = 0; j < market.parts(); ++j) {
      const Span& span = market.spans[j];
      moves.col(j).head(span.first).setZero();
      if (!market.active(j)) moves.col(j).tail(x.rows() - span.end).setZero();
    }
    // A common driver is its own mean, whichever parts are on the market.
    total.columns.emplace_back(drivers.common[k] ? Vector(x.col(0))
                                                 : Vector(moves * weights));
  }
  return total;
}

}  // namespace sharecast::bank
