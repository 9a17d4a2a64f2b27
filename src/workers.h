// Connects the core's threads to R's interrupt.
#ifndef SHARECAST_WORKERS_H_
#define SHARECAST_WORKERS_H_

#include <Rcpp.h>

#include "core/parallel.h"

inline sharecast::Workers r_workers(const int threads) {
  return {threads, [] { Rcpp::checkUserInterrupt(); }};
}

#endif  // SHARECAST_WORKERS_H_
