#include "filter.h"

#include <algorithm>
#include <cmath>

#include "../dirichlet.h"
#include "../special.h"
#include "gaps.h"

namespace sharecast::arma {
namespace {

// A row for the log of each part: the last part's log-ratio is 0.
Matrix part_rows(const Index size) { return Matrix::Identity(size + 1, size); }

// What the moving average keeps of a period's errors. A part that is only given
// has none of its own: it takes the mean of those that count, by their shares.
Matrix kept_errors(const Problem& problem, const Index t) {
  const Index size = problem.size();
  const auto cells = problem.gaps.cells.col(t).array();
  Matrix logs = part_rows(size);
  Vector shares = (cells == kCounted).select(problem.logs.col(t), -kInfinity);
  if ((cells == kCounted).any()) {
    close_logs(shares);
  } else if ((cells == kGiven).any()) {
    return Matrix::Zero(size, size);
  }
  const Eigen::RowVectorXd mean = shares.head(size).array().exp();
  for (Index i = 0; i <= size; ++i) {
    if (cells[i] == kGiven) logs.row(i) = mean;
  }
  return logs.topRows(size).rowwise() - logs.row(size);
}

// A Dirichlet's errors in logs are independent, but for a term that they share.
class DirichletVariance {
 public:
  DirichletVariance(const Problem& problem, const Vector& parameters)
      : problem_(problem),
        parameters_(parameters),
        dirichlet_(problem.size() + 1) {}

  Matrix at(const Index t, const Vector& eta) {
    // The log of a tiny share has a long lower tail, but cannot rise far. A
    // normal error as wide would let it take the market.
    constexpr double kMostVariance = 10;
    const Index size = problem_.size();
    const double log_tau = problem_.precision.col(t).dot(parameters_.segment(
        problem_.precision_at(), problem_.precision.rows()));
    Vector logs = Vector::Zero(size + 1);
    logs.head(size) = eta + problem_.centre.col(0);
    dirichlet_.set_link(
        logs, std::exp(std::clamp(log_tau, kLeastLogTau, kMostLogTau)),
        problem_.family == Family::kDirichlet);
    const Vector variances = dirichlet_.alpha().unaryExpr([](const double x) {
      return std::min(polygamma(x).trigamma, +kMostVariance);
    });
    Matrix covariance = Matrix::Constant(size, size, variances[size]);
    covariance.diagonal() += variances.head(size);
    return covariance;
  }

 private:
  const Problem& problem_;
  const Vector& parameters_;
  Dirichlet dirichlet_;
};

class GapFilter {
 public:
  GapFilter(const Problem& problem, const Transition& transition)
      : problem_(problem),
        transition_(transition),
        size_(problem.size()),
        state_(transition.start()),
        unknown_(Matrix::Zero(state_.size(), state_.size())),
        shocks_(Matrix::Zero(state_.size(), size_)) {
    if (problem.lags() > 0) shocks_.topRows(size_).setIdentity();
    result.gains.setZero(shocks_.size(), problem.periods());
    result.weights.setZero(size_ * size_, problem.periods());
    result.log_inflation.setZero(problem.periods());
    result.scatter = result.summed_weights.setZero(size_, size_);
    result.uncertainty = unknown_;
  }

  [[nodiscard]] const Vector& state() const { return state_; }

