#include "index.h"

#include <map>

namespace sharecast::bank {
namespace {

// Where the markets have the same periods, one round is exact.
constexpr int kIndexRounds = 10;

// One label in one market, over the pool's periods.
struct Member {
  Vector values;   // 0 where not seen
  Vector weights;  // the same
  double factor = 1;
};

// The mean absolute change of a root, per period and part. A total is first
// divided by its mean.
double mean_change(const Market& market) {
  Mean change;
  Mean size;
  for (Index j = 0; j < market.parts(); ++j) {
    for (Index t = 1; t < market.periods(); ++t) {
      if (!market.seen(t, j) || !market.seen(t - 1, j)) continue;
      size.add(market.values(t, j));
      change.add(std::abs(std::sqrt(market.values(t, j)) -
                          std::sqrt(market.values(t - 1, j))));
    }
  }
  return change.value(kMissing) / (market.closed ? 1 : std::sqrt(size.value()));
}

Vector roughnesses(const std::vector<Market>& markets) {
  Vector rough(count(markets));
  std::vector<double> known;
  for (Index m = 0; m < rough.size(); ++m) {
    rough[m] = mean_change(markets[m]);
    if (rough[m] > 0) known.push_back(rough[m]);
  }
  if (known.empty()) return Vector::Ones(rough.size());
  const auto median = known.begin() + count(known) / 2;
  std::nth_element(known.begin(), median, known.end());
  return rough.array().isNaN().select(
      *median, rough.cwiseMax(tuned.least_roughness * *median));
}

// A weight is one over the size of the noise, not over its square: a smooth
// market has its own ways too. Parts with one label are added up.
void add_members(const Market& market, const double rough, const Index periods,
                 std::vector<std::vector<Member>>& members) {
  const Index first = market.first_of(periods);
  std::map<Index, Member> own;
  Mean size;
  for (Index j = 0; j < market.parts(); ++j) {
    Member& member =
        own.try_emplace(market.kin.labels[j],
                        Member{Vector::Zero(periods), Vector::Zero(periods)})
            .first->second;
    for (Index t = std::max<Index>(-first, 0); t < market.periods(); ++t) {
      if (!market.seen(t, j)) continue;
      size.add(market.values(t, j));
      member.values[first + t] += market.values(t, j);
      member.weights[first + t] =
          1 / std::sqrt(rough * rough + market.sampling[t] / 2);
    }
  }
  for (auto& [label, member] : own) {
    if (!market.closed) member.values /= size.value(1);
    members[label].push_back(std::move(member));
  }
}

// Index and factors are fitted in turn, as for a table of Poisson counts.
Vector label_index(std::vector<Member>& members, const Index periods) {
  Vector sums = Vector::Zero(periods);
  for (const Member& m : members) sums += m.weights.cwiseProduct(m.values);
  Vector index(periods);
  Vector weights(periods);
  for (int round = 0; round < kIndexRounds; ++round) {
    weights.setZero();
    for (const Member& m : members) weights += m.factor * m.weights;
    index = sums.array() / (weights.array() + kTiny);
    Mean usual;
    for (Member& m : members) {
      const Mean factor{m.weights.dot(m.values), m.weights.dot(index)};
      m.factor = factor.value(1);
      usual.add(m.factor, m.weights.sum());
    }
    for (Member& m : members) m.factor /= usual.value(1);
    poll_interrupt(3 * periods * count(members));
  }
  return (weights.array() > 0).select(index, kMissing);
}

}  // namespace

Matrix common_index(const std::vector<Market>& markets, const Index periods,
                    const Index labels) {
  const Vector rough = roughnesses(markets);
  std::vector<std::vector<Member>> members(labels);
  for (Index m = 0; m < rough.size(); ++m) {
    add_members(markets[m], rough[m], periods, members);
  }
  Matrix index(periods, labels);
  for (Index k = 0; k < labels; ++k) {
    index.col(k) = label_index(members[k], periods);
  }
  return index;
}

}  // namespace sharecast::bank
