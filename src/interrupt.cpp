// Connects the core's loops to R's interrupt.
#include "core/interrupt.h"

#include <Rcpp.h>

// [[Rcpp::init]]
void watch_r_interrupts(DllInfo* /*dll*/) {
  sharecast::watch_interrupts([] { Rcpp::checkUserInterrupt(); });
}
