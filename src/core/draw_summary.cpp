#include "draw_summary.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

namespace sharecast {
namespace {

// Order statistics without a full sort: a histogram shows which bin holds a
// rank, and only that bin is searched. The lowest value, which is often a tie
// of zeros, has bin 0 to itself.
class RankFinder {
 public:
  RankFinder(const double* values, const std::ptrdiff_t size, const double low,
             const double high)
      : values_(values),
        low_(low),
        bins_(size),
        below_(kBins + 1, 0),
        members_(kBins) {
    const double scale = (kBins - 2) / (high - low);
    const bool spread = std::isfinite(scale) && scale > 0;
    for (std::ptrdiff_t i = 0; i < size; ++i) {
      if (values[i] == low) continue;
      const double place = spread ? (values[i] - low) * scale : 0;
      // The comparison also sends a NaN to bin 1.
      bins_[i] = place > 0 ? static_cast<std::uint16_t>(place + 1) : 1;
      ++below_[bins_[i] + 1];
    }
    below_[1] =
        size - std::accumulate(below_.begin(), below_.end(), std::ptrdiff_t{0});
    std::partial_sum(below_.begin(), below_.end(), below_.begin());
  }

  // The values at the given zero-based ranks.
  std::vector<double> find(const std::vector<std::ptrdiff_t>& ranks) {
    std::vector<std::uint8_t> wanted(kBins, 0);
    for (const std::ptrdiff_t rank : ranks) wanted[bin_of(rank)] = 1;
    wanted[0] = 0;
    for (std::size_t i = 0; i < bins_.size(); ++i) {
      if (wanted[bins_[i]] != 0) members_[bins_[i]].push_back(values_[i]);
    }
    std::vector<double> found;
    found.reserve(ranks.size());
    for (const std::ptrdiff_t rank : ranks) {
      const std::ptrdiff_t bin = bin_of(rank);
      if (bin == 0) {
        found.push_back(low_);
        continue;
      }
      std::vector<double>& members = members_[bin];
      const auto nth = members.begin() + (rank - below_[bin]);
      std::nth_element(members.begin(), nth, members.end());
      found.push_back(*nth);
    }
    return found;
  }

 private:
  static constexpr std::size_t kBins = 512;

  [[nodiscard]] std::ptrdiff_t bin_of(const std::ptrdiff_t rank) const {
    return std::upper_bound(below_.begin(), below_.end(), rank) -
           below_.begin() - 1;
  }

  const double* values_;
  double low_;
  std::vector<std::uint16_t> bins_;
  std::vector<std::ptrdiff_t> below_;
  std::vector<std::vector<double>> members_;
};

std::vector<double> summarise_column(const double* values,
                                     const std::ptrdiff_t size,
                                     const double reference,
                                     const std::vector<double>& probabilities) {
  double sum = 0;
  double low = values[0];
  double high = values[0];
  std::ptrdiff_t above = 0;
  for (std::ptrdiff_t i = 0; i < size; ++i) {
    sum += values[i];
    low = std::min(low, values[i]);
    high = std::max(high, values[i]);
    above += static_cast<std::ptrdiff_t>(values[i] > reference);
  }

  const auto n = static_cast<double>(size);
  std::vector<std::ptrdiff_t> ranks;
  for (const double probability : probabilities) {
    const auto rank = static_cast<std::ptrdiff_t>(probability * (n - 1));
    ranks.push_back(rank);
    ranks.push_back(std::min(rank + 1, size - 1));
  }
  const std::vector<double> found =
      RankFinder(values, size, low, high).find(ranks);

  std::vector<double> summary{sum / n, static_cast<double>(above) / n};
  for (std::size_t k = 0; k < probabilities.size(); ++k) {
    const double fraction =
        probabilities[k] * (n - 1) - static_cast<double>(ranks[2 * k]);
    summary.push_back(found[2 * k] +
                      fraction * (found[2 * k + 1] - found[2 * k]));
  }
  return summary;
}

}  // namespace

void summarise_draws(const double* draws, const std::ptrdiff_t rows,
                     const std::vector<double>& references,
                     const std::vector<double>& probabilities,
                     const Workers& workers, double* summary) {
  const auto columns = static_cast<std::ptrdiff_t>(references.size());
  run_tasks(columns, rows, workers, [&](const std::ptrdiff_t j) {
    std::ptrdiff_t cell = j;
    for (const double value : summarise_column(draws + j * rows, rows,
                                               references[j], probabilities)) {
      summary[cell] = value;
      cell += columns;
    }
  });
}

}  // namespace sharecast
