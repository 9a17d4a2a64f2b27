// Summaries of simulated draws, shared by the forecasts of every model.
#ifndef SHARECAST_CORE_DRAW_SUMMARY_H_
#define SHARECAST_CORE_DRAW_SUMMARY_H_

#include <cstddef>
#include <vector>

#include "parallel.h"

namespace sharecast {

// `draws` holds one column of `rows` finite values for each entry of
// `references`. Row j of the column-major `summary` receives column j's mean,
// the fraction of it above references[j], and its quantiles (R's type 7).
void summarise_draws(const double* draws, std::ptrdiff_t rows,
                     const std::vector<double>& references,
                     const std::vector<double>& probabilities,
                     const Workers& workers, double* summary);

}  // namespace sharecast

#endif  // SHARECAST_CORE_DRAW_SUMMARY_H_
