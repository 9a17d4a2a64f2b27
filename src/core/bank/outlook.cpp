#include "outlook.h"

#include "level/components.h"

namespace sharecast::bank {
namespace {

// The others make room for a part that is taking off, whose `give` is low.
Eigen::ArrayXd with_room(Eigen::ArrayXd shares, const Eigen::ArrayXd& give) {
  constexpr int kRounds = 3;
  for (int round = 0; round < kRounds; ++round) {
    const double sum = shares.sum();
    shares *=
        (-std::log(sum) * sum / (shares * give).sum() * give).min(1.0).exp();
  }
  return shares;
}

// Today's largest parts have more often been lucky than the smallest, so each
// root moves toward that of an even share by a fraction of its error. If all
// the active parts are forecast as 0, they get equal shares.
Matrix closed_forecast(const Market& market, const Blend& blend,
                       const Errors& errors, const Index steps) {
  Matrix shares = blend.mean.topRows(steps).cwiseMax(kTiny);
  const Eigen::ArrayXd give = (1 - tuned.room * blend.rise.array()).max(0.05);
  for (Index j = 0; j < market.parts(); ++j) {
    if (!market.active(j)) shares.col(j).setZero();
  }
  for (Index h = 0; h < shares.rows(); ++h) {
    const Eigen::ArrayXd own = with_room(shares.row(h).transpose(), give);
    const Eigen::ArrayXd error =
        errors.scale.row(h).transpose().array().min(own.sqrt() / 2);
    const Eigen::ArrayXd excess = (own * (own > 0).count() + 0.01).log();
    shares.row(h) = (own.sqrt() - tuned.evening * error * excess)
                        .square()
                        .matrix()
                        .transpose();
  }
  const Vector factors = shares.rowwise().sum().cwiseInverse();
  shares = factors.asDiagonal() * shares;
  if (errors.rise.isZero(0)) return shares;
  // The mean over the doubt about a take-off, by Gauss-Hermite quadrature.
  Matrix result = 2.0 / 3 * shares;
  for (const double node : {-std::sqrt(3), std::sqrt(3)}) {
    result +=
        lifted(shares, node * tuned.rise_lift * errors.rise.topRows(steps),
               true) /
        6;
  }
  return result;
}

// The level is less unsure than the values by their noise, but no surer than it
// is today.
void keep_to_level(const Market& plain, const Gains& gains,
                   const Weights& weights, const Workers& workers,
                   Outlook& outlook) {
  const Levels levels = smooth_levels(
      plain, past_seasons(plain, gains, weights, workers), workers);
  Matrix& scale = outlook.errors.scale;
  for (Index j = 0; j < plain.parts(); ++j) {
    const double today = levels.variance(plain.periods() - 1, j);
    if (!plain.active(j) || std::isnan(today)) continue;
    scale.col(j) =
        (scale.col(j).array().square() - levels.noise[j]).max(today).sqrt();
  }
  outlook.blend.mean = outlook.blend.plain.bottomRows(scale.rows());
  outlook.plan.lift.bottomRows(outlook.plan.lift.rows() - plain.periods())
      .setZero();
  outlook.plan.novelty.clear();
  for (Presence& presence : outlook.series.presence) {
    presence.start = 0;
    presence.schedule.chances.setZero();
  }
}

Outlook series_outlook(Series series, const Estimates& estimates,
                       const Problem& problem, const Subject subject,
                       const bool counting, const Workers& workers) {
  const Index steps = problem.steps;
  Outlook outlook{std::move(series), estimates.effects, {}, {}, {}, {}, {}};
  const Market& market = outlook.series.market;
  outlook.plan =
      assess_plan(market, outlook.series.drivers, outlook.effects, steps);
  const Market plain = without_drivers(market, outlook.plan);
  const Index longest = std::max(steps, market.calendar.leads()[1]);
  outlook.blend =
      blend(plain, problem.gains, estimates.weights, longest, workers);
  outlook.errors = assess_errors(plain, outlook.blend,
                                 counting && subject == Subject::kValues);
  if (subject == Subject::kLevel) {
    keep_to_level(plain, problem.gains, estimates.weights, workers, outlook);
  }
  outlook.baseline = market.closed ? closed_forecast(market, outlook.blend,
                                                     outlook.errors, steps)
                                   : Matrix(outlook.blend.mean.topRows(steps));
  outlook.mean = lifted(outlook.baseline, outlook.plan.lift.bottomRows(steps),
                        market.closed);
  return outlook;
}

}  // namespace

Forecast look_ahead(const Problem& problem, const Fit& fit,
                    const Subject subject, const Workers& workers) {
  Reading reading = read_market(problem);
  if (fit.total.weights.size() == 0) reading.total.reset();
  const bool counting =
      reading.total && counting_matters(reading.shares.market);
  Forecast result{series_outlook(std::move(reading.shares), fit.shares, problem,
                                 subject, counting, workers),
                  {},
                  reading.strays};
  if (reading.total) {
    const bool few = counting_matters(reading.total->market);
    result.total = series_outlook(std::move(*reading.total), fit.total, problem,
                                  subject, few, workers);
  }
  return result;
}

Matrix fitted_values(const Outlook& outlook) {
  const Series& series = outlook.series;
  const Market& market = series.market;
  Matrix values =
      series.unit * lifted(outlook.blend.past[0],
                           outlook.plan.lift.topRows(market.periods()),
                           market.closed);
  for (Index j = 0; j < market.parts(); ++j) {
    values.col(j).array() *=
        series.presence[j].fitted(market.periods()).array();
  }
  return values;
}

}  // namespace sharecast::bank
