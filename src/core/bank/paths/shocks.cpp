#include "shocks.h"

namespace sharecast::bank {
namespace {

// A short record is made up to so many rows, with sums of its errors under
// random signs. Some are added that are tied to nothing.
constexpr Index kFewestShocks = 30;
constexpr double kUntiedErrors = 3;

Vector joint_signs(const std::uint64_t seed, const Index row,
                   const Index size) {
  RandomStream stream = random_stream(seed, Purpose::kSums, row);
  return Vector::NullaryExpr(
      size, [&] { return stream.uniform() < 0.5 ? -1.0 : 1.0; });
}

Matrix without_gaps(const Matrix& errors, const std::uint64_t seed,
                    RandomStream& own) {
  const Matrix known = errors.array().isNaN().select(0, errors);
  const Vector counts =
      (!errors.array().isNaN()).cast<double>().colwise().sum();
  Matrix shocks = Matrix::Constant(std::max(errors.rows(), kFewestShocks),
                                   errors.cols(), kMissing);
  shocks.topRows(errors.rows()) = errors;
  for (Index row = 0; row < shocks.rows(); ++row) {
    if (!shocks.row(row).hasNaN()) continue;
    const Vector signs = joint_signs(seed, row, known.rows());
    for (Index j = 0; j < shocks.cols(); ++j) {
      if (!std::isnan(shocks(row, j))) continue;
      shocks(row, j) =
          (signs.dot(known.col(j)) + std::sqrt(kUntiedErrors) * own.normal()) /
          std::sqrt(counts[j] + kUntiedErrors);
    }
    poll_interrupt(known.size());
  }
  return shocks;
}

// Past periods are offered until the market has one, in the same order to all.
// A row's number is its age.
std::uint16_t pick_row(const PickShape& shape, const Index last,
                       std::uint64_t word) {
  for (;; word = scramble(word)) {
    const auto place = static_cast<Index>(
        (word >> 32U) * static_cast<std::uint64_t>(shape.window) >> 32U);
    const Index age = last - place + (place > last ? shape.window : 0);
    if (age < shape.rows) return static_cast<std::uint16_t>(age);
  }
}

void pick_batch(const PickShape& shape, const Index batch, Pick* picks) {
  RandomStream stream = random_stream(shape.seed, Purpose::kSizes, batch);
  std::array<float, kBatch> sizes{};
  for (float& size : sizes) {
    size = static_cast<float>(stream.normal());
  }
  const Index last = shape.end % shape.window;
  for (Index h = 0; h < shape.steps; ++h) {
    stream = dated_stream(shape.seed, Purpose::kShocks, shape.end + h, batch);
    for (const float size : sizes) {
      const std::uint64_t word = stream.bits();
      *picks++ = {pick_row(shape, last, word), (word & 1U) == 0 ? 1.0F : -1.0F,
                  size};
    }
  }
}

}  // namespace

const std::vector<Pick>& Picker::picks(const PickShape& shape,
                                       const Workers& workers) {
  if (shape.tied() == shape_.tied()) return picks_;
  shape_ = shape;
  const Index batches = (shape.paths + kBatch - 1) / kBatch;
  const Index size = kBatch * shape.steps;
  picks_.resize(batches * size);
  run_tasks(batches, size, workers, [&](const Index batch) {
    pick_batch(shape, batch, &picks_[batch * size]);
  });
  return picks_;
}

Shocks::Shocks(const Errors& errors, const Seeds& seeds, const bool closed)
    : leads_(errors.leads) {
  RandomStream own = random_stream(
      seeds.own, closed ? Purpose::kShareFiller : Purpose::kTotalFiller, 0);
  for (std::size_t q = 0; q < kLeadCount; ++q) {
    Matrix shocks = without_gaps(errors.shocks[q], seeds.joint, own);
    const Eigen::RowVectorXd sizes =
        shocks.cwiseAbs2().colwise().mean().cwiseSqrt().cwiseMax(kTiny);
    shocks.array().rowwise() /= sizes.array();
    biases_[q] = shocks.colwise().mean();
    centred_[q] = shocks.rowwise() - biases_[q].transpose();
  }
}

void Shocks::draw(const Index step, const Index part, const Pick* const picks,
                  double* const shocks) const {
  const std::size_t q = step == 0 ? 0 : (step < leads_[1] ? 1 : 2);
  const double* const rows = &centred_[q](0, part);
  const double bias = biases_[q][part];
  std::transform(picks, picks + kBatch, shocks, [&](const Pick& pick) {
    return rows[pick.row] + pick.sign * bias;
  });
}

}  // namespace sharecast::bank
