#include "ets_covariance.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sharecast::ets {
namespace {

double informative_periods(const Market& market) {
  double periods = 0;
  for (const Pattern& pattern : market.patterns) periods += pattern.periods;
  return periods;
}

double log_ratios(const Market& market) {
  return market.counts.sum() - informative_periods(market);
}

// The covariance of the log-ratios of `parts` to the last of them.
Matrix contrast(const Matrix& covariance, const Indices& parts) {
  const Index size = count(parts) - 1;
  const Index base = parts.back();
  Matrix result(size, size);
  for (Index j = 0; j < size; ++j) {
    for (Index i = 0; i < size; ++i) {
      result(i, j) = covariance(parts[i], parts[j]) -
                     covariance(parts[i], base) - covariance(base, parts[j]) +
                     covariance(base, base);
    }
  }
  return result;
}

// The transpose of contrast(): a quadratic form in log-ratios, as one in logs.
Matrix spread(const Matrix& form, const Indices& parts, const Index all) {
  const Index base = parts.back();
  Matrix result = Matrix::Zero(all, all);
  for (Index j = 0; j < form.cols(); ++j) {
    for (Index i = 0; i < form.rows(); ++i) {
      result(parts[i], parts[j]) = form(i, j);
    }
    result(base, parts[j]) = result(parts[j], base) = -form.col(j).sum();
  }
  result(base, base) = form.sum();
  return result;
}

// One EM step: the mean second moment of the complete errors, given the
// contrasts seen, over `periods` periods.
Matrix expected_scatter(const Matrix& covariance, const Matrix& weighted_errors,
                        const Matrix& summed_precision, const double periods) {
  const Matrix score =
      weighted_errors * weighted_errors.transpose() - summed_precision;
  const Matrix step = covariance * score * covariance / periods;
  return covariance + (step + step.transpose()) / 2;
}

// Equation 8 of Snyder et al., on log-ratios to the market's reference part.
class PairwiseCovariance final : public FullCovariance {
 public:
  PairwiseCovariance(const Market& market, const Vector& rough_variances)
      : FullCovariance(market, rough_variances),
        divisors_(market.counts.replicate(1, market.parts())
                      .cwiseMin(market.counts.transpose().replicate(
                          market.parts(), 1))
                      .cwiseMax(1)) {}

  // The criterion is concave in the covariance, so its tangent, a quadratic
  // form in the errors, bounds it above: that form serves as the precision.
  bool adopt(const Matrix& parameters) override {
    if (!FullCovariance::adopt(parameters)) return false;
    const Matrix form = summed_precision().cwiseQuotient(divisors_);
    for (Index g = 0; g < count(precisions_); ++g) {
      Indices parts = market_.patterns[g].parts;
      std::iter_swap(std::find(parts.begin(), parts.end(), market_.reference),
                     parts.end() - 1);
      Matrix seen(count(parts) - 1, count(parts) - 1);
      for (Index j = 0; j < seen.cols(); ++j) {
        for (Index i = 0; i < seen.rows(); ++i) {
          seen(i, j) = form(parts[i], parts[j]);
        }
      }
      precisions_[g] = spread(seen, parts, market_.parts());
    }
    return true;
  }

  [[nodiscard]] Matrix improve(const Matrix& errors) const override {
    return (errors * errors.transpose()).cwiseQuotient(divisors_);
  }

  [[nodiscard]] double criterion(const Matrix& errors) const override {
    FullCovariance density(market_, rough_variances_);
    return density.adopt(improve(errors)) ? density.log_determinant()
                                          : kInfinity;
  }

  [[nodiscard]] Matrix covariance(const Matrix& errors) const override {
    return improve(errors);
  }

 private:
  Matrix divisors_;
};

// Fits under independent errors in each part's log, which is base-invariant
// and needs one variance per part, however wide the market. The parameters are
// the log variances. covariance() then lets the data pull away from it.
class ShrunkCovariance final : public ErrorModel {
 public:
  ShrunkCovariance(const Market& market, Vector rough_variances)
      : market_(market), rough_variances_(std::move(rough_variances)) {}

  [[nodiscard]] Matrix start() const override {
    return rough_variances_.array().log();
  }

  bool adopt(const Matrix& parameters) override {
    weights_ = (-parameters.col(0)).array().exp();
    fractions_ = Matrix::Zero(market_.parts(), count(market_.patterns));
    log_determinant_ = market_.counts.dot(parameters.col(0));
    for (Index g = 0; g < fractions_.cols(); ++g) {
      const Pattern& pattern = market_.patterns[g];
      for (const Index i : pattern.parts) fractions_(i, g) = weights_[i];
      const double total = fractions_.col(g).sum();
      fractions_.col(g) /= total;
      log_determinant_ += pattern.periods * std::log(total);
    }
    return std::isfinite(log_determinant_);
  }

  [[nodiscard]] Matrix improve(const Matrix& errors) const override {
    Vector freedom = market_.counts.array() + kPriorPeriods;
    for (Index g = 0; g < fractions_.cols(); ++g) {
      freedom -= market_.patterns[g].periods * fractions_.col(g);
    }
    const Vector squares = deviations(errors).rowwise().squaredNorm() +
                           kPriorPeriods * rough_variances_;
    return squares.cwiseQuotient(freedom).array().log();
  }

  [[nodiscard]] Matrix scale() const override {
    return Matrix::Ones(market_.parts(), 1);
  }

