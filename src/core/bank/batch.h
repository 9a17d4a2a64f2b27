// Works through a batch of markets, on as many threads as there are.
#ifndef SHARECAST_CORE_BANK_BATCH_H_
#define SHARECAST_CORE_BANK_BATCH_H_

#include <functional>

#include "paths/simulate.h"

namespace sharecast::bank {

// Calls task(market, workers) for each. A thread takes the next market, unless
// there are too few to go round; then the threads share each market's work.
void for_each_market(Index markets, const Workers& workers,
                     const std::function<void(Index, const Workers&)>& task);

struct Job {
  Problem problem;
  Fit fit;
  Future future;
  double* draws;  // room for them; or null if a summary will do, which needs
  Vector last_shares, last_volumes;  // for each column
};

struct Request {
  Index paths;
  std::vector<double> probabilities;  // of the summaries' quantiles
  Subject subject;
  bool details;  // whether the whole of each forecast is wanted
};

struct Outcome {
  // Also where a value strays, or the last one was far from its forecast.
  std::optional<Forecast> forecast;
  Matrix totals;  // [path, step], with the draws
  // Without them: a row for each column in each step, as summarise_draws() has.
  Matrix share_summary, volume_summary;
};

std::vector<Outcome> forecast_batch(const std::vector<Job>& jobs,
                                    const Request& request,
                                    const Workers& workers);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_BATCH_H_
