// Finds what a sample of markets has in common.
#ifndef SHARECAST_CORE_BANK_POOL_POOL_H_
#define SHARECAST_CORE_BANK_POOL_POOL_H_

#include "../data/problem.h"

namespace sharecast::bank {

// The pool's periods, none of which is later than the markets that it serves.
struct Frame {
  Index periods;
  Index steps;
  Index labels;
  Index drivers;
  Calendar calendar;
  Eigen::MatrixXi ways;
  Gains gains;
};

Pool find_pool(const std::vector<Problem>& sample, const Frame& frame,
               const Workers& workers);

// Forecasts the usual market for the frame's steps, with the factors of its
// past `seasons` or without.
void follow_pool(const Frame& frame, bool seasons, const Workers& workers,
                 Pool& pool);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_POOL_POOL_H_
