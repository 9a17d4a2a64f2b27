#include "batch.h"

#include "../draw_summary.h"

namespace sharecast::bank {
namespace {

constexpr Index kMarketsForAThread = 3;

// What one thread keeps from market to market.
struct Bench {
  Picker picker;
  Matrix draws;  // [path and step, column]
};

Matrix summary_of(const Matrix& draws, const Vector& last,
                  const Request& request, const Workers& workers) {
  const Index steps = draws.rows() / request.paths;
  std::vector<double> references;
  for (Index j = 0; j < last.size(); ++j) {
    references.insert(references.end(), steps, last[j]);
  }
  Matrix by_column(count(references), 2 + count(request.probabilities));
  summarise_draws(draws.data(), request.paths, references,
                  request.probabilities, workers, by_column.data());
  Matrix by_step(by_column.rows(), by_column.cols());
  for (Index i = 0; i < by_step.rows(); ++i) {
    by_step.row(i) = by_column.row(i % last.size() * steps + i / last.size());
  }
  return by_step;
}

void add_paths(const Job& job, const Forecast& fit, const Request& request,
               const Workers& workers, Bench& bench, Outcome& outcome) {
  const auto draw = [&](double* const room) {
    return simulate(fit, job.future, request.paths, bench.picker, workers,
                    room);
  };
  if (job.draws != nullptr) {
    outcome.totals = draw(job.draws);
    return;
  }
  bench.draws.resize(request.paths * job.problem.steps, job.future.width);
  const Matrix totals = draw(bench.draws.data());
  outcome.share_summary =
      summary_of(bench.draws, job.last_shares, request, workers);
  if (!job.problem.volumes) return;
  bench.draws.array().colwise() *=
      Eigen::Map<const Eigen::ArrayXd>(totals.data(), totals.size());
  outcome.volume_summary =
      summary_of(bench.draws, job.last_volumes, request, workers);
}

}  // namespace

void for_each_market(const Index markets, const Workers& workers,
                     const std::function<void(Index, const Workers&)>& task) {
  constexpr Index kCellsOfAMarket = 100'000;
  const bool enough = markets >= kMarketsForAThread * workers.threads;
  run_tasks(markets, kCellsOfAMarket, {enough ? workers.threads : 1},
            [&](const Index m) { task(m, {enough ? 1 : workers.threads}); });
}

std::vector<Outcome> forecast_batch(const std::vector<Job>& jobs,
                                    const Request& request,
                                    const Workers& workers) {
  std::vector<Outcome> outcomes(jobs.size());
  std::atomic<std::size_t> next{0};
  const Index rounds =
      std::min(count(jobs), kMarketsForAThread * workers.threads);
  for_each_market(rounds, workers, [&](Index /*round*/, const Workers& within) {
    Bench bench;
    for (std::size_t m = next++; m < jobs.size(); m = next++) {
      Forecast forecast =
          look_ahead(jobs[m].problem, jobs[m].fit, request.subject, within);
      if (request.paths > 0)
        add_paths(jobs[m], forecast, request, within, bench, outcomes[m]);
      const bool odd =
          !forecast.strays.isZero(0) || !forecast.shares.errors.odd.isZero(0) ||
          (jobs[m].problem.volumes && forecast.total->errors.odd[0] != 0);
      if (request.details || odd) outcomes[m].forecast = std::move(forecast);
    }
  });
  return outcomes;
}

}  // namespace sharecast::bank
