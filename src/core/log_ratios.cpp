#include "log_ratios.h"

#include <algorithm>
#include <atomic>
#include <cmath>

namespace sharecast {

bool ilr(const View& values, const View& basis, const Workers& workers,
         double* result) {
  constexpr Index kRows = 512;
  const Index parts = values.cols();
  Eigen::Map<Matrix> all(result, values.rows(), parts - 1);
  std::atomic<bool> valid{true};
  const Index cells = kRows * (20 * parts + basis.size());
  run_tasks((values.rows() + kRows - 1) / kRows, cells, workers,
            [&](Index task) {
              const Index rows = std::min(kRows, values.rows() - task * kRows);
              auto z = all.middleRows(task * kRows, rows);
              const Matrix logs =
                  values.middleRows(task * kRows, rows).unaryExpr([](double x) {
                    return std::log(x);
                  });
              if (!std::isfinite(logs.sum())) valid = false;
              if (basis.size() > 0) {
                z = (logs.colwise() - logs.rowwise().mean())
                        .eval()
                        .lazyProduct(basis);
                return;
              }
              // Coordinate j sets a part against the mean of the j before it.
              Vector mean = logs.col(0);
              for (Index j = 1; j < parts; ++j) {
                const auto before = static_cast<double>(j);
                z.col(j - 1) =
                    std::sqrt(before / (before + 1)) * (logs.col(j) - mean);
                mean += (1 / (before + 1)) * (logs.col(j) - mean);
              }
            });
  return valid;
}

}  // namespace sharecast