  [[nodiscard]] double criterion(const Matrix& errors) const override {
    const Eigen::ArrayXd ratio = rough_variances_.cwiseProduct(weights_);
    return log_determinant_ - log_ratios(market_) +
           weights_.dot(deviations(errors).rowwise().squaredNorm()) +
           kPriorPeriods * (ratio - ratio.log() - 1).sum();
  }

  [[nodiscard]] Matrix weigh(const Matrix& errors) const override {
    return weights_.asDiagonal() * deviations(errors);
  }

  [[nodiscard]] Matrix summed_precision() const override {
    Matrix lost = Matrix::Zero(market_.parts(), fractions_.cols());
    for (Index g = 0; g < fractions_.cols(); ++g) {
      const Pattern& pattern = market_.patterns[g];
      for (const Index i : pattern.parts) {
        lost(i, g) = pattern.periods * weights_[i];
      }
    }
    Matrix total = -lost * fractions_.transpose();
    total.diagonal() += market_.counts.cwiseProduct(weights_);
    return total;
  }

  // The target counts for as many periods as there are parts.
  [[nodiscard]] Matrix covariance(const Matrix& errors) const override {
    return expected_scatter(
        weights_.cwiseInverse().asDiagonal(), weigh(errors), summed_precision(),
        informative_periods(market_) + static_cast<double>(market_.parts()));
  }

 private:
  // The weight of the rough variance, which a part seen once depends on.
  static constexpr double kPriorPeriods = 2;

  // The errors less their precision-weighted mean in each period.
  [[nodiscard]] Matrix deviations(Matrix errors) const {
    for (const Run& run : market_.runs) {
      poll_interrupt(run.length * errors.rows() * errors.rows());
      for (Index t = run.first; t < run.first + run.length; ++t) {
        const double centre = fractions_.col(run.pattern).dot(errors.col(t));
        errors.col(t) -= centre * market_.present.col(t);
      }
    }
    return errors;
  }

  const Market& market_;
  Vector rough_variances_;
  Vector weights_;
  Matrix fractions_;  // each part's share of the precision, by pattern
  double log_determinant_ = 0;
};

}  // namespace

FullCovariance::FullCovariance(const Market& market, Vector rough_variances)
    : market_(market), rough_variances_(std::move(rough_variances)) {}

Matrix FullCovariance::start() const { return rough_variances_.asDiagonal(); }

bool FullCovariance::adopt(const Matrix& parameters) {
  covariance_ = parameters;
  precisions_.clear();
  log_determinant_ = 0;
  Eigen::LLT<Matrix> factor;
  // EM needs a proper covariance also between parts never seen together.
  if (market_.patterns.size() > 1) {
    factor.compute(contrast(covariance_, nonzero_positions(market_.counts)));
    if (factor.info() != Eigen::Success) return false;
  }
  for (const Pattern& pattern : market_.patterns) {
    poll_interrupt(covariance_.size() * covariance_.rows());
    if (!factorise(contrast(covariance_, pattern.parts), factor)) return false;
    const Matrix inverse =
        factor.solve(Matrix::Identity(factor.rows(), factor.cols()));
    precisions_.push_back(spread(inverse, pattern.parts, market_.parts()));
    log_determinant_ +=
        2 * pattern.periods * factor.matrixLLT().diagonal().array().log().sum();
  }
  return true;
}

Matrix FullCovariance::improve(const Matrix& errors) const {
  // Centring drops the common component, which no data inform.
  Matrix centred = covariance_.rowwise() - covariance_.colwise().mean();
  centred.colwise() -= Vector(centred.rowwise().mean());
  return expected_scatter(centred, weigh(errors), summed_precision(),
                          informative_periods(market_));
}

Matrix FullCovariance::scale() const {
  const Vector deviations = covariance_.diagonal().cwiseAbs().cwiseSqrt();
  return (deviations * deviations.transpose())
      .cwiseMax(rough_variances_.minCoeff() * 1e-6);
}

double FullCovariance::criterion(const Matrix& errors) const {
  return log_determinant_ + inner(errors, weigh(errors)) - log_ratios(market_);
}

Matrix FullCovariance::weigh(const Matrix& errors) const {
  Matrix weighted = Matrix::Zero(errors.rows(), errors.cols());
  for (const Run& run : market_.runs) {
    poll_interrupt(run.length * errors.rows() * errors.rows());
    weighted.middleCols(run.first, run.length).noalias() =
        precisions_[run.pattern] * errors.middleCols(run.first, run.length);
  }
  return weighted;
}

Matrix FullCovariance::summed_precision() const {
  Matrix total = Matrix::Zero(market_.parts(), market_.parts());
  for (Index g = 0; g < count(precisions_); ++g) {
    total += market_.patterns[g].periods * precisions_[g];
  }
  return total;
}

Matrix FullCovariance::covariance(const Matrix& /*errors*/) const {
  return covariance_;
}

std::unique_ptr<ErrorModel> make_error_model(const Covariance kind,
                                             const Market& market,
                                             const Vector& rough_variances) {
  if (kind == Covariance::kShrink) {
    return std::make_unique<ShrunkCovariance>(market, rough_variances);
  }
  if (kind == Covariance::kPairwise) {
    return std::make_unique<PairwiseCovariance>(market, rough_variances);
  }
  return std::make_unique<FullCovariance>(market, rough_variances);
}

}  // namespace sharecast::ets