  void step(const Index t, const Vector& eta, const Matrix& covariance) {
    poll_interrupt(10 * (unknown_.size() + size_ * size_) * size_);
    Matrix between = unknown_ * transition_.loadings().transpose();
    const Matrix of_eta = transition_.loadings() * between;
    const Matrix variance = of_eta + covariance;
    const Matrix weights = weigh(t, variance, covariance);
    const Vector error = problem_.ratios.col(t) - eta;
    const Vector weighted = weights * error;
    result.weights.col(t) = View(weights.data(), weights.size(), 1);
    result.summed_weights += weights;
    result.scatter += weighted * weighted.transpose();
    if (state_.size() == 0) return;

    if (problem_.q > 0) {
      shocks_.middleRows(problem_.lags() * size_, size_) =
          -kept_errors(problem_, t);
    }
    // Now between the next state and this period's error.
    transition_.advance(between, of_eta);
    between += shocks_ * covariance;
    Matrix gain = between * weights;
    if (problem_.lags() > 0) keep_given(t, gain.topRows(size_));
    result.gains.col(t) = View(gain.data(), gain.size(), 1);
    transition_.advance(state_, eta);
    state_ += gain * error;

    for (int side = 0; side < 2; ++side) {
      transition_.advance(unknown_, transition_.loadings() * unknown_);
      unknown_.transposeInPlace();
    }
    // Joseph's form, as the gain of a given part is not the optimal one.
    const Matrix half = shocks_ * covariance * shocks_.transpose() / 2 +
                        (gain * variance / 2 - between) * gain.transpose() +
                        unknown_ / 2;
    unknown_ = half + half.transpose();
    // What is left after a few complete periods is rounding error.
    if (unknown_.squaredNorm() < 1e-22 * variance.squaredNorm()) {
      unknown_.setZero();
    }
    if (problem_.gaps.cells.col(t).maxCoeff() > kUnknown) {
      result.uncertainty = unknown_;
    }
  }

  Filtered result;

 private:
  // The precision of the log-ratios among the parts that count.
  Matrix weigh(const Index t, const Matrix& variance,
               const Matrix& covariance) {
    const Indices parts = parts_of(problem_, t, kCounted);
    if (parts.empty()) return Matrix::Zero(size_, size_);
    const Matrix rows = part_rows(size_);
    Matrix contrasts(count(parts) - 1, size_);
    for (Index a = 0; a < contrasts.rows(); ++a) {
      contrasts.row(a) = rows.row(parts[a]) - rows.row(parts.back());
    }
    const Matrix seen = contrasts * variance * contrasts.transpose();
    Eigen::LLT<Matrix> factor;
    result.failed |=
        !factorise(contrasts * covariance * contrasts.transpose(), factor);
    result.log_inflation[t] = std::log(factor.solve(seen).diagonal().mean());
    result.failed |= !factorise(seen, factor);
    Vector logs = gather(problem_.logs.col(t), parts);
    close_logs(logs);
    result.constant -=
        logs.sum() +
        (factor.matrixLLT().diagonal().array().log() + kLogRootTwoPi).sum();
    return contrasts.transpose() * factor.solve(contrasts);
  }

  // Makes the `gain` of z reproduce the data of the parts that are only given.
  void keep_given(const Index t, Eigen::Ref<Matrix> gain) const {
    const Indices known = parts_of(problem_, t, kGiven);
    const Indices counted = parts_of(problem_, t, kCounted);
    if (known.size() == counted.size()) return;
    const Matrix rows = part_rows(size_);
    Matrix logs = rows * gain;
    const Indices& anchors = counted.empty() ? known : counted;
    Eigen::RowVectorXd shift = Eigen::RowVectorXd::Zero(size_);
    for (const Index i : anchors) shift += logs.row(i) - rows.row(i);
    shift /= static_cast<double>(anchors.size());
    for (const Index i : known) logs.row(i) = rows.row(i) + shift;
    gain = logs.topRows(size_).rowwise() - logs.row(size_);
  }

  const Problem& problem_;
  const Transition& transition_;
  Index size_;
  Vector state_;
  Matrix unknown_;  // the covariance of the state
  Matrix shocks_;   // how an error enters the next state
};

}  // namespace

Filtered filter_gaps(const Problem& problem, const Vector& parameters,
                     const Matrix& covariance) {
  const Transition transition(problem, parameters);
  const Matrix terms = regression(problem, parameters);
  GapFilter filter(problem, transition);
  DirichletVariance variance(problem, parameters);
  bool& failed = filter.result.failed;
  for (Index t = problem.first; t < problem.periods() && !failed; ++t) {
    const Vector eta =
        terms.col(t - problem.first) + transition.loadings() * filter.state();
    failed = !(eta.array().abs() < kLargestEta).all();
    if (failed) break;
    filter.step(t, eta,
                covariance.size() > 0 ? covariance : variance.at(t, eta));
  }
  return filter.result;
}

}  // namespace sharecast::arma
