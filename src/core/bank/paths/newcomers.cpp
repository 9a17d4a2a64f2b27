#include "newcomers.h"

#include "replay.h"

namespace sharecast::bank {
namespace {

// For each period, the share of the parts that arrived in it, from then on. It
// is empty if none did.
std::vector<Vector> past_careers(const Matrix& shares) {
  const Index periods = shares.rows();
  std::vector<Vector> careers(periods);
  Index opening = periods;
  for (Index j = 0; j < shares.cols(); ++j) {
    Index t = 0;
    while (t < periods && !(shares(t, j) > 0)) ++t;
    if (t == periods) continue;
    opening = std::min(opening, t);
    if (careers[t].size() == 0) careers[t] = Vector::Zero(periods - t);
    careers[t] += shares.col(j).tail(periods - t);
  }
  if (opening < periods) careers[opening].resize(0);
  return careers;
}

// An arrival that is still young stays where it has got to.
double share_at(const Vector& career, const Index age) {
  return std::min(career[std::min(age, career.size() - 1)], 1.0);
}

}  // namespace

bool newcomers_matter(const Matrix& shares, const Index steps) {
  const std::vector<Vector> careers = past_careers(shares);
  double arrivals = 0;
  Mean share;
  for (Index t = 0; t < shares.rows(); ++t) {
    const double weight = recency(shares.rows() - 1 - t);
    share.weight += weight;
    if (careers[t].size() == 0) continue;
    if (careers[t].head(std::min(steps, careers[t].size())).maxCoeff() >
        tuned.newcomer_share)
      ++arrivals;
    for (Index h = 0; h < steps; ++h)
      share.sum += weight * share_at(careers[t], h);
  }
  return arrivals >= tuned.fewest_arrivals &&
         share.value() > tuned.newcomer_share;
}

// In each period of a path, a past one's arrivals may be played again, at
// another size. A few arrivals may have been luck, so their rate is shrunk.
Matrix draw_newcomers(const Matrix& shares, const Index paths,
                      const Index steps, const Seeds& seeds,
                      const Workers& workers) {
  const std::vector<Vector> careers = past_careers(shares);
  const auto arrivals = static_cast<double>(
      std::count_if(careers.begin(), careers.end(),
                    [](const Vector& x) { return x.size() > 0; }));
  const double rate = arrivals / (arrivals + tuned.arrival_prior);
  const Replay replay(shares.rows(), seeds);
  Matrix result = Matrix::Zero(paths, steps);
  const auto draw = [&](const Index i) {
    for (Index start = 0; start < steps; ++start) {
      const Replay::Pick pick = replay.pick(i, start);
      const Vector& career = careers[pick.period];
      if (career.size() == 0 || as_uniform(scramble(pick.word)) > rate)
        continue;
      const double u = as_uniform(pick.word);
      const double odds = std::pow(u / (1 - u), tuned.size_doubt);
      for (Index h = start; h < steps; ++h) {
        const double then = share_at(career, h - start);
        result(i, h) +=
            (1 - result(i, h)) * odds * then / (odds * then + 1 - then);
      }
    }
  };
  run_tasks((paths + kBatch - 1) / kBatch, 10 * kBatch * steps, workers,
            [&](const Index batch) {
              for (Index i = batch * kBatch;
                   i < std::min(paths, (batch + 1) * kBatch); ++i)
                draw(i);
            });
  return result;
}

}  // namespace sharecast::bank
