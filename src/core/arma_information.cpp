#include "arma_information.h"

#include <algorithm>
#include <vector>

namespace sharecast::arma {
namespace {

// The derivative of one period's eta in the parameters of the mean, which
// follows the same recursion as eta. It is [shared' (x) I, own]: the leading
// parameters act on each equation alike, through one vector of regressors. Only
// a full Theta mixes the equations, and then all columns are `own`.
class Jacobian {
 public:
  explicit Jacobian(const Point& point)
      : point_(point),
        problem_(point.problem),
        mixed_(problem_.q > 0 && !problem_.scalar),
        regressors_(problem_.common.rows() +
                    (problem_.scalar
                         ? 0
                         : problem_.size() * (problem_.p + problem_.q))),
        shared_(problem_.q + 1, Vector::Zero(mixed_ ? 0 : regressors_.size())),
        own_(problem_.q + 1,
             Matrix::Zero(problem_.size(),
                          problem_.precision_at() - first_own())) {}

  [[nodiscard]] const Vector& shared() const { return shared_[0]; }
  [[nodiscard]] const Matrix& own() const { return own_[0]; }
  [[nodiscard]] Index first_own() const {
    return problem_.size() * shared().size();
  }

  void advance_to(const Index t) {
    std::rotate(shared_.rbegin(), shared_.rbegin() + 1, shared_.rend());
    std::rotate(own_.rbegin(), own_.rbegin() + 1, own_.rend());
    set_direct_effects(t);
    for (Index j = 1; j <= problem_.q; ++j) {
      const View theta = point_.lag_matrix(problem_.theta_at(j));
      shared_[0] += theta(0, 0) * shared_[j];
      add_product(theta, own_[j], own_[0]);
    }
  }

  // Adds the transpose of this matrix times `weights` to the head of `sum`.
  void add_pull(const Vector& weights, Vector& sum) const {
    for (Index k = 0; k < shared().size(); ++k) {
      sum.segment(k * weights.size(), weights.size()) += shared()[k] * weights;
    }
    sum.segment(first_own(), own().cols()) +=
        own().transpose().lazyProduct(weights);
  }

 private:
  void set_direct_effects(const Index t) {
    const Index size = problem_.size();
    Matrix& own = own_[0].setZero();
    const auto set_lag = [&](const Index at, const auto& values) {
      if (problem_.scalar) {
        own.col(at - first_own()) = values;
      } else {
        regressors_.segment(at / size, size) = values;
      }
    };
    regressors_.head(problem_.common.rows()) = problem_.common.col(t);
    for (Index j = 1; j <= problem_.p; ++j) {
      set_lag(problem_.phi_at(j), problem_.ratios.col(t - j));
    }
    for (Index j = 1; j <= problem_.q; ++j) {
      set_lag(problem_.theta_at(j),
              point_.eta.col(t - j) -
                  problem_.share_of_z(j) * problem_.ratios.col(t - j));
    }
    if (!mixed_) shared_[0] = regressors_;
    for (Index k = 0; mixed_ && k < regressors_.size(); ++k) {
      own.middleCols(k * size, size).diagonal().setConstant(regressors_[k]);
    }
    for (Index k = 0; k < count(problem_.varying); ++k) {
      const Index at = problem_.varying_at(k) - first_own();
      own.middleCols(at, size).diagonal() =
          problem_.varying[k].col(t).head(size);
      own.col(at + size).setConstant(-problem_.varying[k](size, t));
    }
  }

  const Point& point_;
  const Problem& problem_;
  bool mixed_;
  Vector regressors_;
  // This period's, then those of the q periods before it.
  std::vector<Vector> shared_;
  std::vector<Matrix> own_;
};

// The sum over periods of J' W J, kept in pieces that suit the form of J.
class MeanInformation {
 public:
  explicit MeanInformation(const Jacobian& jacobian)
      : size_(jacobian.own().rows()),
        regressors_(jacobian.shared().size()),
        pairs_(
            Matrix::Zero(size_ * size_, regressors_ * (regressors_ + 1) / 2)),
        between_(Matrix::Zero(jacobian.first_own(), jacobian.own().cols())),
        own_(Matrix::Zero(between_.cols(), between_.cols())) {}

  void add(const Jacobian& jacobian, const Matrix& weights) {
    const Vector& x = jacobian.shared();
    double* sum = pairs_.data();
    const double* const cells = weights.data();
    const Index area = weights.size();
    for (Index a = 0; a < regressors_; ++a) {
      for (Index b = 0; b <= a; ++b, sum += area) {
        const double product = x[a] * x[b];
        SHARECAST_SIMD
        for (Index i = 0; i < area; ++i) sum[i] += product * cells[i];
      }
    }
    if (own_.size() == 0) return;
    weighted_.noalias() = weights * jacobian.own();
    for (Index a = 0; a < regressors_; ++a) {
      between_.middleRows(a * size_, size_) += x[a] * weighted_;
    }
    own_.triangularView<Eigen::Lower>() +=
        jacobian.own().transpose() * weighted_;
  }

