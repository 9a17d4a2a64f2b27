#include "guide.h"

namespace sharecast::bank {
namespace {

// The multiples cross these memories with these pulls, which are in periods.
constexpr std::array<double, 4> kMultipleMemories{0, 0.5, 0.8, 0.96};
constexpr std::array<double, 4> kMultiplePulls{0, 0.15, 0.8, 5};

// Rows [period, part] of the pool's `table`, from its row `first`. Where it has
// no value, that is NaN.
Matrix own_cells(const Market& market, const Matrix& table, const Index first,
                 const Index rows) {
  Matrix cells = Matrix::Constant(rows, market.parts(), kMissing);
  const Index from = std::max<Index>(-first, 0);
  const Index size = std::min(rows, table.rows() - first) - from;
  for (Index j = 0; j < market.parts() && size > 0; ++j) {
    const Index label = market.kin.labels[j];
    cells.col(j).segment(from, size) =
        table.col(label).segment(first + from, size);
  }
  return cells;
}

// Gaps take the value before them, or at the start the first. With none at all,
// the part stands still.
Vector held(Vector x) {
  const Index first = first_known(x);
  double last = first < x.size() ? x[first] : 1;
  for (Index t = 0; t < x.size(); ++t) {
    if (std::isnan(x[t])) x[t] = last;
    last = x[t];
  }
  return x;
}

double part_tilt(const Market& market, const Vector& usual, const Index j) {
  const double memory = tuned.tilt_memory;
  Mean ratio;
  for (Index t = market.spans[j].first; t < market.periods(); ++t) {
    if (std::isnan(market.values(t, j))) continue;
    ratio.fade(memory);
    ratio.sum += market.values(t, j);
    ratio.weight += usual[t];
  }
  return ratio.value(1);
}

// The last label stands for all the parts that markets do not share.
Vector usual_multiples(const Market& market, const Vector& tilts,
                       const Vector& last) {
  const Index rest = market.kin.common->path.values.cols() - 1;
  Vector multiples = Vector::Zero(market.parts());
  Mean tilt;
  for (Index j = 0; j < market.parts(); ++j) {
    if (market.kin.labels[j] == rest || !market.active(j)) continue;
    if (!(tilts[j] > 0 && last[j] > 0)) continue;
    multiples[j] = 1 / tilts[j];
    tilt.add(tilts[j], last[j]);
  }
  return tilt.value() * multiples;
}

}  // namespace

Guide find_guide(const Market& market, const Index steps) {
  if (!has_guide(market)) return {};
  const CommonPath& path = market.kin.common->path;
  const Index periods = market.periods();
  const Index first = market.first_of(path.values.rows());
  Matrix values = own_cells(market, path.values, first, periods);
  Vector tilts(market.parts());
  for (Index j = 0; j < market.parts(); ++j) {
    values.col(j) = held(values.col(j));
    tilts[j] = part_tilt(market, values.col(j), j);
  }
  // A forecast that the pool lacks is one of no change.
  const auto tilted = [&](const Matrix& cells, const auto& origin) {
    Matrix result(cells.rows(), cells.cols());
    for (Index t = 0; t < cells.rows(); ++t) {
      result.row(t) = cells.row(t)
                          .array()
                          .isNaN()
                          .select(values.row(origin(t)), cells.row(t))
                          .cwiseProduct(tilts.transpose());
      if (market.closed) result.row(t) /= result.row(t).sum() + kTiny;
    }
    return result;
  };
  const Matrix now = tilted(values, [](const Index t) { return t; });
  const Matrix ahead = tilted(own_cells(market, path.mean, 0, steps),
                              [&](Index /*t*/) { return periods - 1; });
  const Matrix plain = tilted(own_cells(market, path.plain, 0, steps + 1),
                              [&](Index /*t*/) { return periods - 1; });
  Matrix season(0, market.parts());
  if (path.season.size() > 0) {
    season = own_cells(market, path.season, first, periods);
    season = season.array().isNaN().select(1, season);
  }
  const Vector usual =
      usual_multiples(market, tilts, values.bottomRows<1>().transpose());
  Guide guide(market.parts());
  for (Index j = 0; j < market.parts(); ++j) {
    guide[j] = {now.col(j), Matrix(periods, kLeadCount), ahead.col(j), plain.col(j), season.col(j), tilts[j],
                usual[j]};
  }
  for (std::size_t q = 0; q < kLeadCount; ++q) {
    const Index lead = market.calendar.leads()[q];
    const Matrix past =
        tilted(own_cells(market, path.past[q], first, periods),
               [&](const Index t) { return std::max<Index>(t - lead, 0); });
    for (Index j = 0; j < market.parts(); ++j) {
      guide[j].foreseen.col(static_cast<Index>(q)) = past.col(j);
    }
  }
  return guide;
}

Multiples::Multiples(const Market& market, const Track& track, const Index part,
                     const Vector& weights)
    : market_(market),
      track_(track),
      part_(part),
      weights_(weights),
      floor_(tuned.track_floor * track.values.mean() + kTiny) {
  for (Index lane = 0; lane < kLanes; ++lane) {
    memory_[lane] = kMultipleMemories[lane % 4];
    pull_[lane] = track.usual > 0 ? kMultiplePulls[lane / 4] : 0;
  }
}

void Multiples::update(const Index t) {
  if (!market_.seen(t, part_)) return;
  const double weight = std::min(weights_[t], 1.0);
  // A rough value leaves more of the earlier ones.
  const Lanes memory = 1 - weight * (1 - memory_);
  seen_ = memory * seen_ + weight;
  own_ = memory * own_ + weight * market_.values(t, part_);
  usual_ = memory * usual_ + weight * (track_.values[t] + floor_);
  multiple_ = (seen_ * own_ / usual_ + pull_ * track_.usual) / (seen_ + pull_);
}

}  // namespace sharecast::bank
