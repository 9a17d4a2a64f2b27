#include "regression.h"

namespace sharecast::bank {
namespace {

Matrix fitted_cells(const Surprises& data, const Matrix& slopes) {
  Matrix fitted(data.y.rows(), data.y.cols());
  for (Index j = 0; j < fitted.cols(); ++j) {
    fitted.col(j).noalias() = data.x[j] * slopes.col(j);
  }
  return fitted;
}

Matrix inverse_of(const Matrix& precision) {
  return Eigen::LLT<Matrix>(precision).solve(
      Matrix::Identity(precision.rows(), precision.cols()));
}

// From the `squares` of some `slopes`, and how many of them are `learnt`.
Vector revised(const Eigen::ArrayXd& precision, const Eigen::ArrayXd& squares,
               const Eigen::ArrayXd& learnt, const double slopes,
               const Eigen::ArrayXd& spreads) {
  const Eigen::ArrayXd known = learnt.max(kTiny);
  const Eigen::ArrayXd least =
      (tuned.least_prior * (slopes - known) / known).min(1.0);
  return (spreads > 0)
      .select((squares + tuned.spread_slopes * spreads) /
                  (known + tuned.spread_slopes),
              (squares / known).max(least / precision));
}

}  // namespace

Matrix Surprises::residuals(const Matrix& slopes) const {
  return y - fitted_cells(*this, slopes);
}

Matrix centre_periods(const Matrix& cells, const Matrix& weights) {
  if (cells.cols() == 1) return cells;
  const Vector means = cells.cwiseProduct(weights).rowwise().sum().array() /
                       (weights.rowwise().sum().array() + kTiny);
  return cells.colwise() - means;
}

Matrix others_weight(const Matrix& weights) {
  if (weights.cols() == 1) return Matrix::Ones(weights.rows(), 1);
  const Eigen::ArrayXd sums = weights.rowwise().sum().array() + kTiny;
  return 1 - weights.array().colwise() / sums;
}

// Centring ties all the parts together. Without those ties the equations have a
// block for each part and a border for the shared slopes, and are solved
// directly. That solution guides conjugate gradients on the true ones.
Regression::Regression(const Surprises& data, const Matrix& weights,
                       const SlopePrior& prior)
    : data_(data),
      weights_(weights),
      parts_(weights.cols()),
      shared_precision_(prior.shared.cwiseInverse()),
      own_precision_(prior.own.cwiseInverse()) {
  Matrix border = shared_precision_.asDiagonal();
  const Matrix telling = weights.cwiseProduct(others_weight(weights));
  for (Index j = 0; j < parts_; ++j) {
    const Matrix weighted = telling.col(j).asDiagonal() * data.x[j];
    const Matrix information = weighted.transpose() * data.x[j];
    inverses_.push_back(
        inverse_of(information + Matrix(own_precision_.asDiagonal())));
    const Matrix pulled = own_precision_.asDiagonal() * inverses_[j];
    border += pulled * information;
  }
  shared_inverse_ = inverse_of(border);
}

Matrix Regression::correlate(const Matrix& cells) const {
  const Matrix weighted =
      weights_.cwiseProduct(centre_periods(cells, weights_));
  Matrix result = Matrix::Zero(own_precision_.size(), parts_ + 1);
  for (Index j = 0; j < parts_; ++j) {
    result.col(j).noalias() = data_.x[j].transpose() * weighted.col(j);
  }
  poll_interrupt(4 * cells.size() * result.rows());
  return result;
}

Matrix Regression::multiply(const Matrix& slopes) const {
  Matrix result = correlate(fitted_cells(data_, slopes));
  result.col(parts_) = shared_precision_.cwiseProduct(slopes.col(parts_));
  for (Index j = 0; j < parts_; ++j) {
    const Vector pull =
        own_precision_.cwiseProduct(slopes.col(j) - slopes.col(parts_));
    result.col(j) += pull;
    result.col(parts_) -= pull;
  }
  return result;
}

Matrix Regression::precondition(const Matrix& target) const {
  Vector pulled = target.col(parts_);
  for (Index j = 0; j < parts_; ++j) {
    pulled += own_precision_.cwiseProduct(inverses_[j] * target.col(j));
  }
  Matrix result(target.rows(), target.cols());
  result.col(parts_).noalias() = shared_inverse_ * pulled;
  const Vector pull = own_precision_.cwiseProduct(result.col(parts_));
  for (Index j = 0; j < parts_; ++j) {
    const Vector sum = target.col(j) + pull;
    result.col(j).noalias() = inverses_[j] * sum;
  }
  return result;
}

Matrix Regression::solve(const Matrix& target) const {
  // The square of the relative error, which most reach in under ten rounds.
  constexpr double kSolved = 1e-12;
  constexpr int kRounds = 100;
  Matrix solution = Matrix::Zero(target.rows(), target.cols());
  Matrix left = target;
  Matrix direction = precondition(left);
  double size = inner(left, direction);
  const double enough = kSolved * size;
  for (int round = 0; round < kRounds && size > enough; ++round) {
    const Matrix change = multiply(direction);
    const double step = size / inner(direction, change);
    solution += step * direction;
    left -= step * change;
    const Matrix guided = precondition(left);
    const double before = size;
    size = inner(left, guided);
    direction = guided + size / before * direction;
  }
  return solution;
}

Matrix Regression::estimate() const { return solve(correlate(data_.y)); }

SlopePrior Regression::revised_prior(const Matrix& estimate,
                                     const Vector& spreads) const {
  const Vector shared = estimate.col(parts_);
  Vector squares = Vector::Zero(shared.size());
  Vector learnt = Vector::Zero(shared.size());
  for (Index j = 0; j < parts_; ++j) {
    squares += (estimate.col(j) - shared).cwiseAbs2();
    // A part's difference is less sure than its slope, by the shared one's.
    const Matrix rest = inverses_[j] * own_precision_.asDiagonal() -
                        Matrix::Identity(shared.size(), shared.size());
    const Matrix doubt = rest * shared_inverse_;
    const Vector variance =
        inverses_[j].diagonal() + doubt.cwiseProduct(rest).rowwise().sum();
    learnt.array() += 1 - own_precision_.array() * variance.array();
  }
  const Eigen::ArrayXd shared_learnt =
      1 - shared_precision_.array() * shared_inverse_.diagonal().array();
  const auto parts = static_cast<double>(parts_);
  return {revised(shared_precision_, shared.array().square(), shared_learnt, 1,
                  spreads),
          revised(own_precision_, squares, learnt, parts, spreads)};
}

std::vector<Matrix> Regression::shared_covariances() const {
  const Index drivers = own_precision_.size();
  std::vector<Matrix> result(parts_ + 1, Matrix(drivers, drivers));
  for (Index k = 0; k < drivers; ++k) {
    Matrix unit = Matrix::Zero(drivers, parts_ + 1);
    unit(k, parts_) = 1;
    const Matrix column = solve(unit);
    for (Index j = 0; j <= parts_; ++j) result[j].col(k) = column.col(j);
  }
  return result;
}

}  // namespace sharecast::bank
