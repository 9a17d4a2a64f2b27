#include "guide.h"

namespace sharecast::bank {
namespace {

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
  Guide guide(market.parts());
  for (Index j = 0; j < market.parts(); ++j) {
    guide[j] = {now.col(j),    Matrix(periods, kLeadCount),
                ahead.col(j),  plain.col(j),
                season.col(j), tilts[j]};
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

}  // namespace sharecast::bank
