// What the paths of all one-series models share.
#ifndef SHARECAST_CORE_SERIES_PATHS_H_
#define SHARECAST_CORE_SERIES_PATHS_H_

#include <algorithm>
#include <cstdint>

#include "matrix.h"
#include "parallel.h"
#include "random.h"

namespace sharecast {

struct SeriesRequest {
  Index paths;
  Index steps;
  std::uint64_t seed;
  double* draws;  // [path, step]

  // The streams of shares count from 0. These are others, so that a total and
  // its shares are independent even if drawn after the same set.seed().
  [[nodiscard]] RandomStream stream(const Index number) const {
    return {seed, static_cast<std::uint64_t>(number) + (1ULL << 62U)};
  }
};

// Calls walk(pair, shocks, path) twice for each pair of paths: with `length`
// standard normal shocks, and with their negatives. What is linear in the
// shocks then has its exact mean and median. The last steps of `path` are kept.
template <typename Walk>
void draw_mirrored(const SeriesRequest& request, const Index length,
                   const Workers& workers, const Walk& walk) {
  constexpr Index kPaths = 128;
  Eigen::Map<Matrix> draws(request.draws, request.paths, request.steps);
  run_tasks((request.paths + kPaths - 1) / kPaths, 10 * kPaths * length,
            workers, [&](const Index task) {
              Vector shocks(length);
              Vector path(length);
              const Index end = std::min(request.paths, (task + 1) * kPaths);
              for (Index i = task * kPaths; i < end; ++i) {
                poll_interrupt(50 * length);
                if (i % 2 == 0) {
                  RandomStream stream = request.stream(i / 2);
                  for (Index t = 0; t < length; ++t)
                    shocks[t] = stream.normal();
                } else {
                  shocks = -shocks;
                }
                walk(i / 2, shocks, path);
                draws.row(i) = path.tail(request.steps);
              }
            });
}

}  // namespace sharecast

#endif  // SHARECAST_CORE_SERIES_PATHS_H_