  // Adds the lower triangle, at least.
  void add_to(Matrix& total) const {
    Index pair = 0;
    for (Index a = 0; a < regressors_; ++a) {
      for (Index b = 0; b <= a; ++b) {
        total.block(a * size_, b * size_, size_, size_) +=
            View(pairs_.col(pair++).data(), size_, size_);
      }
    }
    const Index first = between_.rows();
    total.block(first, 0, own_.rows(), first) += between_.transpose();
    total.block(first, first, own_.rows(), own_.cols()) += own_;
  }

 private:
  Index size_;
  Index regressors_;
  Matrix pairs_;  // the sum of x[a] x[b] W for each pair, as a column
  Matrix between_;
  Matrix own_;
  Matrix weighted_;
};

// The information about eta in one period of the Dirichlet model, and between
// eta and log tau. The latter is 0 under the exact link.
void dirichlet_weights(const Errors& errors, const Index t, Matrix& weights,
                       Vector& cross) {
  const auto response = errors.response.col(t);
  const auto weight = errors.weight.col(t);
  const double per_response = 1 / response.sum();
  const double growth = errors.alpha.col(t).sum() * per_response;
  const double total = weight.sum();
  for (Index j = 0; j < weights.cols(); ++j) {
    const double fraction = response[j] * per_response;
    const double excess = weight[j] - total * fraction;
    for (Index i = 0; i < weights.rows(); ++i) {
      weights(i, j) =
          -weight[i] * fraction - response[i] * per_response * excess;
    }
    weights(j, j) += weight[j];
    cross[j] = growth * excess;
  }
}

// The terms that involve log tau, whose derivative has a recursion of its own.
class PrecisionInformation {
 public:
  explicit PrecisionInformation(const Point& point)
      : point_(point), deviation_(Vector::Zero(point.parameters.size())) {}

  void add(const Jacobian& jacobian, const Vector& cross, const Index t,
           Matrix& total) {
    const Problem& problem = point_.problem;
    const Errors& errors = point_.errors;
    slope_ = deviation_;
    slope_.segment(problem.precision_at(), problem.precision.rows()) +=
        problem.precision.col(t);
    partner_ = errors.tau_information[t] / 2 * slope_;
    if (problem.family != Family::kDirichlet)
      jacobian.add_pull(cross, partner_);
    for (Index j = problem.dynamic ? 0 : problem.precision_at();
         j < slope_.size(); ++j) {
      total.col(j) += slope_[j] * partner_;
    }
    if (!problem.dynamic) return;

    const double lag = point_.tau_lag();
    const double error = point_.tau_error();
    deviation_ =
        lag * deviation_ + error * errors.surprise_tau_slope[t] * slope_;
    jacobian.add_pull(error * errors.surprise_slope.col(t), deviation_);
    deviation_[problem.dynamic_at()] += errors.deviation[t];
    deviation_[problem.dynamic_at() + 1] += errors.surprise[t] - 1;
  }

 private:
  const Point& point_;
  Vector deviation_;
  Vector slope_;
  Vector partner_;
};

}  // namespace

Matrix information(const Point& point, const Matrix& variances) {
  const Problem& problem = point.problem;
  const Errors& errors = point.errors;
  const Index size = problem.size();
  const Index parameters = point.parameters.size();
  const bool gaussian = problem.family == Family::kGaussian;

  Jacobian jacobian(point);
  MeanInformation mean(jacobian);
  PrecisionInformation precision(point);
  Matrix weights = Matrix::Identity(size, size);
  if (gaussian) errors.covariance.llt().solveInPlace(weights);
  const Matrix inverse = weights;
  Vector cross(size);
  Matrix half = Matrix::Zero(parameters, parameters);
  for (Index t = problem.first; t < problem.periods(); ++t) {
    jacobian.advance_to(t);
    if (!gaussian) {
      dirichlet_weights(errors, t, weights, cross);
      precision.add(jacobian, cross, t, half);
    } else if (variances.size() > 0) {
      Matrix covariance = Matrix::Constant(size, size, variances(size, t));
      covariance.diagonal() += variances.col(t).head(size);
      weights = inverse * covariance * inverse;
    }
    mean.add(jacobian, weights);
    poll_interrupt(size * parameters * (size + parameters));
  }
  Matrix total = half + half.transpose();
  mean.add_to(total);
  return total.selfadjointView<Eigen::Lower>();
}

}  // namespace sharecast::arma
