#include "arma_model.h"

#include <cmath>
#include <utility>

#include "dirichlet.h"
#include "special.h"

namespace sharecast::arma {
namespace {

Matrix predict(const Point& point) {
  const Problem& problem = point.problem;
  const Index size = problem.size();
  const Index used = problem.used();
  Matrix eta = problem.ratios;
  auto ahead = eta.rightCols(used);
  ahead.noalias() = View(point.parameters.data(), size, problem.common.rows()) *
                    problem.common.rightCols(used);
  if (problem.offset.cols() > 0) ahead += problem.offset.rightCols(used);
  for (Index k = 0; k < count(problem.varying); ++k) {
    const Matrix effects =
        point.parameters.segment(problem.varying_at(k), size + 1).asDiagonal() *
        problem.varying[k].rightCols(used);
    ahead += effects.topRows(size).rowwise() - effects.row(size);
  }
  for (Index j = 1; j <= problem.p; ++j) {
    poll_interrupt(problem.ratios.size() * problem.size());
    add_product(point.lag_matrix(problem.phi_at(j)),
                problem.ratios.middleCols(problem.first - j, used), ahead);
  }
  Vector past(size);
  for (Index t = problem.first; t < problem.periods(); ++t) {
    poll_interrupt(problem.size() * (200 + problem.size()));
    for (Index j = 1; j <= problem.q; ++j) {
      past = eta.col(t - j) - problem.share_of_z(j) * problem.ratios.col(t - j);
      add_product(point.lag_matrix(problem.theta_at(j)), past, eta.col(t));
    }
  }
  return eta;
}

// The covariance is at its best, so it needs no derivatives of its own.
Errors gaussian_errors(const Point& point) {
  const Problem& problem = point.problem;
  const auto used = static_cast<double>(problem.used());
  const Matrix misses = problem.ratios - point.eta;
  Errors errors;
  errors.covariance = misses * misses.transpose() / used;
  Eigen::LLT<Matrix> factor;
  if (!factorise(errors.covariance, factor)) return errors;
  errors.score = factor.solve(misses);
  errors.log_lik =
      -problem.logs.rightCols(problem.used()).sum() -
      used * (factor.matrixLLT().diagonal().array().log() + kLogRootTwoPi + 0.5)
                 .sum();
  return errors;
}

Errors allocate_dirichlet(const Problem& problem) {
  const Index periods = problem.periods();
  Errors errors;
  errors.score.setZero(problem.size(), periods);
  errors.alpha.setZero(problem.size() + 1, periods);
  errors.response = errors.weight = errors.alpha;
  errors.tau_information = errors.tau_score.setZero(periods);
  errors.deviation.setZero(periods + 1);
  if (problem.dynamic) {
    errors.surprise = errors.surprise_tau_slope = errors.tau_score;
    errors.surprise_slope = errors.score;
  }
  return errors;
}

Errors dirichlet_errors(const Point& point) {
  const Problem& problem = point.problem;
  const Index size = problem.size();
  Errors errors = allocate_dirichlet(problem);
  errors.log_tau =
      problem.precision.transpose().lazyProduct(point.parameters.segment(
          problem.precision_at(), problem.precision.rows()));
  const double lag = point.tau_lag();
  Dirichlet dirichlet(size + 1);
  Dirichlet::Slopes slopes{};
  Dirichlet::Surprise surprise{};
  Vector attractions = Vector::Zero(size + 1);
  double log_lik = 0;
  for (Index t = problem.first; t < problem.periods(); ++t) {
    poll_interrupt(problem.size() * (200 + problem.size()));
    const double log_tau = errors.log_tau[t] += errors.deviation[t];
    if (!(log_tau > kLeastLogTau && log_tau < kMostLogTau)) return errors;
    attractions.head(size) = point.eta.col(t) + problem.centre.col(0);
    dirichlet.set_link(attractions, std::exp(log_tau),
                       problem.family == Family::kDirichlet);
    log_lik += dirichlet.observe(problem.logs.col(t));
    dirichlet.differentiate(slopes);
    errors.alpha.col(t) = dirichlet.alpha();
    errors.score.col(t) = slopes.score.head(size);
    errors.response.col(t) = slopes.response;
    errors.weight.col(t) = slopes.weight;
    errors.tau_score[t] = slopes.tau_score;
    errors.tau_information[t] = slopes.tau_information;
    if (!problem.dynamic) continue;
    dirichlet.measure(surprise);
    errors.surprise[t] = surprise.size;
    errors.surprise_slope.col(t) = surprise.slope.head(size);
    errors.surprise_tau_slope[t] = surprise.tau_slope;
    errors.deviation[t + 1] =
        lag * errors.deviation[t] + point.tau_error() * (surprise.size - 1);
  }
  if (std::isfinite(log_lik)) errors.log_lik = log_lik;
  return errors;
}

// Fills in the score of the precision's parameters, and adds to `pull`, the
// derivative in each eta, what acts through later precisions.
void score_precision(const Point& point, Matrix& pull, Vector& score) {
  const Problem& problem = point.problem;
  const Errors& errors = point.errors;
  Vector tau_pull = errors.tau_score;
  if (problem.dynamic) {
    const double lag = point.tau_lag();
    double later = 0;  // the derivative in the next period's deviation
    for (Index t = problem.periods() - 1; t >= problem.first; --t) {
      score[problem.dynamic_at()] += later * errors.deviation[t];
      score[problem.dynamic_at() + 1] += later * (errors.surprise[t] - 1);
      pull.col(t) += later * point.tau_error() * errors.surprise_slope.col(t);
      tau_pull[t] += later * point.tau_error() * errors.surprise_tau_slope[t];
      later = tau_pull[t] + lag * later;
    }
  }
  score.segment(problem.precision_at(), problem.precision.rows()) =
      problem.precision * tau_pull;
}

}  // namespace

Point::Point(const Problem& model, Vector values)
    : problem(model), parameters(std::move(values)), eta(predict(*this)) {
  if (!(eta.array().abs() < kLargestEta).all()) return;
  errors = problem.family == Family::kGaussian ? gaussian_errors(*this)
                                               : dirichlet_errors(*this);
}

double Point::tau_lag() const {
  return problem.dynamic ? parameters[problem.dynamic_at()] : 0;
}

double Point::tau_error() const {
  return problem.dynamic ? parameters[problem.dynamic_at() + 1] : 0;
}

Vector Point::score() const {
  const Index size = problem.size();
  const Index used = problem.used();
  Vector score = Vector::Zero(parameters.size());
  Matrix pull = errors.score;
  if (problem.family != Family::kGaussian) score_precision(*this, pull, score);
  for (Index t = problem.periods() - 1; t >= problem.first; --t) {
    for (Index j = 1; j <= problem.q; ++j) {
      add_product(lag_matrix(problem.theta_at(j)).transpose(), pull.col(t),
                  pull.col(t - j));
    }
  }

  const Matrix ahead = pull.rightCols(used);
  const auto regress = [&](const Index at, const Matrix& regressors,
                           const bool scalar) {
    if (scalar) {
      score[at] = inner(ahead, regressors);
    } else {
      Eigen::Map<Matrix>(score.data() + at, size, regressors.rows()) =
          ahead * regressors.transpose();
    }
  };
  const auto lagged = [&](const auto& series, const Index lag) {
    return series.middleCols(problem.first - lag, used);
  };
  regress(0, problem.common.rightCols(used), false);
  for (Index j = 1; j <= problem.p; ++j) {
    poll_interrupt(problem.ratios.size() * problem.size());
    regress(problem.phi_at(j), lagged(problem.ratios, j), problem.scalar);
  }
  for (Index j = 1; j <= problem.q; ++j) {
    regress(problem.theta_at(j),
            lagged(eta, j) - problem.share_of_z(j) * lagged(problem.ratios, j),
            problem.scalar);
  }
  for (Index k = 0; k < count(problem.varying); ++k) {
    const auto values = problem.varying[k].rightCols(used);
    score.segment(problem.varying_at(k), size) =
        ahead.cwiseProduct(values.topRows(size)).rowwise().sum();
    score[problem.varying_at(k) + size] =
        -ahead.colwise().sum().dot(values.row(size));
  }
  return score;
}

}  // namespace sharecast::arma
