#include "bank_models.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace sharecast::bank {
namespace {

// A scrambled Halton sequence: any run of it fills the unit cube evenly.
double halton(Index index, const std::size_t axis) {
  constexpr std::array<Index, 10> kBases{2, 3, 5, 7, 11, 13, 17, 19, 23, 29};
  constexpr std::array<Index, 10> kFactors{1, 1, 2, 3, 4, 5, 7, 8, 9, 11};
  const Index base = kBases[axis];
  double value = 0;
  for (double unit = 1; index > 0; index /= base) {
    unit /= static_cast<double>(base);
    value += unit * static_cast<double>(index % base * kFactors[axis] % base);
  }
  return value;
}

// Evenly in logs from `low` to `high`, but 0 with probability `none`.
double log_spread(const double u, const double low, const double high,
                  const double none = 0) {
  return u < none ? 0 : low * std::pow(high / low, (u - none) / (1 - none));
}

// docs/methods.md tells how the ranges were chosen.
Model make_model(const Index number) {
  const auto u = [&](std::size_t axis) { return halton(number + 21, axis); };
  Model model{};
  model.roots = static_cast<int>(3 * number / kModels);
  model.noise = log_spread(u(0), 0.1, 1000);
  model.swing = log_spread(u(3), 2, 300, 0.2);
  model.persistence = 1 - log_spread(u(6), 0.04, 0.7);
  model.slope = log_spread(u(1), 0.002, 10, 0.15) * std::sqrt(1 + model.swing);
  model.damping = 1 - log_spread(u(2), 0.01, 0.7);
  const double irregular = 1 + model.noise + model.swing;
  model.season = irregular * log_spread(u(4), 0.01, 60, 0.2);
  model.season_drift = irregular * log_spread(u(5), 0.001, 1);
  model.smoothness = 0.5 + 3 * u(9);
  model.limit = u(7) < 0.2 ? 1e100 : log_spread(u(7), 1.5, 8, 0.2);
  model.spill = u(8) < 0.5 ? 0 : 1;
  return model;
}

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
void model_gains(const Model& model, const Season& season, const Index ages,
                 double* gains) {
  constexpr double kDiffuse = 1e10;
  const Index bins = model.season > 0 ? season.bins : 0;
  const Matrix shape = season_shape(bins, model.smoothness);
  const Matrix drift = model.season_drift / season.period * shape;
  Matrix p = Matrix::Zero(kSeason + bins, kSeason + bins);
  p(kLevel, kLevel) = kDiffuse;
  p(kSlope, kSlope) = model.slope;
  p(kSwing, kSwing) = model.swing / (1 - std::pow(model.persistence, 2));
  p.bottomRightCorner(bins, bins) = model.season * shape;
  Vector link(p.rows());
  for (Index age = 0; age < ages; ++age) {
    link = p.col(kLevel) + p.col(kSwing);
    if (bins > 0) link += p.col(season.state(age));
    const double variance = model.noise + link[kLevel] + link[kSwing] +
                            (bins > 0 ? link[season.state(age)] : 0);
    for (Index i = 0; i < season.states(); ++i, gains += kLanes) {
      *gains = i < p.rows() ? link[i] / variance : 0;
      if (i < p.rows()) p.col(i) -= *gains * link;
    }
    advance_covariance(model, p);
    p.bottomRightCorner(bins, bins) += drift;
  }
}

}  // namespace

const std::vector<Model>& models() {
  static const std::vector<Model> all = [] {
    std::vector<Model> made;
    for (Index k = 0; k < kModels; ++k) made.push_back(make_model(k));
    return made;
  }();
  return all;
}

// Without a season this is one past the last state, and holds 0.
Index Season::state(const Index age) const {
  if (bins == 0) return kSeason;
  const double cycles = (static_cast<double>(age) + 0.5) / period;
  return kSeason +
         static_cast<Index>(cycles * static_cast<double>(bins)) % bins;
}

void compute_gains(const Season& season, const Index ages,
                   const Workers& workers, double* gains) {
  const Index size = kLanes * season.states() * ages;
  run_tasks(kBlocks, size * season.states() / 10, workers, [&](Index block) {
    for (Index lane = 0; lane < kLanes; ++lane) {
      model_gains(models()[block * kLanes + lane], season, ages,
                  gains + block * size + lane);
    }
  });
}

}  // namespace sharecast::bank
