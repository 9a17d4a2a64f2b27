#include "models.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace sharecast::bank {
namespace {

// A scrambled Halton sequence: any run of it fills the unit cube evenly. Its
// first points are skipped, as they lie near a line.
double halton(const Index number, const std::size_t axis) {
  constexpr Index kSkipped = 21;
  constexpr std::array<Index, 9> kBases{2, 3, 5, 7, 11, 13, 17, 19, 23};
  constexpr std::array<Index, 9> kFactors{1, 1, 2, 3, 4, 5, 7, 8, 9};
  const Index base = kBases[axis];
  double value = 0;
  double unit = 1;
  for (Index index = number + kSkipped; index > 0; index /= base) {
    unit /= static_cast<double>(base);
    value += unit * static_cast<double>(index % base * kFactors[axis] % base);
  }
  return value;
}

// Evenly in logs from `low` to `high`, but 0 with probability `none`.
struct Range {
  double low;
  double high;
  double none = 0;

  [[nodiscard]] double at(const double u) const {
    return u < none ? 0 : low * std::pow(high / low, (u - none) / (1 - none));
  }
};

constexpr double kNoLimit = 1e100;

Model smoothing_model(const Index number) {
  const auto u = [&](std::size_t axis) { return halton(number, axis); };
  const Constants& c = tuned;
  Model model{};
  model.roots = static_cast<int>(number / kLanes % kRoots);
  model.noise = Range{c.noise_low, c.noise_high}.at(u(0));
  model.swing = Range{c.swing_low, c.swing_high, c.absent}.at(u(3));
  model.persistence = 1 - Range{c.swing_slow, c.swing_fast}.at(u(6));
  model.slope = Range{c.slope_low, c.slope_high, c.absent}.at(u(1)) *
                std::sqrt(1 + model.swing);
  model.damping = 1 - Range{c.slope_slow, c.slope_fast}.at(u(2));
  const double irregular = 1 + model.noise + model.swing;
  model.season =
      irregular * Range{c.season_low, c.season_high, c.absent}.at(u(4));
  model.season_drift = irregular * Range{c.drift_low, c.drift_high}.at(u(5));
  model.smoothness = c.smoothness;
  model.limit = u(7) < c.unclipped
                    ? kNoLimit
                    : Range{c.limit_low, c.limit_high, c.unclipped}.at(u(7));
  model.spill = u(8) < c.unspilled ? 0 : 1;
  return model;
}

// The linear filters cross levels from quick to slow with a swing or none, and
// then with a season or none. They need only be near enough to make errors
// uncorrelated, so the rest is taken from the middle of the ranges.
constexpr std::array<double, 4> kLinearNoises{0.3, 4, 40, 600};
constexpr Model kLinear{0, 0, 0.02, 0.9, 2, 0.7, 10, 0.03, 1.5, kNoLimit, 0};

Model linear_model(const Index lane) {
  Model model = kLinear;
  model.noise = kLinearNoises[lane % 4];
  model.swing = lane / 4 % 2 == 0 ? 0 : model.swing + model.noise;
  const double irregular = 1 + model.noise + model.swing;
  model.season *= lane < kLanes / 2 ? 0 : irregular;
  model.season_drift *= irregular;
  return model;
}

// From no long season, through a year's broad sweep, to a week's detail.
constexpr std::array<LongStyle, kSmoothBlocks / kRoots> kLongStyles{
    {{0, 0, false},
     {0.12, 0.9, false},
     {0.06, 0.8, false},
     {0.015, 0.9, true},
     {0, 0.7, true},
     {0, 0.95, false}}};

// The correlations between the bins of a season that adds up to 0.
Matrix season_shape(const Index bins, const double smoothness) {
  const double turn = 4 * std::acos(0.0) / static_cast<double>(bins);
  Vector by_distance = Vector::Zero(bins);
  for (Index j = 1; j < bins; ++j) {
    const double weight = std::pow(std::min(j, bins - j), -smoothness);
    for (Index i = 0; i < bins; ++i) {
      by_distance[i] += weight * std::cos(turn * static_cast<double>(i * j));
    }
  }
  Matrix shape(bins, bins);
  for (Index a = 0; a < bins; ++a) {
    for (Index b = 0; b < bins; ++b) {
      shape(a, b) = by_distance[std::abs(a - b)] / by_distance[0];
    }
  }
  return shape;
}

// Moves the covariance of the level, slope and swing on by one period.
void advance_covariance(const Model& model, Matrix& p) {
  p.col(kSlope) *= model.damping;
  p.col(kLevel) += p.col(kSlope);
  p.col(kSwing) *= model.persistence;
  p.row(kSlope) *= model.damping;
  p.row(kLevel) += p.row(kSlope);
  p.row(kSwing) *= model.persistence;
  p.topLeftCorner<2, 2>().array() +=
      model.slope * (1 - model.damping * model.damping);
  p(kLevel, kLevel) += 1;
  p(kSwing, kSwing) += model.swing;
}

// Writes one model's gains, `kLanes` apart.
void model_gains(const Model& model, const Gains& season, float* gains) {
  // The prior variance of a level about which nothing is known.
  constexpr double kDiffuse = 1e10;
  const Index bins = model.season > 0 ? season.bins : 0;
  const Matrix shape = season_shape(bins, model.smoothness);
  const Matrix drift =
      model.season_drift / static_cast<double>(season.period) * shape;
  Matrix p = Matrix::Zero(kSeason + bins, kSeason + bins);
  p(kLevel, kLevel) = kDiffuse;
  p(kSlope, kSlope) = model.slope;
  p(kSwing, kSwing) = model.swing / (1 - std::pow(model.persistence, 2));
  p.bottomRightCorner(bins, bins) = model.season * shape;

  for (Index age = 0; age < season.ages; ++age) {
    const Index state = bins > 0 ? kSeason + season.bin(age) : 0;
    Vector link = p.col(kLevel) + p.col(kSwing);
    if (bins > 0) link += p.col(state);
    const double variance = model.noise + link[kLevel] + link[kSwing] +
                            (bins > 0 ? link[state] : 0);
    for (Index i = 0; i < season.states(); ++i, gains += kLanes) {
      const double gain = i < p.rows() ? link[i] / variance : 0;
      *gains = static_cast<float>(gain);
      if (i < p.rows()) p.col(i) -= gain * link;
    }
    advance_covariance(model, p);
    p.bottomRightCorner(bins, bins) += drift;
  }
}

std::vector<Model> make_models() {
  std::vector<Model> made;
  for (Index k = 0; k < kSmoothBlocks * kLanes; ++k) {
    made.push_back(smoothing_model(k));
  }
  for (Index k = 0; k < kLanes; ++k) made.push_back(linear_model(k));
  return made;
}

std::vector<Model>& model_store() {
  static std::vector<Model> all = make_models();
  return all;
}

}  // namespace

const std::vector<Model>& models() { return model_store(); }

void retune(const Constants& constants) {
  tuned = constants;
  model_store() = make_models();
}

LongStyle long_style(const Index block) { return kLongStyles[block / kRoots]; }

void compute_gains(const Gains& shape, const Workers& workers,
                   float* const data) {
  const Index size = shape.block_size();
  run_tasks(kLinearBlock + 1, size * shape.states() / 10, workers,
            [&](const Index block) {
              for (Index lane = 0; lane < kLanes; ++lane) {
                model_gains(models()[block * kLanes + lane], shape,
                            data + block * size + lane);
              }
            });
}

}  // namespace sharecast::bank
